/* SPDX-License-Identifier: Apache-2.0 */

/* The last window of frames, averaged down to 60 Hz. The gate and the features read it. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/front_end.h>

enum {
	QB_MIN_WINDOW_FRAMES = 16,
	QB_MAX_WINDOW_FRAMES = 120,
	QB_MAX_SEGMENT_FRAMES = 30,
	/* A channel has a row of means and, for the wavelet features, two rows of detail. */
	QB_HISTORY_SIZE = 3 * QB_CHANNEL_COUNT * QB_MAX_WINDOW_FRAMES,
};

/* What is computed for each channel and segment. docs/models.md defines them. */
enum qb_feature {
	QB_FEATURE_MAV,
	QB_FEATURE_MV,
	QB_FEATURE_RMS,
	QB_FEATURE_WL,
	QB_FEATURE_ZC,
	QB_FEATURE_SSC,
	QB_FEATURE_D1,
	QB_FEATURE_D2,
	QB_FEATURE_D3,
	QB_FEATURE_A3,
	QB_FEATURE_COUNT,
};

enum qb_window_option {
	/* Removes each channel's offset and each kind of sensor's strength. */
	QB_WINDOW_INVARIANT = 0x01,
	/* The QVAR channels go through the front end. It takes the place of the notch. */
	QB_WINDOW_HUM = 0x02,
	/* With both of those: unusable QVAR channels are left out, and so is what the rest share.
	 */
	QB_WINDOW_ELECTRODES = 0x04,
};

struct qb_window {
	uint16_t channels;
	uint16_t features; /* bit n for enum qb_feature n */
	uint8_t segments;
	uint8_t segment_frames;
	uint8_t options;  /* enum qb_window_option */
	uint8_t notch_hz; /* on the QVAR channels: 0, 50 or 60 */
};

enum qb_history_row {
	QB_HISTORY_MEAN,
	QB_HISTORY_D1, /* RMS of the frame's share of that Haar level */
	QB_HISTORY_D2,
};

struct qb_notch {
	int32_t in[2];
	int32_t out[2];
};

struct qb_history {
	struct qb_window window;
	uint8_t frames; /* in a window */
	uint8_t oldest; /* where each row's ring begins */
	bool primed;
	int32_t sums[QB_CHANNEL_COUNT]; /* of each row of means */
	union {
		struct qb_notch notches[QB_SENSOR_COUNT];
		struct qb_front_end front_end;
	};
	int16_t rows[QB_HISTORY_SIZE];
};

/* Empties the history. The next frame fills all of it, as if the wrist had kept still till then. */
void qb_history_init(struct qb_history *history, const struct qb_window *window);

void qb_history_put(struct qb_history *history, const struct qb_frame *frame);

/* The channels that the gate and the features must leave out. */
uint16_t qb_history_unusable(const struct qb_history *history);

/* The channels whose mean is the body's charge, and is taken from each of them. May be none. */
uint16_t qb_history_sharing(const struct qb_history *history);

const int16_t *qb_history_row(const struct qb_history *history, unsigned int channel,
			      enum qb_history_row row);
