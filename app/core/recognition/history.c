/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/history.h>

#include <stdlib.h>

#include "../integers.h"

#define ROW(channel, row) (((row) * QB_CHANNEL_COUNT + (channel)) * QB_MAX_WINDOW_FRAMES)
#define DETAILS           (1u << QB_FEATURE_D1 | 1u << QB_FEATURE_D2)
/* The mean of fewer channels would hold too much of the gesture. */
#define LEAST_SHARING     4

/* Second-order notches with Q = 5, in which b2 = b0 and a1 = b1. Unity is 1 << 14. */
#define UNITY          (1 << 14)
#define NOTCH_FRACTION 256
static const struct coefficients {
	int32_t b0, b1, a2;
} notch_50_hz = {14478, -7494, 12572}, notch_60_hz = {14144, 0, 11904};

static int16_t notch(struct qb_notch *state, const struct coefficients *c, int16_t sample)
{
	const int32_t in = sample * NOTCH_FRACTION;
	const int64_t sum = (int64_t)c->b0 * (in + state->in[1]) +
			    (int64_t)c->b1 * (state->in[0] - state->out[0]) -
			    (int64_t)c->a2 * state->out[1];
	const int32_t out = (int32_t)(sum / UNITY);

	*state = (struct qb_notch){{in, state->in[0]}, {out, state->out[0]}};
	return saturate(out / NOTCH_FRACTION);
}

static void apply_notch(struct qb_history *history, unsigned int channel, const int16_t *samples,
			int16_t *filtered)
{
	const struct coefficients *c = history->window.notch_hz == 50 ? &notch_50_hz : &notch_60_hz;
	struct qb_notch *state = &history->notches[channel - QB_QVAR_0];

	if (!history->primed) {
		const int32_t level = samples[0] * NOTCH_FRACTION;

		*state = (struct qb_notch){{level, level}, {level, level}};
	}
	for (unsigned int i = 0; i < QB_FRAME_SAMPLES; i++) {
		filtered[i] = notch(state, c, samples[i]);
	}
}

static void store(struct qb_history *history, unsigned int row, int32_t value)
{
	history->rows[row + history->oldest] = saturate(value);
	if (!history->primed) {
		for (unsigned int i = 0; i < history->frames; i++) {
			history->rows[row + i] = saturate(value);
		}
	}
}

static void store_details(struct qb_history *history, unsigned int channel, const int16_t *x)
{
	const int64_t first = x[0] - x[1];
	const int64_t second = x[2] - x[3];

	store(history, ROW(channel, QB_HISTORY_D1),
	      root_of((uint32_t)((first * first + second * second) / 8)));
	store(history, ROW(channel, QB_HISTORY_D2), abs(x[0] + x[1] - x[2] - x[3]) / 4);
}

void qb_history_init(struct qb_history *history, const struct qb_window *window)
{
	history->window = *window;
	history->frames = (uint8_t)(window->segments * window->segment_frames);
	history->oldest = 0;
	history->primed = false;
	qb_front_end_start(&history->front_end, window->channels);
}

void qb_history_put(struct qb_history *history, const struct qb_frame *frame)
{
	const struct qb_window window = history->window;
	struct qb_clean_frame clean;

	if (window.options & QB_WINDOW_HUM) {
		qb_front_end_put(&history->front_end, frame, &clean);
	}
	for (unsigned int channel = 0; channel < QB_CHANNEL_COUNT; channel++) {
		const int16_t *x = frame->samples[channel];
		int16_t filtered[QB_FRAME_SAMPLES];

		if (!(window.channels & 1u << channel)) {
			continue;
		}
		if (window.notch_hz && channel >= QB_QVAR_0) {
			apply_notch(history, channel, x, filtered);
			x = filtered;
		}

		/* A shift rounds the same way at any offset, which a division does not. */
		int32_t mean = (x[0] + x[1] + x[2] + x[3] + 2) >> 2;
		const unsigned int row = ROW(channel, QB_HISTORY_MEAN);

		if (window.options & QB_WINDOW_HUM && channel >= QB_QVAR_0) {
			x = clean.samples[channel - QB_QVAR_0];
			mean = clean.smoothed[channel - QB_QVAR_0];
		}
		if (history->primed) {
			history->sums[channel] += mean - history->rows[row + history->oldest];
		} else {
			history->sums[channel] = mean * history->frames;
		}
		store(history, row, mean);
		if (window.features & DETAILS) {
			store_details(history, channel, x);
		}
	}
	history->oldest = (uint8_t)((history->oldest + 1) % history->frames);
	history->primed = true;
}

uint16_t qb_history_unusable(const struct qb_history *history)
{
	return history->window.options & QB_WINDOW_ELECTRODES ? history->front_end.unusable : 0;
}

uint16_t qb_history_sharing(const struct qb_history *history)
{
	const uint16_t usable =
		history->window.channels & QB_QVAR_CHANNELS & ~qb_history_unusable(history);

	return history->window.options & QB_WINDOW_ELECTRODES && count_bits(usable) >= LEAST_SHARING
		       ? usable
		       : 0;
}

const int16_t *qb_history_row(const struct qb_history *history, unsigned int channel,
			      enum qb_history_row row)
{
	return &history->rows[ROW(channel, row)];
}
