/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/features.h>

#include <stdlib.h>
#include <string.h>

#include "../integers.h"

#define HAS(features, name) ((features) & 1u << QB_FEATURE_##name)
#define COUNTS              (1u << QB_FEATURE_ZC | 1u << QB_FEATURE_SSC)
#define PAIRED              (1u << QB_FEATURE_D3 | 1u << QB_FEATURE_A3)
#define PROTOTYPE           (1u << QB_FEATURE_MAV | 1u << QB_FEATURE_MV)
#define DEFAULT             (PROTOTYPE | 1u << QB_FEATURE_WL)
#define MAX_SEGMENTS        32
#define INVARIANT(window)   ((window)->options & QB_WINDOW_INVARIANT)
#define ELECTRODES(window)  ((window)->options & QB_WINDOW_ELECTRODES)
#define QVAR_NOISE          40

/* Channels that share a unit. A signal under `noise` counts is not amplified any further. */
static const struct group {
	uint16_t channels;
	int16_t noise;
} groups[] = {{QB_ACC_CHANNELS, 160}, {QB_GYRO_CHANNELS, 200}, {QB_QVAR_CHANNELS, QVAR_NOISE}};
#define GROUP_COUNT (sizeof(groups) / sizeof(groups[0]))

/* A window of means in the order of the history's ring, and their sum. */
struct row {
	const int16_t *means;
	int32_t sum;
};

