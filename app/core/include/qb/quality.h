/* SPDX-License-Identifier: Apache-2.0 */

/* How well each pair of electrodes is doing. docs/signals.md gives the rules. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/hum.h>
#include <qb/sample.h>

enum qb_quality_state {
	QB_QUALITY_GOOD,
	QB_QUALITY_HUMMING, /* usable: the hum is removed */
	QB_QUALITY_LOOSE,
	QB_QUALITY_RAILED,
	QB_QUALITY_FLAT,
};

/* Levels are RMS, in the sensor's counts. */
struct qb_quality {
	uint8_t state;    /* enum qb_quality_state */
	uint8_t mains_hz; /* 50 or 60, or 0 if no hum stands out of the noise */
	uint16_t noise;
	uint16_t hum;
};

/* The evidence about one channel. Starts zeroed. */
struct qb_contact {
	int16_t level;       /* smoothed again, against hum that folds to 5 Hz and more */
	int16_t mean;        /* of the level, over the last few frames */
	uint16_t movement;   /* how far the level has lately been from that */
	uint16_t floor;      /* under the movement: it falls with it at once, and rises slowly */
	uint16_t clipping;   /* the recent share of samples at the rail */
	uint8_t age;         /* frames, as far as they matter */
	uint8_t suspicion;   /* of being loose */
	uint8_t stillness;   /* frames for which it has been flat */
	uint8_t humming;     /* rises while it hums, and falls while it does not */
	uint8_t fault;       /* enum qb_quality_state: good, loose or railed */
	uint8_t hold_frames; /* until that is forgiven */
};

/* Takes note of one channel's frame: its smoothed level, and how many samples were clipped. */
void qb_contact_put(struct qb_contact *contact, int16_t level, unsigned int clipped);

/* Judges the sensors' channels, once each has had its frame. Returns the unusable ones. */
uint16_t qb_quality_judge(struct qb_contact *contacts, const struct qb_hum *hums,
			  uint16_t channels);

struct qb_quality qb_quality_of(const struct qb_contact *contact, const struct qb_hum *hum);

/* Whether recognition can go on: more than half of the QVAR channels are usable, or none is bad. */
bool qb_quality_suffices(uint16_t channels, uint16_t unusable);
