/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/hum.h>

#include <stdlib.h>

#include "../integers.h"
#include "circle.h"

/* Mains that is 1 % off, on a clock that is 3 % off, looks like 48 to 62.5 Hz. */
#define LOWEST_HZ  46
#define MIDDLE_HZ  55
#define HIGHEST_HZ 65
/* An overtone that folds to below this lies among the movements, and is learned between them. */
#define SLOW_HZ    28

#define HALF_TURN     0x80000000u
#define SHARE_BITS    13
#define WHOLE_SHARE   (1 << SHARE_BITS)
#define FINE_BITS     4         /* of the amplitude, below a sample's */
#define LARGEST       (1 << 24) /* of errors and levels, which keeps every sum within 32 bits */
#define CALM_BLOCKS   2
/* Clocks slip no more often than this. An oscillator that did could imitate any signal. */
#define SLIP_BLOCKS   2
#define MOST_SLIPPING (2 * SLIP_BLOCKS)
#define MAX_BLOCK     8

/* Callers pass one of the two below as a constant, so that each gets code of its own. */
struct rate {
	uint32_t hertz; /* the phase's step for 1 Hz */
	int block_bits;
	int lag;    /* the signal under the hum is followed over about 2^lag samples */
	bool exact; /* or else to 1 %, as the table's steps allow */
};

static const struct rate at_240_hz = {UINT32_MAX / 240, 2, 1, false};
static const struct rate at_500_hz = {UINT32_MAX / 500, 3, 2, true};

struct block {
	uint32_t phases[MAX_BLOCK];
	int32_t errors[MAX_BLOCK];
};

struct phasor {
	int32_t cos, sin;
};

static int32_t high_word(int32_t a, int32_t b)
{
	return (int32_t)((int64_t)a * b >> 32);
}

static bool is_within(int32_t value, uint32_t limit)
{
	return (uint32_t)value + limit <= 2 * limit;
}

static bool is_locked(const struct qb_hum *hum)
{
	return hum->amplitude > hum->residual * (3 << FINE_BITS >> 1);
}

SPECIALISED int32_t copy_at(const struct qb_hum *hum, uint32_t phase, bool exact)
{
	/* From the table's step to the phase, in radians of WHOLE_SHARE. */
	const int32_t onward = exact ? (int32_t)(phase << CIRCLE_BITS >> 24) * 201 >> 8 : 0;
	int32_t shape = weigh(0, pair_of(WHOLE_SHARE, -onward), circle_at(phase));

	for (uint32_t i = 0; i < QB_HUM_OVERTONES; i++) {
		shape = weigh(shape, hum->overtones[i], circle_at((i + 2) * phase));
	}
	return high_word(hum->amplitude, shape);
}

/*
 * For a sample that is clipped, or far from the `level` plus the `copy` of the hum that was
 * expected. Returns a better copy, and may move the phase by a sample.
 */
NOT_INLINED int32_t reconsider(struct qb_hum *hum, int32_t sample, int32_t level, int32_t copy)
{
	const int32_t heard = sample - level;

	if (!is_within(sample, QB_HUM_RAIL - 1)) {
		hum->clipped++;
		/* The truth is at least this far out, and may be further. */
		return (heard < copy) == (sample > 0) ? heard : copy;
	}

	if (hum->slipping > MOST_SLIPPING) {
		return copy;
	}

	const int32_t skipped = copy_at(hum, hum->phase + hum->step, true);
	const int32_t repeated = copy_at(hum, hum->phase - hum->step, true);
	const bool skips = abs(heard - skipped) < abs(heard - repeated);
	const int32_t other = skips ? skipped : repeated;

	if (3 * abs(heard - other) > 2 * abs(heard - copy)) {
		return copy;
	}
	hum->slipping += SLIP_BLOCKS;
	hum->phase += skips ? hum->step : -hum->step;
	return other;
}

/* Cleans the samples, and notes what the copy of the hum and the level failed to explain. */
SPECIALISED void subtract(struct qb_hum *hum, int32_t *samples, struct block *block,
			  struct rate rate)
{
	const int32_t suspect =
		is_locked(hum) ? 3 * hum->residual + (hum->amplitude >> (FINE_BITS + 2)) : LARGEST;
	const int count = 1 << rate.block_bits;
	uint32_t phase = hum->phase;
	int32_t level = hum->level, slope = hum->slope;

	UNROLLED
	for (int i = 0; i < count; i++) {
		const int32_t sample = samples[i];
		int32_t cleaned = sample - copy_at(hum, phase, rate.exact);

		level += slope;

		int32_t error = cleaned - level;

		if (!is_within(error, (uint32_t)suspect) || !is_within(sample, QB_HUM_RAIL - 1)) {
			hum->phase = phase;
			cleaned = sample - reconsider(hum, sample, level, sample - cleaned);
			error = SATURATE(cleaned - level, 25);
			slope = is_within(sample, QB_HUM_RAIL - 1) ? slope : 0;
			phase = hum->phase;
		}
		samples[i] = cleaned;
		block->phases[i] = phase;
		block->errors[i] = error;
		level += error >> rate.lag;
		slope += error >> (2 * rate.lag + 1);
		phase += hum->step;
	}
	hum->phase = phase;
	hum->level = SATURATE(level, 25);
	hum->slope = SATURATE(slope, 23);
}

/* How much of a harmonic is in the block's errors. */
SPECIALISED struct phasor correlate(const struct block *block, uint32_t harmonic, struct rate rate)
{
	struct phasor sum = {0, 0};

	for (int i = 0; i < 1 << rate.block_bits; i++) {
		const uint32_t point = circle_at(harmonic * block->phases[i]);

		sum.cos = add_times_low(sum.cos, block->errors[i], point);
		sum.sin = add_times_high(sum.sin, block->errors[i], point);
	}
	return (struct phasor){sum.cos >> (rate.block_bits - 2), sum.sin >> (rate.block_bits - 2)};
}

