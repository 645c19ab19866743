/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/emg_front_end.h>

#include <stdlib.h>
#include <string.h>

#include "../integers.h"

#define COUNT (1 << QB_EMG_FRACTION_BITS)

/* A second-order Butterworth high-pass at 20 Hz, in which b1 = -2 b0 and b2 = b0. */
#define UNITY_BITS 30
#define B0         898817674
#define MINUS_A1   1768946685
#define MINUS_A2   (-752582188)
_Static_assert(QB_EMG_RATE_HZ == 500, "the coefficients are for this rate");

/* Times are in blocks, of 16 ms. */
#define LOCKING_BLOCKS  12
#define SETTLING_BLOCKS 190
#define FLAT_BLOCKS     16
#define HOLD_BLOCKS     32

static void follow(int32_t *level, int32_t sum)
{
	*level += (sum / QB_EMG_BLOCK - *level) >> 3;
}

/* Returns the channel's fault in this block, or QB_QUALITY_GOOD. */
static enum qb_quality_state high_pass(struct qb_emg_channel *channel, const int32_t *raw,
				       int32_t *passed)
{
	int32_t x1 = channel->in[0], x2 = channel->in[1];
	int32_t y1 = channel->out[0], y2 = channel->out[1];
	int32_t changes = 0;
	bool railed = false;

	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		const int32_t x = SATURATE(raw[i * QB_EMG_COUNT], QB_EMG_BITS);
		const int64_t sum = (int64_t)B0 * ((x - 2 * x1 + x2) * COUNT) +
				    (int64_t)MINUS_A1 * y1 + (int64_t)MINUS_A2 * y2;

		railed |= abs(x) >= QB_HUM_RAIL;
		changes |= x ^ x1;
		x2 = x1;
		x1 = x;
		y2 = y1;
		passed[i] = y1 = (int32_t)((sum + (1 << (UNITY_BITS - 1))) >> UNITY_BITS);
	}
	channel->in[0] = x1;
	channel->in[1] = x2;
	channel->out[0] = y1;
	channel->out[1] = y2;
	channel->stillness = changes ? 0 : channel->stillness + (channel->stillness < FLAT_BLOCKS);
	return railed                              ? QB_QUALITY_RAILED
	       : channel->stillness == FLAT_BLOCKS ? QB_QUALITY_FLAT
						   : QB_QUALITY_GOOD;
}

/*
 * Mains lies in the middle of EMG's band, and with no hum to lock to the oscillator follows the
 * muscles. So what it subtracts is left in until that is clearly the larger part.
 */
static void remove_hum(struct qb_emg_channel *channel, const int32_t *passed, int32_t *clean)
{
	int32_t counts[QB_EMG_BLOCK], with_hum = 0, without_hum = 0;

	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		counts[i] = SATURATE(passed[i] >> QB_EMG_FRACTION_BITS, QB_EMG_BITS);
		with_hum += abs(counts[i]);
	}
	qb_hum_remove_at_500_hz(&channel->hum, counts);
	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		const int32_t count = SATURATE(counts[i], QB_EMG_BITS);
		const int32_t sample =
			channel->humming ? count * COUNT + (passed[i] & (COUNT - 1)) : passed[i];

		without_hum += abs(count);
		clean[i * QB_EMG_COUNT] = SATURATE(sample, QB_EMG_BITS);
	}
	follow(&channel->with_hum, with_hum * COUNT);
	follow(&channel->without_hum, without_hum * COUNT);
	channel->humming =
		channel->without_hum < channel->with_hum / 8 * (channel->humming ? 8 : 5);
}

static void judge(struct qb_emg_channel *channel, enum qb_quality_state fault)
{
	if (fault != QB_QUALITY_GOOD) {
		channel->fault = fault;
		channel->hold = HOLD_BLOCKS;
	} else if (channel->hold && !--channel->hold) {
		channel->fault = QB_QUALITY_GOOD;
	}
}

void qb_emg_front_end_start(struct qb_emg_front_end *front_end, uint8_t channels)
{
	memset(front_end, 0, sizeof(*front_end));
	front_end->channels = channels;
}

void qb_emg_front_end_put(struct qb_emg_front_end *front_end, int32_t *rows, uint8_t leads_off)
{
	front_end->unusable = 0;
	for (unsigned int n = 0; n < QB_EMG_COUNT; n++) {
		struct qb_emg_channel *channel = &front_end->each[n];
		int32_t passed[QB_EMG_BLOCK];

		if (!(front_end->channels & 1u << n)) {
			continue;
		}
		if (!front_end->age) {
			/* As if the electrodes' offset had always been there. */
			channel->in[0] = channel->in[1] = SATURATE(rows[n], QB_EMG_BITS);
			qb_hum_start(&channel->hum, QB_EMG_RATE_HZ, 0);
		}

		const enum qb_quality_state fault = high_pass(channel, rows + n, passed);

		remove_hum(channel, passed, rows + n);
		judge(channel, leads_off & 1u << n ? QB_QUALITY_LOOSE : fault);
		front_end->unusable |= channel->fault ? 1u << n : 0;
	}
	front_end->age += front_end->age < SETTLING_BLOCKS;
	front_end->settled |= front_end->age >= LOCKING_BLOCKS;
}

struct qb_emg_quality qb_emg_front_end_quality(const struct qb_emg_front_end *front_end,
					       unsigned int n)
{
	const struct qb_emg_channel *channel = &front_end->each[n];
	const int32_t size = channel->humming ? channel->without_hum : channel->with_hum;
	/* The RMS of Gaussian noise is 5/4 of its mean size. */
	struct qb_emg_quality quality = {channel->fault, 0, (uint32_t)size / 4 * 5 / COUNT, 0};

	if (channel->humming) {
		quality.mains_hz = (uint8_t)qb_hum_mains_hz(&channel->hum);
		quality.hum = (uint32_t)qb_hum_rms(&channel->hum);
	}
	if (!quality.state && quality.mains_hz) {
		quality.state = QB_QUALITY_HUMMING;
	}
	return quality;
}

bool qb_emg_suffices(uint8_t channels, uint8_t unusable)
{
	return !unusable || 2 * count_bits(unusable) < count_bits(channels);
}
