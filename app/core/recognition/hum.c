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
#define WHOLE_SHARE   (1 << 13)
#define MAX_SHARE     (WHOLE_SHARE * 3 / 4)
#define FINE          16 /* units of the amplitude in one of a sample */
#define MAX_AMPLITUDE (FINE << 23)
#define CALM_BLOCKS   2

struct block {
	uint32_t phases[QB_HUM_MAX_BLOCK];
	int32_t errors[QB_HUM_MAX_BLOCK];
	int32_t count;
};

struct phasor {
	int32_t cos, sin;
};

static int32_t high_word(int32_t a, int32_t b)
{
	return (int32_t)((int64_t)a * b >> 32);
}

static uint32_t step_of(const struct qb_hum *hum, unsigned int hz)
{
	return hum->hertz * hz;
}

static bool is_locked(const struct qb_hum *hum)
{
	return hum->amplitude > hum->residual * (FINE * 3 / 2);
}

SPECIALISED int32_t copy_at(const struct qb_hum *hum, uint32_t phase)
{
	/* The table's steps would show in the fundamental, so it takes the slope between them. */
	const int32_t radians =
		(int32_t)(phase << CIRCLE_BITS >> 24) * 201 >> 8; /* of WHOLE_SHARE */
	int32_t shape = weigh(0, pair_of(WHOLE_SHARE, -radians), circle_at(phase));
	uint32_t multiple = phase;

	for (unsigned int i = 0; i < QB_HUM_OVERTONES; i++) {
		multiple += phase;
		shape = weigh(shape, hum->overtones[i], circle_at(multiple));
	}
	return high_word(hum->amplitude, shape);
}

/* Moves the phase by a sample if that explains `heard` clearly better. Returns the hum's copy. */
static int32_t follow_slip(const struct qb_hum *hum, uint32_t *phase, int32_t heard, int32_t copy)
{
	const int32_t skipped = copy_at(hum, *phase + hum->step);
	const int32_t repeated = copy_at(hum, *phase - hum->step);
	const bool skips = abs(heard - skipped) < abs(heard - repeated);
	const int32_t other = skips ? skipped : repeated;

	if (3 * abs(heard - other) > 2 * abs(heard - copy)) {
		return copy;
	}
	*phase += skips ? hum->step : -hum->step;
	return other;
}

/* How much of a harmonic is in the block's errors. */
SPECIALISED struct phasor correlate(const struct block *block, uint32_t harmonic)
{
	struct phasor sum = {0, 0};

	for (int i = 0; i < block->count; i++) {
		const uint32_t point = circle_at(harmonic * block->phases[i]);

		sum.cos = add_times_low(sum.cos, block->errors[i], point);
		sum.sin = add_times_high(sum.sin, block->errors[i], point);
	}
	return (struct phasor){4 * (sum.cos / block->count), 4 * (sum.sin / block->count)};
}

/* A phase-locked loop: quick while it searches, and steady once the hum is well explained. */
SPECIALISED void follow_fundamental(struct qb_hum *hum, const struct block *block)
{
	const int32_t slowness = hum->amplitude > 3 * FINE * hum->residual ? 8 : 2;
	const struct phasor error = correlate(block, 1);
	int32_t along = hum->amplitude + error.cos * (FINE / 2);
	int32_t across = -error.sin * (FINE / slowness);

	if (along < 0) {
		hum->phase += HALF_TURN;
		along = -along;
		across = -across;
	}

	/* Near enough the arc tangent, in 1024ths of a quarter turn. */
	const int32_t angle = across / ((along + abs(across)) / 1024 + 1);
	int32_t step = (int32_t)hum->step + angle * (1 << 18) / (slowness * block->count);

	if (!is_locked(hum)) {
		step += ((int32_t)step_of(hum, MIDDLE_HZ) - step) / 32;
	}
	hum->phase += (uint32_t)angle << 20;
	hum->step = (uint32_t)clamp(step, (int32_t)step_of(hum, LOWEST_HZ),
				    (int32_t)step_of(hum, HIGHEST_HZ));
	hum->amplitude = along > abs(across) ? along : abs(across);
	hum->amplitude = hum->amplitude < MAX_AMPLITUDE ? hum->amplitude : MAX_AMPLITUDE;
}

