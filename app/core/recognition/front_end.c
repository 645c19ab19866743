/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/front_end.h>

#include <string.h>

#include "../integers.h"

#define SCALE (1 << QB_HUM_SCALE_BITS)

/*
 * A Dolph-Chebyshev window: -3 dB at 10 Hz, and -50 dB from 32 Hz on. It stops hum from folding
 * down while the oscillator is still searching, and whatever else is too fast for the frames.
 */
#define TAP_BITS 12
static const int16_t taps[QB_SMOOTHING_FRAMES][QB_FRAME_SAMPLES] = {
	{25, 61, 122, 202},
	{295, 386, 458, 499},
	{499, 458, 386, 295},
	{202, 122, 61, 25},
};

static int16_t smooth(int32_t *carried, const int16_t *x)
{
	const uint32_t early = pair_of(x[0], x[1]), late = pair_of(x[2], x[3]);
	int32_t level = 0;

	for (unsigned int age = 0; age < QB_SMOOTHING_FRAMES; age++) {
		const int16_t *tap = taps[QB_SMOOTHING_FRAMES - 1 - age];
		int32_t sum = age < QB_SMOOTHING_FRAMES - 1 ? carried[age] : 1 << (TAP_BITS - 1);

		sum = weigh(weigh(sum, pair_of(tap[0], tap[1]), early), pair_of(tap[2], tap[3]),
			    late);
		*(age ? &carried[age - 1] : &level) = sum;
	}
	return (int16_t)(level >> TAP_BITS);
}

/* As if each channel had always been at the mean of its first frame, in which hum nearly cancels.
 */
static void prime(struct qb_front_end *front_end, const struct qb_frame *frame)
{
	for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
		if (!(front_end->channels & 1u << (QB_QVAR_0 + sensor))) {
			continue;
		}

		const int16_t *x = frame->samples[QB_QVAR_0 + sensor];
		const int16_t level = (int16_t)((x[0] + x[1] + x[2] + x[3] + 2) >> 2);
		const int16_t still[] = {level, level, level, level};

		qb_hum_start(&front_end->hums[sensor], QB_SAMPLE_RATE_HZ, level * SCALE);
		for (unsigned int i = 1; i < QB_SMOOTHING_FRAMES; i++) {
			smooth(front_end->carried[sensor], still);
		}
	}
	front_end->primed = true;
}

void qb_front_end_start(struct qb_front_end *front_end, uint16_t channels)
{
	memset(front_end, 0, sizeof(*front_end));
	front_end->channels = channels & QB_QVAR_CHANNELS;
}

void qb_front_end_put(struct qb_front_end *front_end, const struct qb_frame *frame,
		      struct qb_clean_frame *clean)
{
	if (!front_end->primed) {
		prime(front_end, frame);
	}
	for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
		int32_t block[QB_FRAME_SAMPLES];

		if (!(front_end->channels & 1u << (QB_QVAR_0 + sensor))) {
			continue;
		}
		for (unsigned int i = 0; i < QB_FRAME_SAMPLES; i++) {
			block[i] = frame->samples[QB_QVAR_0 + sensor][i] * SCALE;
		}

		const unsigned int clipped =
			qb_hum_remove_at_240_hz(&front_end->hums[sensor], block);

		for (unsigned int i = 0; i < QB_FRAME_SAMPLES; i++) {
			clean->samples[sensor][i] = saturate(block[i] >> QB_HUM_SCALE_BITS);
		}
		clean->smoothed[sensor] =
			smooth(front_end->carried[sensor], clean->samples[sensor]);
		front_end->contacts[sensor].sum += clean->smoothed[sensor];
		front_end->contacts[sensor].clipped += clipped;
	}
	if (++front_end->frames == QB_QUALITY_FRAMES) {
		front_end->frames = 0;
		front_end->unusable =
			qb_quality_judge(front_end->contacts, front_end->hums, front_end->channels);
	}
}

struct qb_quality qb_front_end_quality(const struct qb_front_end *front_end, unsigned int sensor)
{
	return qb_quality_of(&front_end->contacts[sensor], &front_end->hums[sensor]);
}
