/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Takes mains hum out of one channel, by locking an oscillator to it and subtracting a copy.
 *
 * It finds 50 or 60 Hz by itself. Harmonics are learned as shares of the fundamental, so they swell
 * and fade with it, wherever they fold to. A sample that was skipped or repeated, to put the
 * channel on another clock, is known by the jump in the hum's phase.
 *
 * Samples have 24 bits: scale narrower ones up. Levels are in the same units.
 */

#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
	QB_HUM_OVERTONES = 4,      /* the second to the fifth harmonic */
	QB_HUM_RAIL = 32000 * 256, /* a sample this far from zero counts as clipped */
};

struct qb_hum {
	uint32_t phase; /* a turn is 2^32 */
	uint32_t step;  /* of the phase, for each sample */
	int32_t amplitude;
	uint32_t overtones[QB_HUM_OVERTONES]; /* each a pair of shares: its cosine's and sine's */
	int32_t level, slope;                 /* of the signal under the hum */
	int32_t mean;                         /* its level, followed more slowly */
	int32_t residual; /* the mean size of what neither hum nor level explains: the noise */
	uint16_t rate_hz;
	uint8_t unrest;   /* blocks until the signal counts as calm */
	uint8_t slipping; /* rises with each slip, and falls with each block */
	uint8_t clipped;  /* samples of this block */
};

/* `level` is about where the signal starts. */
void qb_hum_start(struct qb_hum *hum, uint16_t rate_hz, int32_t level);

/* These clean one block in place, with no delay, and return how many samples were clipped. */
unsigned int qb_hum_remove_at_240_hz(struct qb_hum *hum, int32_t samples[4]);
unsigned int qb_hum_remove_at_500_hz(struct qb_hum *hum, int32_t samples[8]);

/* With the harmonics, or 0 if no hum stands out of the noise. */
int32_t qb_hum_rms(const struct qb_hum *hum);

/* Of the fundamental. It is cheap, and of the size of the noise if there is no hum. */
int32_t qb_hum_peak(const struct qb_hum *hum);

/* 50 or 60, or 0 if no hum stands out of the noise. */
unsigned int qb_hum_mains_hz(const struct qb_hum *hum);
