/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Mains lies in the middle of EMG's band, so a burst would shake an oscillator like that of
 * qb/hum.h off its lock. Notches have no lock to lose. Every channel shares the converter's clock,
 * so they are tuned together, and they are always there, so that hum does not change the features.
 */

#include <qb/emg_front_end.h>

#include <stdlib.h>
#include <string.h>

#include "../integers.h"

#define UNITY_BITS 30
#define FIXED(x)   ((int32_t)((x) * (1 << UNITY_BITS)))

/* Within the filters a count has so many bits below it, and a sample so many in all. */
#define FINE_BITS   6
#define SAMPLE_BITS 29
#define TAPS        2

#define HARMONICS    5
/* Of a notch's poles. It starts wide, to find the mains and to stop ringing soon. */
#define FIRST_RADIUS FIXED(0.78)
#define RADIUS       FIXED(0.95) /* 8 Hz wide */
/* The cosines at 55 Hz, and at 47 and 63 Hz, which no mains goes beyond. */
#define MIDDLE       FIXED(0.77051)
#define LOWEST       FIXED(0.83060)
#define HIGHEST      FIXED(0.70265)

/* Times are in blocks, of 16 ms. */
#define WIDE_BLOCKS      8
#define NARROWING_BLOCKS 4
#define SETTLING_BLOCKS  (WIDE_BLOCKS + NARROWING_BLOCKS)
#define FLAT_BLOCKS      16
#define HOLD_BLOCKS      32

/* Of second order, with b2 = b0, and with a1 and a2 negated. */
struct filter {
	int32_t b0, b1, a1, a2;
};

/* What the channels say about the tuning: sums of products. */
struct evidence {
	int64_t hum, left, both;
};

_Static_assert(QB_EMG_RATE_HZ == 500, "the coefficients are for this rate");
_Static_assert(QB_EMG_FILTERS == HARMONICS + 2, "the fundamental has two notches");

/* Butterworth's, at 20 Hz. */
static const struct filter high_pass = {898817674, -2 * 898817674, 1768946685, -752582188};

static int32_t times(int32_t a, int32_t b)
{
	return (int32_t)((int64_t)a * b >> UNITY_BITS);
}

/* The second notch at the fundamental takes what the first lets by while the hum swells. */
static void design(struct filter *filters, int32_t fundamental, int32_t radius)
{
	const int32_t square = times(radius, radius), gain = FIXED(0.5) + square / 2;
	int32_t cosine = fundamental, before = FIXED(1);

	filters[0] = high_pass;
	for (int harmonic = 1; harmonic <= HARMONICS; harmonic++) {
		const int32_t next = 2 * times(fundamental, cosine) - before;

		filters[harmonic] = (struct filter){gain, -2 * times(gain, cosine),
						    2 * times(radius, cosine), -square};
		before = cosine;
		cosine = next;
	}
	filters[HARMONICS + 1] = filters[1];
}

/* `x` and `y` each have the filter's taps, and then the block. */
NOT_INLINED void apply(const struct filter *filter, const int32_t *restrict x, int32_t *restrict y)
{
	const struct filter f = *filter;

	UNROLLED
	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		const int64_t sum = FIXED(0.5) + (int64_t)f.b0 * (x[i] + x[i + 2]) +
				    (int64_t)f.b1 * x[i + 1] + (int64_t)f.a1 * y[i + 1] +
				    (int64_t)f.a2 * y[i];

		y[i + 2] = SATURATE((int32_t)(sum >> UNITY_BITS), SAMPLE_BITS);
	}
}

static void follow(int32_t *level, int32_t sum, bool at_once)
{
	*level += (sum / QB_EMG_BLOCK - *level) >> (at_once ? 0 : 3);
}

/* Returns the channel's fault in this block, or QB_QUALITY_GOOD. */
static enum qb_quality_state read_block(struct qb_emg_channel *channel, const int32_t *rows,
					int32_t *x)
{
	int32_t changes = 0;
	bool railed = false;

	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		const int32_t count = SATURATE(rows[i * QB_EMG_COUNT], QB_EMG_BITS);

		railed |= abs(count) >= QB_HUM_RAIL;
		x[i + TAPS] = count * (1 << FINE_BITS);
		changes |= x[i + TAPS] ^ x[i + TAPS - 1];
	}
	channel->stillness = changes ? 0 : channel->stillness + (channel->stillness < FLAT_BLOCKS);
	return railed                              ? QB_QUALITY_RAILED
	       : channel->stillness == FLAT_BLOCKS ? QB_QUALITY_FLAT
						   : QB_QUALITY_GOOD;
}

/*
 * What a notch takes out is the hum. If it is out of tune, what it leaves is the hum a quarter of a
 * cycle ahead or behind.
 */
static void gather(struct evidence *evidence, const int32_t *with_hum, const int32_t *notched,
		   const int32_t *without_harmonics)
{
	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		const int32_t hum =
			(with_hum[i] - notched[i] - with_hum[i + 2] + notched[i + 2]) >> 4;
		const int32_t left = without_harmonics[i + 1] >> 4;

		evidence->hum += (int64_t)hum * hum;
		evidence->left += (int64_t)left * left;
		evidence->both += (int64_t)hum * left;
	}
}

