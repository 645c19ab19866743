/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/features.h>

#include <stdlib.h>
#include <string.h>

#include "../integers.h"
#include "segments.h"

#define COUNTS             (1u << QB_FEATURE_ZC | 1u << QB_FEATURE_SSC)
#define PAIRED             (1u << QB_FEATURE_D3 | 1u << QB_FEATURE_A3)
#define MAX_SEGMENTS       32
#define INVARIANT(window)  ((window)->options & QB_WINDOW_INVARIANT)
#define ELECTRODES(window) ((window)->options & QB_WINDOW_ELECTRODES)
#define WEIGHT_BITS        15
#define WHOLE_WEIGHT       (1 << WEIGHT_BITS)
#define QVAR_NOISE         40

/* Channels that share a unit. A signal under `noise` counts is not amplified any further. */
static const struct group {
	uint16_t channels;
	int16_t noise;
} groups[] = {{QB_ACC_CHANNELS, 160}, {QB_GYRO_CHANNELS, 200}, {QB_QVAR_CHANNELS, QVAR_NOISE}};
#define GROUP_COUNT (sizeof(groups) / sizeof(groups[0]))

/* 256 times the base-2 logarithm, in straight lines between the powers of two. */
static int16_t logarithm(uint32_t value)
{
	unsigned int octave = 0;

	for (unsigned int step = 16; step; step /= 2) {
		octave += value >> (octave + step) ? step : 0;
	}
	return (int16_t)(256 * octave + (value << 8 >> octave) - 256);
}

/* The mean of the sharing channels. The logarithm of its strength goes to `column`. */
static void compute_shared(const struct qb_history *history, struct qb_shared *shared,
			   int16_t *column, size_t width)
{
	const unsigned int sharing = qb_history_sharing(history);
	const int frames = history->frames, length = history->window.segment_frames;
	const int16_t *rows[QB_SENSOR_COUNT];
	int32_t weights[QB_SENSOR_COUNT];

	/* Weights, in place of a test for each channel and frame. */
	for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
		rows[sensor] = qb_history_row(history, QB_QVAR_0 + sensor, QB_HISTORY_MEAN);
		weights[sensor] = sharing & 1u << (QB_QVAR_0 + sensor)
					  ? WHOLE_WEIGHT / (int32_t)count_bits(sharing)
					  : 0;
	}
	shared->sum = 0;
	for (int i = 0, at = history->oldest; i < frames; i++, at = at + 1 < frames ? at + 1 : 0) {
		int32_t sum = 0;

		for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
			sum += weights[sensor] * rows[sensor][at];
		}
		shared->means[i] = (int16_t)(sum >> WEIGHT_BITS);
		shared->sum += shared->means[i];
	}

	const int32_t centre = shared->sum / frames;

	for (const int16_t *x = shared->means; x != shared->means + frames; column += width) {
		int32_t absolute = 0;

		for (int i = 0; i < length; i++) {
			absolute += abs(*x++ - centre);
		}
		*column = logarithm((uint32_t)(absolute / length + QVAR_NOISE));
	}
}

/* Fills the columns of a group of channels. Returns the column after them. */
static int16_t *compute_group(const struct qb_history *history, unsigned int channels,
			      const struct qb_shared *shared, int16_t *out, size_t width,
			      int32_t *strengths)
{
	const size_t kinds = count_bits(history->window.features);
	const unsigned int unusable = qb_history_unusable(history);

	for (unsigned int channel = 0; channels >> channel; channel++) {
		if (unusable & channels & 1u << channel) {
			for (size_t row = 0; row < history->window.segments; row++) {
				memset(out + row * width, 0, kinds * sizeof(*out));
			}
		} else if (channels & 1u << channel) {
			qb_segments_compute(history, channel, shared, out, width, strengths);
		}
		out += channels & 1u << channel ? kinds : 0;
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
		struct qb_shared shared;

		if (!channels) {
			continue;
		}
		for (unsigned int segment = 0; segment < window->segments; segment++) {
			strengths[segment] = 0;
		}
		if (shares) {
			compute_shared(history, &shared, level + 1, width);
		}
		features = compute_group(history, channels, shares ? &shared : NULL, features,
					 width, strengths);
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
