/* SPDX-License-Identifier: Apache-2.0 */

/*
 * The pin that enables an object reader. The body raises it when it is told to, and lowers it by a
 * timer that needs no thread. Each grasp starts that timer again; a release does not end it.
 */

#pragma once

#include <stdbool.h>

#include <qb/gesture.h>
#include <qb/model.h>

enum {
	QB_READER_DEFAULT_MS = 1500, /* as in the devicetree binding */
};

/* Whether this model must run on a board with such a pin, even when no central listens. */
bool qb_reader_driven_by(const struct qb_model *model);

/* Whether this gesture of that model raises the pin. */
bool qb_reader_raised_by(const struct qb_model *model, const struct qb_gesture *gesture);
