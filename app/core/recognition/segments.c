/* SPDX-License-Identifier: Apache-2.0 */

#include "segments.h"

#include <stdlib.h>

#include "../integers.h"

#define HAS(features, name) ((features) & 1u << QB_FEATURE_##name)
#define PROTOTYPE           (1u << QB_FEATURE_MAV | 1u << QB_FEATURE_MV)
#define DEFAULT             (PROTOTYPE | 1u << QB_FEATURE_WL)

/* One segment of a row, copied to `spare` if the ring wraps inside it. */
static const int16_t *segment_at(const struct qb_history *history, const int16_t *row,
				 unsigned int start, int16_t *spare)
{
	if (start + history->window.segment_frames <= history->frames) {
		return row + start;
	}
	for (unsigned int i = 0; i < history->window.segment_frames; i++) {
		spare[i] = row[(start + i) % history->frames];
	}
	return spare;
}

static int32_t rms(const int16_t *x, int count, int32_t centre)
{
	uint64_t sum = 0;

	for (int i = 0; i < count; i++) {
		sum += (uint64_t)((int64_t)(x[i] - centre) * (x[i] - centre));
	}
	return root_of((uint32_t)(sum / (unsigned int)count));
}

/* The third Haar level: the RMS of half the sum, or difference, of each pair of frames. */
static int32_t paired_rms(const int16_t *x, int count, int sign, int32_t centre)
{
	int16_t halves[QB_MAX_SEGMENT_FRAMES / 2];

	for (int i = 0; i < count / 2; i++) {
		halves[i] = (int16_t)((x[2 * i] + sign * x[2 * i + 1]) >> 1);
	}
	return rms(halves, count / 2, centre);
}

static int32_t zero_crossings(const int16_t *x, int count, int32_t centre)
{
	int32_t crossings = 0;

	for (int i = 1; i < count; i++) {
		crossings += (x[i] < centre) != (x[i - 1] < centre);
	}
	return crossings;
}

static int32_t slope_sign_changes(const int16_t *x, int count)
{
	int32_t changes = 0;

	for (int i = 2; i < count; i++) {
		changes += (int64_t)(x[i - 1] - x[i - 2]) * (x[i] - x[i - 1]) < 0;
	}
	return changes;
}

/* Everything after the waveform length, for the segment `x` that begins at `start`. */
static void compute_rare(const struct qb_history *history, unsigned int channel, unsigned int start,
			 const int16_t *x, int32_t centre, int16_t *out)
{
	const unsigned int features = history->window.features;
	const int count = history->window.segment_frames;
	int16_t spare[QB_MAX_SEGMENT_FRAMES];

	if (HAS(features, ZC)) {
		*out++ = saturate(zero_crossings(x, count, centre));
	}
	if (HAS(features, SSC)) {
		*out++ = saturate(slope_sign_changes(x, count));
	}
	for (unsigned int level = 0; level < 2; level++) {
		const int16_t *row = qb_history_row(history, channel, QB_HISTORY_D1 + level);

		if (features & 1u << (QB_FEATURE_D1 + level)) {
			*out++ = saturate(rms(segment_at(history, row, start, spare), count, 0));
		}
	}
	if (HAS(features, D3)) {
		*out++ = saturate(paired_rms(x, count, -1, 0));
	}
	if (HAS(features, A3)) {
		*out = saturate(paired_rms(x, count, 1, centre));
	}
}

SPECIALISED void compute_segments(const struct qb_history *history, unsigned int channel,
				  const struct qb_shared *shared, int16_t *out, size_t width,
				  int32_t *strengths, unsigned int features, int count,
				  bool invariant)
{
	const int16_t *row = qb_history_row(history, channel, QB_HISTORY_MEAN);
	const int16_t *less = shared ? shared->means : NULL;
	const int32_t *end = strengths + history->window.segments;
	const int frames = history->frames;
	const int32_t total = shared ? clamp(history->sums[channel] - shared->sum,
					     INT16_MIN * frames, INT16_MAX * frames)
				     : history->sums[channel];
	/* The bias keeps the dividend positive, so that rounding does not depend on the offset. */
	const int32_t centre = invariant ? (total - INT16_MIN * frames) / frames + INT16_MIN : 0;
	int16_t spare[QB_MAX_SEGMENT_FRAMES];

	for (int start = history->oldest; strengths != end; strengths++, out += width) {
		const int16_t *x = start + count <= frames
					   ? row + start
					   : segment_at(history, row, (unsigned int)start, spare);
		int32_t absolute = 0, sum = 0, length = 0;
		int16_t *next = out;

		if (shared) {
			for (int i = 0; i < count; i++) {
				spare[i] = saturate(x[i] - *less++);
			}
			x = spare;
		}
		for (int i = 0; i < count; i++) {
			sum += x[i] - centre;
			absolute += abs(x[i] - centre);
			length += i ? abs(x[i] - x[i - 1]) : 0;
		}
		if (invariant) {
			*strengths += absolute / count;
		}
		if (HAS(features, MAV)) {
			*next++ = saturate(absolute / count);
		}
		if (HAS(features, MV)) {
			*next++ = saturate(sum / count);
		}
		if (HAS(features, RMS)) {
			*next++ = saturate(rms(x, count, centre));
		}
		if (HAS(features, WL)) {
			*next++ = saturate(length / count);
		}
		if (features >> QB_FEATURE_ZC) {
			compute_rare(history, channel, (unsigned int)start, x, centre, next);
		}
		start += start + count < frames ? count : count - frames;
	}
}

void qb_segments_compute(const struct qb_history *history, unsigned int channel,
			 const struct qb_shared *shared, int16_t *out, size_t width,
			 int32_t *strengths)
{
	const struct qb_window w = history->window;
	const bool invariant = w.options & QB_WINDOW_INVARIANT;
	const bool by_default = w.segment_frames == 6 && w.features == DEFAULT && invariant;

	/* The two recipes get code of their own, with the loops unrolled. */
	if (w.segment_frames == 6 && w.features == PROTOTYPE && !invariant) {
		compute_segments(history, channel, NULL, out, width, strengths, PROTOTYPE, 6,
				 false);
	} else if (by_default && !shared) {
		compute_segments(history, channel, NULL, out, width, strengths, DEFAULT, 6, true);
	} else if (by_default) {
		compute_segments(history, channel, shared, out, width, strengths, DEFAULT, 6, true);
	} else {
		compute_segments(history, channel, shared, out, width, strengths, w.features,
				 w.segment_frames, invariant);
	}
}
