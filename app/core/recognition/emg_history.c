/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/emg_history.h>

#include <stdlib.h>
#include <string.h>

#include "../integers.h"

/* A divisor is cut to this, so that a dividend of a few times as much can be made a share. */
#define DIVISOR_BITS 19

/* 256 times the base-2 logarithm, to within 2. */
static int32_t logarithm(uint32_t value)
{
	int32_t octave = 31;

	for (int step = 16; step; step /= 2) {
		if (!(value >> (32 - step))) {
			value <<= step;
			octave -= step;
		}
	}

	const int32_t part = value >> 23 & 0xff;

	return 256 * octave + part + (part * (256 - part) * 89 >> 16);
}

static void end_segment(struct qb_emg_history *history)
{
	const struct qb_emg_window *window = &history->meter.window;
	const unsigned int kinds = count_bits(window->features);
	const size_t width = qb_emg_width(window);
	const int32_t quiet = (int32_t)window->quiet * history->segment_frames;
	int16_t *const row = history->rows + history->oldest * width;
	int16_t *out = row;
	int32_t level = 0;

	for (unsigned int n = 0; n < QB_EMG_COUNT; n++) {
		const int32_t strength = history->sums[0][n] + quiet;
		unsigned int shift = 0;

		if (!(window->channels & 1u << n)) {
			continue;
		}
		while (strength >> shift >> DIVISOR_BITS) {
			shift++;
		}
		*out = (int16_t)(logarithm((uint32_t)strength) - logarithm((uint32_t)quiet));
		level += *out++;
		for (unsigned int kind = 1; kind < kinds; kind++) {
			const int32_t sum =
				SATURATE(history->sums[kind][n] >> shift, DIVISOR_BITS + 4);

			*out++ = saturate(sum * QB_EMG_WHOLE_SHARE / (strength >> shift));
		}
	}
	level /= (int32_t)count_bits(window->channels);
	for (int16_t *own = row; own != out; own += kinds) {
		*own -= (int16_t)level;
	}
	*out = (int16_t)level;
	memset(history->sums, 0, sizeof(history->sums));
	history->frames = 0;
	history->oldest = (uint8_t)((history->oldest + 1) % history->segments);
}

size_t qb_emg_width(const struct qb_emg_window *emg)
{
	return (count_bits(emg->channels) * count_bits(emg->features) + 2) & ~1u;
}

bool qb_emg_supported(const struct qb_emg_window *emg, const struct qb_window *window)
{
	struct qb_window other = *window;

	if (!other.channels) {
		other.channels = 1u << QB_ACC_X;
		other.features = 1u << QB_FEATURE_MV;
	}
	return qb_features_supported(&other) && emg->channels &&
	       emg->features & 1u << QB_EMG_FEATURE_MAV &&
	       !(emg->features >> QB_EMG_FEATURE_COUNT) && emg->quiet >= 1 &&
	       emg->quiet <= QB_EMG_MAX_QUIET &&
	       (qb_features_width(window) + qb_emg_width(emg)) * window->segments <=
		       QB_MAX_FEATURES;
}

void qb_emg_history_init(struct qb_emg_history *history, const struct qb_emg_window *emg,
			 const struct qb_window *window)
{
	memset(history, 0, sizeof(*history));
	qb_emg_meter_start(&history->meter, emg);
	history->segments = window->segments;
	history->segment_frames = window->segment_frames;
}

void qb_emg_history_put(struct qb_emg_history *history, const struct qb_emg_frame *frame)
{
	qb_emg_meter_put(&history->meter, frame);
	qb_emg_history_add(history, &history->meter.measures[0][0]);
}

void qb_emg_history_add(struct qb_emg_history *history, const int32_t *measures)
{
	const unsigned int count = count_bits(history->meter.window.features) * QB_EMG_COUNT;
	int32_t *sums = &history->sums[0][0];

	for (unsigned int i = 0; i < count; i++) {
		sums[i] += measures[i];
	}
	for (unsigned int n = 0; n < QB_EMG_COUNT; n++) {
		history->fast[n] += (measures[n] - history->fast[n] + 2) >> 2;
		history->slow[n] += (measures[n] - history->slow[n] + 8) >> 4;
	}
	if (++history->frames == history->segment_frames) {
		end_segment(history);
	}
}

void qb_emg_history_append(const struct qb_emg_history *history, int16_t *features, size_t width)
{
	const size_t own = qb_emg_width(&history->meter.window);

	/* The last row first, since each moves further than the one before. */
	for (size_t segment = history->segments; segment--;) {
		const size_t at = (history->oldest + segment) % history->segments;
		int16_t *row = features + segment * (width + own);

		memmove(row, features + segment * width, width * sizeof(*row));
		memcpy(row + width, history->rows + at * own, own * sizeof(*row));
	}
}

int32_t qb_emg_gate_change(const struct qb_emg_history *history, unsigned int channel)
{
	const int32_t fast = history->fast[channel], slow = history->slow[channel];
	const int32_t change = abs(fast - slow) - (fast < slow ? fast : slow) / 2;

	return change > 0 ? change : 0;
}

bool qb_emg_gate_test(const struct qb_emg_gate *gate, const struct qb_emg_history *history)
{
	for (unsigned int n = 0; n < QB_EMG_COUNT; n++) {
		if (gate->floors[n] && (uint32_t)qb_emg_gate_change(history, n) > gate->floors[n]) {
			return true;
		}
	}
	return false;
}
