/* SPDX-License-Identifier: Apache-2.0 */

/*
 * From raw EMG to channels without offset, drift or hum, and a quality for each. docs/signals.md
 * gives the rules. Here a set of channels has bit n for EMG channel n.
 */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/quality.h>

enum {
	QB_EMG_BLOCK = 8,         /* samples that are cleaned together */
	QB_EMG_FRACTION_BITS = 4, /* of a clean sample, below a count */
	QB_EMG_FILTERS = 7,       /* the high-pass, and the notches */
};

/* Levels are RMS, in counts. */
struct qb_emg_quality {
	uint8_t state;    /* enum qb_quality_state; a lead that is off is loose */
	uint8_t mains_hz; /* 50 or 60, or 0 if no hum stands out */
	uint32_t noise;   /* all that is not hum, and so the muscles too */
	uint32_t hum;
};

struct qb_emg_channel {
	/* The last two samples, oldest first, before each filter and after them all. */
	int32_t taps[QB_EMG_FILTERS + 1][2];
	int32_t with_hum, without_hum; /* the mean size of a sample, lately */
	uint8_t stillness;             /* blocks for which the raw value has not changed */
	uint8_t fault;                 /* enum qb_quality_state */
	uint8_t hold;                  /* blocks until that is forgiven */
};

struct qb_emg_front_end {
	uint8_t channels;
	uint8_t unusable; /* those of them that are off, railed or flat */
	uint8_t age;      /* in blocks, as far as it matters */
	bool settled;     /* until then the clean samples may be hum */
	int32_t cosine;   /* of the mains' angle from one sample to the next; 1 is 2^30 */
	struct qb_emg_channel each[QB_EMG_COUNT];
};

/* Forgets every sample so far. */
void qb_emg_front_end_start(struct qb_emg_front_end *front_end, uint8_t channels);

/* Cleans QB_EMG_BLOCK rows of QB_EMG_COUNT samples in place, in the front end's channels. */
void qb_emg_front_end_put(struct qb_emg_front_end *front_end, int32_t *rows, uint8_t leads_off);

struct qb_emg_quality qb_emg_front_end_quality(const struct qb_emg_front_end *front_end,
					       unsigned int channel);

/* Whether recognition can go on: more than half of the channels are usable, or none is bad. */
bool qb_emg_suffices(uint8_t channels, uint8_t unusable);
