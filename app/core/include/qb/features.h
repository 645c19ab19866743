/* SPDX-License-Identifier: Apache-2.0 */

/*
 * From a window of history to the network's input. There is a row for each segment, oldest first.
 * In it come each channel's features and then, in an invariant window, the logarithm of each kind
 * of sensor's strength, with QB_WINDOW_ELECTRODES that of what the QVAR channels share, and a zero
 * if that makes the width even.
 */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <qb/history.h>

enum {
	QB_MAX_FEATURES = 1280,
	QB_UNIT_STRENGTH = 1024, /* an invariant feature as large as its sensors' mean deviation */
	QB_SCALE_SHIFT = 16,
};

/* Maps one column to int8: (feature - offset) * gain >> QB_SCALE_SHIFT, rounded and saturated. */
struct qb_scale {
	int32_t offset;
	int32_t gain;
};

bool qb_features_supported(const struct qb_window *window);

/* Values in one row. */
size_t qb_features_width(const struct qb_window *window);

void qb_features_compute(const struct qb_history *history, int16_t *features);

/* `zero` is the input's zero point, which is added before saturating. */
void qb_features_quantise(const int16_t *features, size_t rows, size_t width,
			  const struct qb_scale *scales, int8_t zero, int8_t *input);
