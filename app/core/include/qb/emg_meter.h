/* SPDX-License-Identifier: Apache-2.0 */

/*
 * From frames of raw EMG to a few measures of each channel, taken at the full rate.
 *
 * Every measure is in the units of a clean sample and grows in step with the signal: one that
 * counts something is that count's share of the samples, times the mean absolute value. So a mean
 * over frames weighs each by its effort, and a trainer can scale and mix channels by their
 * measures.
 */

#pragma once

#include <stdint.h>

#include <qb/emg_front_end.h>

/* docs/models.md defines them. */
enum qb_emg_feature {
	QB_EMG_FEATURE_MAV,
	QB_EMG_FEATURE_RMS,
	QB_EMG_FEATURE_WL,
	QB_EMG_FEATURE_ZC,
	QB_EMG_FEATURE_SSC,
	QB_EMG_FEATURE_D1,
	QB_EMG_FEATURE_D2,
	QB_EMG_FEATURE_D3,
	QB_EMG_FEATURE_A3,
	QB_EMG_FEATURE_NEAR, /* these four: with the channel one to four places round the arm */
	QB_EMG_FEATURE_FAR,
	QB_EMG_FEATURE_FARTHER,
	QB_EMG_FEATURE_ACROSS,
	QB_EMG_FEATURE_COUNT,
};

/* What is measured. */
struct qb_emg_window {
	uint8_t channels; /* bit n for EMG channel n */
	uint8_t reserved;
	uint16_t features; /* bit n for enum qb_emg_feature n; always with QB_EMG_FEATURE_MAV */
	uint32_t quiet;    /* a mean absolute value far under this is as good as none */
};

struct qb_emg_meter {
	struct qb_emg_window window;
	struct qb_emg_front_end front_end;
	uint8_t waiting; /* rows of `block` */
	int32_t block[QB_EMG_BLOCK][QB_EMG_COUNT];
	int32_t latest[QB_EMG_COUNT][2]; /* clean samples, newest first */
	/*
	 * Of the last frame: a row for each of the window's features, so the first is the mean
	 * absolute value. An unusable channel has the mean of its usable neighbours.
	 */
	int32_t measures[QB_EMG_FEATURE_COUNT][QB_EMG_COUNT];
};

void qb_emg_meter_start(struct qb_emg_meter *meter, const struct qb_emg_window *window);

/* The measures are zero while the front end settles, and for a frame with no samples. */
void qb_emg_meter_put(struct qb_emg_meter *meter, const struct qb_emg_frame *frame);
