/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/emg_meter.h>

#include <stdlib.h>
#include <string.h>

#include "../integers.h"

#define HAS(features, name) ((features) & 1u << QB_EMG_FEATURE_##name)
#define WAVELET             (0xfu << QB_EMG_FEATURE_D1)
#define HAAR_LEVELS         3

_Static_assert(QB_EMG_BLOCK == 1 << HAAR_LEVELS, "a block is one whole Haar transform");

/* The channel that follows round the arm, one way or the other. `channels` is not empty. */
static unsigned int next_of(unsigned int channels, unsigned int n, int way)
{
	do {
		n = (n + (unsigned int)way) % QB_EMG_COUNT;
	} while (!(channels & 1u << n));
	return n;
}

/* Of the low eight bits. */
static int32_t ones_in(unsigned int bits)
{
	bits = (bits & 0x55) + (bits >> 1 & 0x55);
	bits = (bits & 0x33) + (bits >> 2 & 0x33);
	return (int32_t)((bits & 0x0f) + (bits >> 4));
}

NOT_INLINED int32_t rms_of(const int32_t *x)
{
	uint64_t sum = 0;
	unsigned int shift = 0;

	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		sum += (uint64_t)((int64_t)x[i * QB_EMG_COUNT] * x[i * QB_EMG_COUNT]);
	}
	for (sum /= QB_EMG_BLOCK; sum > UINT32_MAX; sum /= 4) {
		shift++;
	}
	return root_of((uint32_t)sum) << shift;
}

/* The mean size of each level's details, as half differences, and then the size of the mean. */
NOT_INLINED void transform(const int32_t *x, int32_t *sizes)
{
	int32_t sums[QB_EMG_BLOCK];

	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		sums[i] = x[i * QB_EMG_COUNT];
	}
	for (int count = QB_EMG_BLOCK / 2; count; count /= 2) {
		int32_t size = 0;

		for (int i = 0; i < count; i++) {
			size += abs(sums[2 * i] - sums[2 * i + 1]);
			sums[i] = sums[2 * i] + sums[2 * i + 1];
		}
		*sizes++ = size / QB_EMG_BLOCK;
	}
	*sizes = abs(sums[0]) / QB_EMG_BLOCK;
}

/* Fills `all` as far as `features` needs, but for the neighbours. `signs` get 1 or -1. */
static void measure_channel(const int32_t *x, int32_t *latest, unsigned int features, int32_t *all,
			    int32_t *signs)
{
	int32_t last = latest[0], size = 0, length = 0;
	unsigned int negative = last < 0, falling = last < latest[1];

	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		const int32_t sample = x[i * QB_EMG_COUNT];

		size += abs(sample);
		length += abs(sample - last);
		negative = 2 * negative + ((uint32_t)sample >> 31);
		falling = 2 * falling + ((uint32_t)(sample - last) >> 31);
		signs[i] = sample >> 31 | 1;
		last = sample;
	}
	latest[0] = last;
	latest[1] = x[(QB_EMG_BLOCK - 2) * QB_EMG_COUNT];

	size /= QB_EMG_BLOCK;
	all[QB_EMG_FEATURE_MAV] = size;
	all[QB_EMG_FEATURE_WL] = length / QB_EMG_BLOCK;
	all[QB_EMG_FEATURE_ZC] = size * ones_in(negative ^ negative >> 1) / QB_EMG_BLOCK;
	all[QB_EMG_FEATURE_SSC] = size * ones_in(falling ^ falling >> 1) / QB_EMG_BLOCK;
	if (HAS(features, RMS)) {
		all[QB_EMG_FEATURE_RMS] = rms_of(x);
	}
	if (features & WAVELET) {
		transform(x, &all[QB_EMG_FEATURE_D1]);
	}
}

/*
 * The mean of a channel's samples, each with the sign of another channel's. For Gaussian noise that
 * is their correlation, times the first one's mean absolute value.
 */
NOT_INLINED void correlate(const int32_t *x, const int32_t (*signs)[QB_EMG_BLOCK],
			   const uint8_t *next, unsigned int n, unsigned int wanted, int32_t *out)
{
	for (; wanted; wanted >>= 1) {
		int32_t sum = 0;

		n = next[n];
		for (int i = 0; i < QB_EMG_BLOCK; i++) {
			sum += x[i * QB_EMG_COUNT] * signs[n][i];
		}
		*out++ = sum / QB_EMG_BLOCK;
	}
}

/* Blends the block's measures with those of the `earlier` blocks of the frame, if there is one. */
static void measure_block(struct qb_emg_meter *meter, bool earlier)
{
	const unsigned int channels = meter->window.channels, features = meter->window.features;
	int32_t all[QB_EMG_COUNT][QB_EMG_FEATURE_COUNT];
	int32_t signs[QB_EMG_COUNT][QB_EMG_BLOCK];
	uint8_t next[QB_EMG_COUNT];

	for (unsigned int n = 0; n < QB_EMG_COUNT; n++) {
		if (channels & 1u << n) {
			next[n] = (uint8_t)next_of(channels, n, 1);
			measure_channel(&meter->block[0][0] + n, meter->latest[n], features, all[n],
					signs[n]);
		}
	}
	for (unsigned int n = 0; n < QB_EMG_COUNT; n++) {
		if (!(channels & 1u << n)) {
			continue;
		}
		correlate(&meter->block[0][0] + n, (const int32_t (*)[QB_EMG_BLOCK])signs, next, n,
			  features >> QB_EMG_FEATURE_NEAR, &all[n][QB_EMG_FEATURE_NEAR]);
		for (unsigned int feature = 0, row = 0; features >> feature; feature++) {
			if (features & 1u << feature) {
				int32_t *measure = &meter->measures[row++][n];

				*measure = earlier ? (*measure + all[n][feature]) / 2
						   : all[n][feature];
			}
		}
	}
}

NOT_INLINED void stand_in(struct qb_emg_meter *meter)
{
	const unsigned int unusable = meter->front_end.unusable;
	const unsigned int usable = meter->window.channels & ~unusable;

	for (unsigned int n = 0; n < QB_EMG_COUNT; n++) {
		for (unsigned int row = 0; unusable & 1u << n && row < QB_EMG_FEATURE_COUNT;
		     row++) {
			int32_t *measures = meter->measures[row];

			measures[n] = usable ? (measures[next_of(usable, n, 1)] +
						measures[next_of(usable, n, -1)]) /
						       2
					     : 0;
		}
	}
}

void qb_emg_meter_start(struct qb_emg_meter *meter, const struct qb_emg_window *window)
{
	memset(meter, 0, sizeof(*meter));
	meter->window = *window;
	qb_emg_front_end_start(&meter->front_end, window->channels);
}

void qb_emg_meter_put(struct qb_emg_meter *meter, const struct qb_emg_frame *frame)
{
	bool earlier = false;

	for (unsigned int i = 0; i < frame->count; i++) {
		memcpy(meter->block[meter->waiting++], frame->samples[i],
		       sizeof(frame->samples[i]));
		if (meter->waiting == QB_EMG_BLOCK) {
			meter->waiting = 0;
			qb_emg_front_end_put(&meter->front_end, &meter->block[0][0],
					     frame->leads_off);
			measure_block(meter, earlier);
			earlier = true;
		}
	}
	if (!frame->count || !meter->front_end.settled) {
		memset(meter->measures, 0, sizeof(meter->measures));
	} else if (meter->front_end.unusable) {
		stand_in(meter);
	}
}