/* Moves a share by a sixteenth of its error. A knock counts for no more than half the hum. */
static int32_t nudge(int32_t share, int32_t error, int32_t amplitude)
{
	const int32_t change = SATURATE(error / (amplitude / (FINE * WHOLE_SHARE / 16) + 1), 9);

	return clamp(share + change, -MAX_SHARE, MAX_SHARE);
}

/* One overtone a block, chosen at random: in a fixed order they would alias onto each other. */
SPECIALISED void learn_overtone(struct qb_hum *hum, struct block *block, const int32_t *cleaned)
{
	const uint32_t chosen = (hum->phase * 2654435761u >> 16) * QB_HUM_OVERTONES >> 16;
	const uint32_t harmonic = chosen + 2;
	uint32_t *shares = &hum->overtones[chosen];

	if (!is_locked(hum)) {
		*shares = pair_of(low_of(*shares) * 7 / 8, high_of(*shares) * 7 / 8);
		return;
	}
	if (harmonic * hum->step + step_of(hum, SLOW_HZ) < 2 * step_of(hum, SLOW_HZ)) {
		if (hum->unrest) {
			return;
		}
		/* The level follows so slow a wave, which hides it from the usual errors. */
		for (int i = 0; i < block->count; i++) {
			block->errors[i] = cleaned[i] - hum->mean;
		}
	}

	const struct phasor error = correlate(block, harmonic);

	*shares = pair_of(nudge(low_of(*shares), error.cos, hum->amplitude),
			  nudge(high_of(*shares), error.sin, hum->amplitude));
}

/* The signal under the hum is followed as a level and a slope, over about 2^lag samples. */
SPECIALISED unsigned int remove_from(struct qb_hum *hum, int32_t *samples, int32_t count, int lag)
{
	const int32_t suspect =
		is_locked(hum) ? 3 * hum->residual + hum->amplitude / (4 * FINE) : INT32_MAX;
	uint32_t phase = hum->phase;
	int32_t level = hum->level, slope = hum->slope, residual = 0;
	unsigned int railed = 0;
	struct block block;

	block.count = count;
	for (int i = 0; i < count; i++, phase += hum->step) {
		const int32_t sample = samples[i];
		int32_t copy = copy_at(hum, phase);

		level += slope;
		if (sample >= QB_HUM_RAIL || sample <= -QB_HUM_RAIL) {
			/* The truth is at least this far out, and may be further. */
			copy = (sample - copy < level) == (sample > 0) ? sample - level : copy;
			slope = 0;
			railed++;
		} else if (abs(sample - level - copy) > suspect) {
			uint32_t slipped = phase;

			copy = follow_slip(hum, &slipped, sample - level, copy);
			phase = slipped;
		}

		const int32_t error = SATURATE(sample - level - copy, 25);

		samples[i] = sample - copy;
		block.phases[i] = phase;
		block.errors[i] = error;
		residual += abs(error);
		level += error >> lag;
		slope += error >> (2 * lag + 1);
	}
	hum->phase = phase;
	hum->level = SATURATE(level, 25);
	hum->slope = SATURATE(slope, 23);
	hum->residual += (residual / count - hum->residual) >> 2;
	hum->mean += (hum->level - hum->mean) >> 3;
	if (abs(hum->level - hum->mean) > hum->amplitude / (4 * FINE)) {
		hum->unrest = CALM_BLOCKS;
	} else if (hum->unrest) {
		hum->unrest--;
	}
	follow_fundamental(hum, &block);
	learn_overtone(hum, &block, samples);
	return railed;
}

void qb_hum_start(struct qb_hum *hum, uint16_t rate_hz, int32_t first_sample)
{
	*hum = (struct qb_hum){
		.hertz = UINT32_MAX / rate_hz,
		.level = first_sample,
		.mean = first_sample,
		.block = (uint8_t)(rate_hz / QB_HUM_BLOCKS_HZ),
	};
	hum->step = step_of(hum, MIDDLE_HZ);
}

unsigned int qb_hum_remove(struct qb_hum *hum, int32_t *samples)
{
	return hum->block == QB_HUM_MAX_BLOCK ? remove_from(hum, samples, QB_HUM_MAX_BLOCK, 2)
					      : remove_from(hum, samples, QB_HUM_MAX_BLOCK / 2, 1);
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
	return hum->amplitude / FINE;
}

unsigned int qb_hum_mains_hz(const struct qb_hum *hum)
{
	return !is_locked(hum) ? 0 : hum->step < step_of(hum, MIDDLE_HZ) ? 50 : 60;
}
