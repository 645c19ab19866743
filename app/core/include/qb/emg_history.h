/* SPDX-License-Identifier: Apache-2.0 */

/*
 * The last window of EMG, as features, and the gate that watches it.
 *
 * A row is made as each segment ends, and a window is the newest whole segments. In a row come each
 * channel's features, then the logarithm of the channels' mean strength, and a zero if that makes
 * the width even. A channel's first feature is the logarithm of its own strength, less that mean.
 * Its others are shares of its strength.
 */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <qb/emg_meter.h>
#include <qb/features.h>

enum {
	QB_EMG_WHOLE_SHARE = 256,
	QB_EMG_MAX_QUIET = 1 << 23,
};

struct qb_emg_gate {
	uint32_t floors[QB_EMG_COUNT]; /* the change to exceed; 0 leaves the channel out */
};

struct qb_emg_history {
	struct qb_emg_meter meter;
	uint8_t segments;
	uint8_t segment_frames;
	uint8_t frames;                                 /* of the segment under way */
	uint8_t oldest;                                 /* where the ring of rows begins */
	int32_t fast[QB_EMG_COUNT], slow[QB_EMG_COUNT]; /* mean absolute values */
	int32_t sums[QB_EMG_FEATURE_COUNT][QB_EMG_COUNT];
	int16_t rows[QB_MAX_FEATURES];
};

/* `window` gives the segments, and the other channels, of which there need be none. */
bool qb_emg_supported(const struct qb_emg_window *emg, const struct qb_window *window);

/* Values in one row. */
size_t qb_emg_width(const struct qb_emg_window *emg);

/* Fills the history with silence. */
void qb_emg_history_init(struct qb_emg_history *history, const struct qb_emg_window *emg,
			 const struct qb_window *window);

void qb_emg_history_put(struct qb_emg_history *history, const struct qb_emg_frame *frame);

/* The same, from one frame's measures as the meter gives them. */
void qb_emg_history_add(struct qb_emg_history *history, const int32_t *measures);

/* `features` holds rows of `width` values, which may be 0. Each is lengthened by a row of EMG. */
void qb_emg_history_append(const struct qb_emg_history *history, int16_t *features, size_t width);

/* How far the last 60 ms are from the last quarter second, beyond half of the weaker of them. */
int32_t qb_emg_gate_change(const struct qb_emg_history *history, unsigned int channel);

bool qb_emg_gate_test(const struct qb_emg_gate *gate, const struct qb_emg_history *history);
