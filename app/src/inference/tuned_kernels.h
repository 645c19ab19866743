/* SPDX-License-Identifier: Apache-2.0 */

/* dense.h as operators of TFLite Micro. They take only what qb_network_parse() accepts. */

#pragma once

#include <tensorflow/lite/micro/micro_common.h>

TFLMRegistration tuned_fully_connected();

/* A convolution along time is a dense layer, run on overlapping stretches of its input. */
TFLMRegistration tuned_conv_2d();

/* While it is prepared: whether a convolution is of that kind. All are, unless `extended`. */
bool tuned_conv_2d_runs(TfLiteContext *context, TfLiteNode *node);
