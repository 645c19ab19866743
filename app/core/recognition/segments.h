/* SPDX-License-Identifier: Apache-2.0 */

/* The features of one channel, segment by segment. */

#pragma once

#include <stddef.h>
#include <stdint.h>

#include <qb/history.h>

/* What several channels have in common, oldest frame first. */
struct qb_shared {
	int32_t sum;
	int16_t means[QB_MAX_WINDOW_FRAMES];
};

/*
 * Fills the channel's columns, in rows `width` apart, after taking `shared` from it unless that is
 * NULL. In an invariant window, adds each segment's mean absolute value to `strengths`.
 */
void qb_segments_compute(const struct qb_history *history, unsigned int channel,
			 const struct qb_shared *shared, int16_t *out, size_t width,
			 int32_t *strengths);