/* 256 times the base-2 logarithm, in straight lines between the powers of two. */
static int16_t logarithm(uint32_t value)
{
	unsigned int octave = 0;

	for (unsigned int step = 16; step; step /= 2) {
		octave += value >> (octave + step) ? step : 0;
	}
	return (int16_t)(256 * octave + (value << 8 >> octave) - 256);
}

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
				  struct row row, int16_t *out, size_t width, int32_t *strengths,
				  unsigned int features, int count, bool invariant)
{
	const int32_t *end = strengths + history->window.segments;
	const int frames = history->frames;
	/* The bias keeps the dividend positive, so that rounding does not depend on the offset. */
	const int32_t centre = invariant ? (row.sum - INT16_MIN * frames) / frames + INT16_MIN : 0;
	int16_t spare[QB_MAX_SEGMENT_FRAMES];

	for (int start = history->oldest; strengths != end; strengths++, out += width) {
		const int16_t *x = start + count <= frames ? row.means + start
							   : segment_at(history, row.means,
									(unsigned int)start, spare);
		int32_t absolute = 0, sum = 0, length = 0;
		int16_t *next = out;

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

/* Fills a channel's columns, and adds its mean absolute values to `strengths`. */
static void compute_channel(const struct qb_history *history, unsigned int channel, struct row row,
			    int16_t *out, size_t width, int32_t *strengths)
{
	const struct qb_window w = history->window;

	/* The two recipes get code of their own, with the loops unrolled. */
	if (w.segment_frames == 6 && w.features == PROTOTYPE && !INVARIANT(&w)) {
		compute_segments(history, channel, row, out, width, strengths, PROTOTYPE, 6, false);
	} else if (w.segment_frames == 6 && w.features == DEFAULT && INVARIANT(&w)) {
		compute_segments(history, channel, row, out, width, strengths, DEFAULT, 6, true);
	} else {
		compute_segments(history, channel, row, out, width, strengths, w.features,
				 w.segment_frames, INVARIANT(&w));
	}
}

/* The mean of the sharing channels. The logarithm of its strength goes to `column`. */
static void compute_shared(const struct qb_history *history, int16_t *shared, int16_t *column,
			   size_t width)
{
	const unsigned int sharing = qb_history_sharing(history);
	const int16_t *rows[QB_SENSOR_COUNT];
	int32_t strengths[MAX_SEGMENTS] = {0};
	struct row row = {shared, 0};
	int count = 0;

	for (unsigned int channel = QB_QVAR_0; channel < QB_CHANNEL_COUNT; channel++) {
		if (sharing & 1u << channel) {
			rows[count++] = qb_history_row(history, channel, QB_HISTORY_MEAN);
		}
	}
	for (unsigned int i = 0; i < history->frames; i++) {
		int32_t sum = 0;

		for (int each = 0; each < count; each++) {
			sum += rows[each][i];
		}
		shared[i] = (int16_t)(count ? sum / count : 0);
		row.sum += shared[i];
	}
	compute_segments(history, 0, row, column, width, strengths, 0,
			 history->window.segment_frames, true);
	for (unsigned int segment = 0; segment < history->window.segments; segment++) {
		column[segment * width] = logarithm((uint32_t)(strengths[segment] + QVAR_NOISE));
	}
}

/* Fills the columns of a group of channels. `shared`, if any, is taken from each. */
static int16_t *compute_group(const struct qb_history *history, unsigned int channels,
			      const int16_t *shared, int16_t *out, size_t width, int32_t *strengths)
{
	const size_t kinds = count_bits(history->window.features);
	const unsigned int unusable = qb_history_unusable(history);
	int16_t own[QB_MAX_WINDOW_FRAMES];

	for (unsigned int channel = 0; channels >> channel; channel++) {
		if (!(channels & 1u << channel)) {
			continue;
		}

		struct row row = {qb_history_row(history, channel, QB_HISTORY_MEAN),
				  history->sums[channel]};

		if (shared) {
			row.sum = 0;
			for (unsigned int i = 0; i < history->frames; i++) {
				own[i] = saturate(row.means[i] - shared[i]);
				row.sum += own[i];
			}
			row.means = own;
		}
		if (unusable & 1u << channel) {
			for (unsigned int segment = 0; segment < history->window.segments;
			     segment++) {
				memset(out + segment * width, 0, kinds * sizeof(*out));
			}
		} else {
			compute_channel(history, channel, row, out, width, strengths);
		}
		out += kinds;
	}
	return out;
}

/* Divides a group's columns by its strength, and gives that strength a column of its own. */
static void normalise(const struct qb_window *window, const struct group *group,
		      const int32_t *strengths, int16_t *columns, int16_t *level, size_t width)
{
	const int channels = (int)count_bits(window->channels & group->channels);
	const size_t kinds = count_bits(window->features);
	int32_t strength = 0;

	for (unsigned int segment = 0; segment < window->segments; segment++) {
		strength += strengths[segment];
		level[segment * width] =
			logarithm((uint32_t)(strengths[segment] / channels + group->noise));
	}
	strength = strength / (channels * window->segments) + group->noise;

	for (unsigned int rest = window->features; rest; rest &= rest - 1, columns++) {
		if (rest & -rest & COUNTS) {
			continue;
		}
		for (int channel = 0; channel < channels; channel++) {
			int16_t *value = columns + (size_t)channel * kinds;

			for (unsigned int left = window->segments; left--; value += width) {
				*value = saturate(*value * QB_UNIT_STRENGTH / strength);
			}
		}
	}
}

size_t qb_features_width(const struct qb_window *window)
{
	size_t width = count_bits(window->channels) * count_bits(window->features);

	for (size_t i = 0; i < GROUP_COUNT; i++) {
		width += INVARIANT(window) && (window->channels & groups[i].channels);
	}
	width += ELECTRODES(window) != 0;
	/* An even width keeps a convolution's rows aligned, which the kernels are faster on. */
	return width + (INVARIANT(window) && width % 2);
}

static bool options_are_sound(const struct qb_window *window)
{
	switch (window->options) {
	case 0:
	case QB_WINDOW_INVARIANT:
		return true;
	case QB_WINDOW_HUM:
	case QB_WINDOW_HUM | QB_WINDOW_INVARIANT:
	case QB_WINDOW_HUM | QB_WINDOW_INVARIANT | QB_WINDOW_ELECTRODES:
		return window->channels & QB_QVAR_CHANNELS && !window->notch_hz;
	default:
		return false;
	}
}

bool qb_features_supported(const struct qb_window *window)
{
	const unsigned int frames = window->segments * window->segment_frames;

	return window->channels && window->channels <= QB_ALL_CHANNELS && window->features &&
	       window->features < 1u << QB_FEATURE_COUNT && options_are_sound(window) &&
	       (window->notch_hz == 0 || window->notch_hz == 50 || window->notch_hz == 60) &&
	       frames >= QB_MIN_WINDOW_FRAMES && frames <= QB_MAX_WINDOW_FRAMES &&
	       window->segments <= MAX_SEGMENTS &&
	       window->segment_frames <= QB_MAX_SEGMENT_FRAMES &&
	       !(window->features & PAIRED && window->segment_frames % 2) &&
	       qb_features_width(window) * window->segments <= QB_MAX_FEATURES;
}

void qb_features_compute(const struct qb_history *history, int16_t *features)
{
	const struct qb_window *window = &history->window;
	const size_t width = qb_features_width(window);
	const size_t kinds = count_bits(window->features);
	const int16_t *row_end = features + width;
	int16_t *level = features + kinds * count_bits(window->channels);

	for (const struct group *group = groups; group != groups + GROUP_COUNT; group++) {
		const unsigned int channels = window->channels & group->channels;
		int16_t *first = features;
		const bool shares = ELECTRODES(window) && group->channels == QB_QVAR_CHANNELS;
		int32_t strengths[MAX_SEGMENTS];
		int16_t shared[QB_MAX_WINDOW_FRAMES];

		if (!channels) {
			continue;
		}
		for (unsigned int segment = 0; segment < window->segments; segment++) {
			strengths[segment] = 0;
		}
		if (shares) {
			compute_shared(history, shared, level + 1, width);
		}
		features = compute_group(history, channels, shares ? shared : NULL, features, width,
					 strengths);
		if (INVARIANT(window)) {
			normalise(window, group, strengths, first, level, width);
			level += 1 + shares;
		}
	}
	for (size_t row = 0; level != row_end && row < window->segments; row++) {
		level[row * width] = 0;
	}
}

void qb_features_quantise(const int16_t *features, size_t rows, size_t width,
			  const struct qb_scale *scales, int8_t zero, int8_t *input)
{
	for (size_t column = 0; column < width; column++) {
		const struct qb_scale scale = scales[column];
		const int64_t bias = (2 * zero + 1) * (1 << (QB_SCALE_SHIFT - 1)) -
				     (int64_t)scale.offset * scale.gain;

		for (size_t i = column; i < rows * width; i += width) {
			const int32_t value =
				(int32_t)((bias + (int64_t)features[i] * scale.gain) >>
					  QB_SCALE_SHIFT);

			input[i] = (int8_t)SATURATE(value, 8);
		}
	}
}