/* Once settled, it hardly moves unless the hum is most of the signal. */
static void tune(struct qb_emg_front_end *front_end, struct evidence evidence, int32_t radius)
{
	int64_t power = evidence.hum + evidence.left * (front_end->settled ? 32 : 1);

	for (; power >> 19; power >>= 4) {
		evidence.both >>= 4;
	}

	const int32_t error = (int32_t)evidence.both * (1 << 12) / ((int32_t)power + 1);
	const int32_t step = error * ((FIXED(1) - radius) >> 12) / (front_end->settled ? 4 : 2);

	front_end->cosine = clamp(front_end->cosine + step, HIGHEST, LOWEST);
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

static void clean(struct qb_emg_front_end *front_end, unsigned int n, const struct filter *filters,
		  int32_t *rows, bool lead_off, struct evidence *evidence)
{
	struct qb_emg_channel *channel = &front_end->each[n];
	int32_t signals[QB_EMG_FILTERS + 1][TAPS + QB_EMG_BLOCK], with_hum = 0, without_hum = 0;

	for (int i = 0; i <= QB_EMG_FILTERS; i++) {
		memcpy(signals[i], channel->taps[i], sizeof(channel->taps[i]));
	}

	const enum qb_quality_state fault = read_block(channel, rows, signals[0]);

	if (!front_end->age) {
		/* As if the electrodes' offset had always been there. */
		signals[0][0] = signals[0][1] = signals[0][TAPS];
	}
	for (int i = 0; i <= QB_EMG_FILTERS; i++) {
		if (i < QB_EMG_FILTERS) {
			apply(&filters[i], signals[i], signals[i + 1]);
		}
		memcpy(channel->taps[i], &signals[i][QB_EMG_BLOCK], sizeof(channel->taps[i]));
	}
	for (int i = 0; i < QB_EMG_BLOCK; i++) {
		const int32_t sample =
			signals[QB_EMG_FILTERS][TAPS + i] >> (FINE_BITS - QB_EMG_FRACTION_BITS);

		with_hum += abs(signals[1][TAPS + i]) >> (FINE_BITS - QB_EMG_FRACTION_BITS);
		without_hum += abs(sample);
		rows[i * QB_EMG_COUNT] = SATURATE(sample, QB_EMG_BITS);
	}
	follow(&channel->with_hum, with_hum, !front_end->settled);
	follow(&channel->without_hum, without_hum, !front_end->settled);
	judge(channel, lead_off ? QB_QUALITY_LOOSE : fault);
	if (channel->fault) {
		front_end->unusable |= 1u << n;
	} else {
		gather(evidence, signals[1], signals[2], signals[HARMONICS + 1]);
	}
}

void qb_emg_front_end_start(struct qb_emg_front_end *front_end, uint8_t channels)
{
	memset(front_end, 0, sizeof(*front_end));
	front_end->channels = channels;
	front_end->cosine = MIDDLE;
}

void qb_emg_front_end_put(struct qb_emg_front_end *front_end, int32_t *rows, uint8_t leads_off)
{
	const int32_t narrowed = clamp(front_end->age + 1 - WIDE_BLOCKS, 0, NARROWING_BLOCKS);
	const int32_t radius = FIRST_RADIUS + (RADIUS - FIRST_RADIUS) / NARROWING_BLOCKS * narrowed;
	struct filter filters[QB_EMG_FILTERS];
	struct evidence evidence = {0};

	design(filters, front_end->cosine, radius);
	front_end->unusable = 0;
	for (unsigned int n = 0; front_end->channels >> n; n++) {
		if (front_end->channels & 1u << n) {
			clean(front_end, n, filters, rows + n, leads_off & 1u << n, &evidence);
		}
	}
	tune(front_end, evidence, radius);
	front_end->age += !front_end->settled;
	front_end->settled = front_end->age == SETTLING_BLOCKS;
}

struct qb_emg_quality qb_emg_front_end_quality(const struct qb_emg_front_end *front_end,
					       unsigned int n)
{
	const struct qb_emg_channel *channel = &front_end->each[n];
	/* The RMS of noise is 5/4 of its mean size, and that of a sine 10/9. */
	struct qb_emg_quality quality = {
		.state = channel->fault,
		.noise = (uint32_t)channel->without_hum * 5 / 4 >> QB_EMG_FRACTION_BITS,
	};

	if (channel->with_hum > 2 * channel->without_hum + (1 << QB_EMG_FRACTION_BITS)) {
		quality.state = channel->fault ? channel->fault : QB_QUALITY_HUMMING;
		quality.mains_hz = front_end->cosine > MIDDLE ? 50 : 60;
		quality.hum = (uint32_t)channel->with_hum * 10 / 9 >> QB_EMG_FRACTION_BITS;
	}
	return quality;
}

bool qb_emg_suffices(uint8_t channels, uint8_t unusable)
{
	return !unusable || 2 * count_bits(unusable) < count_bits(channels);
}