/* A phase-locked loop: quick while it searches, and steady once the hum is well explained. */
SPECIALISED void follow_fundamental(struct qb_hum *hum, const struct block *block, struct rate rate)
{
	const int gear = hum->amplitude > hum->residual * (3 << FINE_BITS) ? 3 : 1;
	const struct phasor error = correlate(block, 1, rate);
	int32_t along = hum->amplitude + error.cos * (1 << FINE_BITS >> 1);
	int32_t across = -error.sin * (1 << FINE_BITS >> gear);

	if (along < 0) {
		hum->phase += HALF_TURN;
		along = -along;
		across = -across;
	}

	/* Near enough the arc tangent, in 1024ths of a quarter turn. */
	const int32_t angle = across / (((along + abs(across)) >> 10) + 1);
	int32_t step = (int32_t)hum->step + (angle * (1 << 18 >> rate.block_bits) >> gear);

	if (!is_locked(hum)) {
		step += ((int32_t)rate.hertz * MIDDLE_HZ - step) >> 5;
	}
	if ((uint32_t)step - rate.hertz * LOWEST_HZ <= rate.hertz * (HIGHEST_HZ - LOWEST_HZ)) {
		hum->step = (uint32_t)step;
	}
	hum->phase += (uint32_t)angle << 20;
	hum->amplitude = SATURATE(along > abs(across) ? along : abs(across), 24 + FINE_BITS);
}

/* Moves a share by a sixteenth of its error. A knock counts for no more than half the hum. */
static int32_t nudge(int32_t share, int32_t error, int32_t amplitude)
{
	const int32_t change =
		SATURATE(error / ((amplitude >> (FINE_BITS + SHARE_BITS - 4)) + 1), 9);

	return SATURATE(share + change, SHARE_BITS + 1);
}

/* One overtone a block, chosen at random: in a fixed order they would alias onto each other. */
SPECIALISED void learn_overtone(struct qb_hum *hum, struct block *block, const int32_t *cleaned,
				struct rate rate)
{
	const uint32_t chosen = hum->phase * 2654435761u / (UINT32_MAX / QB_HUM_OVERTONES + 1);
	const uint32_t harmonic = chosen + 2;
	uint32_t *shares = &hum->overtones[chosen];

	if (!is_locked(hum)) {
		*shares = pair_of(low_of(*shares) * 7 / 8, high_of(*shares) * 7 / 8);
		return;
	}
	if (is_within((int32_t)(harmonic * hum->step), rate.hertz * SLOW_HZ)) {
		if (hum->unrest) {
			return;
		}
		/* The level follows so slow a wave, which hides it from the usual errors. */
		for (int i = 0; i < 1 << rate.block_bits; i++) {
			block->errors[i] = cleaned[i] - hum->mean;
		}
	}

	const struct phasor error = correlate(block, harmonic, rate);

	*shares = pair_of(nudge(low_of(*shares), error.cos, hum->amplitude),
			  nudge(high_of(*shares), error.sin, hum->amplitude));
}

SPECIALISED unsigned int remove_at(struct qb_hum *hum, int32_t *samples, struct rate rate)
{
	struct block block;
	int32_t residual = 0;

	hum->clipped = 0;
	hum->slipping -= hum->slipping > 0;
	subtract(hum, samples, &block, rate);
	for (int i = 0; i < 1 << rate.block_bits; i++) {
		residual += abs(block.errors[i]);
	}
	hum->residual += (SATURATE(residual >> rate.block_bits, 24) - hum->residual) >> 2;
	hum->mean += (hum->level - hum->mean) >> 3;
	if (!is_within(hum->level - hum->mean, (uint32_t)hum->amplitude >> (FINE_BITS + 2))) {
		hum->unrest = CALM_BLOCKS;
	} else if (hum->unrest) {
		hum->unrest--;
	}
	follow_fundamental(hum, &block, rate);
	learn_overtone(hum, &block, samples, rate);
	return hum->clipped;
}

void qb_hum_start(struct qb_hum *hum, uint16_t rate_hz, int32_t level)
{
	*hum = (struct qb_hum){.level = level, .mean = level, .rate_hz = rate_hz};
	hum->step = UINT32_MAX / rate_hz * MIDDLE_HZ;
}

unsigned int qb_hum_remove_at_240_hz(struct qb_hum *hum, int32_t samples[4])
{
	return remove_at(hum, samples, at_240_hz);
}

unsigned int qb_hum_remove_at_500_hz(struct qb_hum *hum, int32_t samples[8])
{
	return remove_at(hum, samples, at_500_hz);
}

int32_t qb_hum_rms(const struct qb_hum *hum)
{
	int32_t power = WHOLE_SHARE * WHOLE_SHARE;

	for (unsigned int i = 0; i < QB_HUM_OVERTONES; i++) {
		power = weigh(power, hum->overtones[i], hum->overtones[i]);
	}
	return is_locked(hum) ? high_word(hum->amplitude, root_of((uint32_t)power / 2) << 15) : 0;
}

int32_t qb_hum_peak(const struct qb_hum *hum)
{
	return hum->amplitude >> FINE_BITS;
}

unsigned int qb_hum_mains_hz(const struct qb_hum *hum)
{
	return !is_locked(hum) ? 0 : hum->step < UINT32_MAX / hum->rate_hz * MIDDLE_HZ ? 50 : 60;
}
