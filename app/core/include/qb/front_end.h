/* SPDX-License-Identifier: Apache-2.0 */

/* From raw QVAR to channels without hum, at 240 and at 60 Hz, and a quality for each. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/quality.h>

enum {
	QB_SMOOTHING_FRAMES = 4,
};

struct qb_front_end {
	uint16_t channels;
	uint16_t unusable; /* those of them that are loose, railed or flat */
	bool primed;
	uint8_t frames; /* of this round of judging */
	struct qb_hum hums[QB_SENSOR_COUNT];
	struct qb_contact contacts[QB_SENSOR_COUNT];
	/* What earlier frames add to the next ones' smoothed levels. */
	int32_t carried[QB_SENSOR_COUNT][QB_SMOOTHING_FRAMES - 1];
};

/* By sensor. Only the front end's channels are filled. */
struct qb_clean_frame {
	int16_t samples[QB_SENSOR_COUNT][QB_FRAME_SAMPLES];
	/* Low-passed, which delays it by 25 ms more than the mean of the four samples would. */
	int16_t smoothed[QB_SENSOR_COUNT];
};

/* Forgets every frame so far. Channels other than QVAR are ignored. */
void qb_front_end_start(struct qb_front_end *front_end, uint16_t channels);

void qb_front_end_put(struct qb_front_end *front_end, const struct qb_frame *frame,
		      struct qb_clean_frame *clean);

struct qb_quality qb_front_end_quality(const struct qb_front_end *front_end, unsigned int sensor);
