/* SPDX-License-Identifier: Apache-2.0 */

/*
 * What each operator's kernel takes for granted. Each check finds the first input and the output
 * read, and the right number of inputs. It must read the other inputs, and every option that
 * TFLite Micro will.
 */

#pragma once

#include "reader.h"

/* layers.c */
void qb_check_dense(struct qb_reader *r);
void qb_check_conv(struct qb_reader *r);
void qb_check_depthwise(struct qb_reader *r);
void qb_check_pool(struct qb_reader *r);

/* arithmetic.c */
void qb_check_add(struct qb_reader *r);
void qb_check_multiply(struct qb_reader *r);
void qb_check_reduction(struct qb_reader *r);
void qb_check_leaky_relu(struct qb_reader *r);
void qb_check_logistic(struct qb_reader *r);
void qb_check_tanh(struct qb_reader *r);
void qb_check_softmax(struct qb_reader *r);

/* moving.c */
void qb_check_reshape(struct qb_reader *r);
void qb_check_pad(struct qb_reader *r);
void qb_check_slice(struct qb_reader *r);
void qb_check_transpose(struct qb_reader *r);
void qb_check_concatenation(struct qb_reader *r);
