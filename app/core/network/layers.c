/* SPDX-License-Identifier: Apache-2.0 */

/* Dense layers, convolutions and pools. */

#include "operators.h"
#include "schema.h"

#define MAX_PRODUCT (1u << 15) /* of a weight and an input less its zero point */

struct extent {
	uint32_t height, width;
};

static const struct extent undilated = {1, 1};

/*
 * Reads the biases, and sees that no sum of `depth` products overflows as it is scaled. Returns
 * whether any scaling magnifies, which our own kernels cannot.
 */
static bool check_sums(struct qb_reader *r, const struct qb_tensor *weights, uint32_t depth)
{
	const uint32_t units = r->out.shape[CHANNELS];
	const bool per_unit = weights->scales.count > 1;
	struct qb_tensor biases;
	bool magnifies = false;

	qb_read_parameters(r, 2, 4, 0, &biases);
	qb_require(r, QB_FLAW_SHAPES,
		   biases.rank == 1 && biases.elements == units && depth <= MAX_DIMENSION);
	qb_require(r, QB_FLAW_SCALES, biases.scales.count == weights->scales.count);
	for (uint32_t i = 0; i < units && qb_sound(r); i++) {
		const uint32_t scale = qb_scale_product(
			r->in.scale, qb_fb_word_at(&r->fb, weights->scales, i * per_unit));
		const uint32_t stated = qb_fb_word_at(&r->fb, biases.scales, i * per_unit);
		const uint32_t bias =
			qb_fb_word_at(&r->fb, (struct qb_fb_vector){biases.data_at, units}, i);
		const uint32_t most = (bias > INT32_MAX ? 0 - bias : bias) + depth * MAX_PRODUCT;
		/* Our kernel doubles the sums that share a scale. */
		uint32_t limit = per_unit ? INT32_MAX - UINT8_MAX : 1u << 30;

		for (uint32_t out = r->out.scale; out < scale + 2 && limit; out = DOUBLED(out, 1)) {
			magnifies = true;
			limit /= 2;
		}
		/* TFLite Micro refuses a bias with another scale. */
		qb_require(r, QB_FLAW_SCALES, scale - stated + 4 <= 8 && most < limit);
	}
	return magnifies;
}

void qb_check_dense(struct qb_reader *r)
{
	struct qb_tensor weights;

	qb_read_parameters(r, 1, 1, 0, &weights);

	const uint32_t units = weights.shape[WIDTH], depth = weights.shape[CHANNELS];

	qb_require(r, QB_FLAW_SHAPES,
		   weights.rank == 2 && r->out.rank == 2 && r->out.shape[CHANNELS] == units &&
			   r->in.elements == r->out.shape[WIDTH] * depth);
	qb_require(r, QB_FLAW_OPTIONS,
		   qb_byte_option(r, DENSE_ACTIVATION) <= ACTIVATION_RELU &&
			   !qb_byte_option(r, DENSE_WEIGHTS_FORMAT) &&
			   !qb_byte_option(r, DENSE_KEEP_DIMENSIONS) &&
			   !qb_byte_option(r, DENSE_ASYMMETRIC) &&
			   !qb_byte_option(r, DENSE_BIAS_TYPE) &&
			   !qb_fb_vector(&r->fb, r->options, DENSE_QUANTIZATION, 1).start);
	qb_require(r, QB_FLAW_SCALES, !check_sums(r, &weights, depth));
	qb_arena_reserve(&r->arena, weights.scales.count, 2 * depth);
	qb_count_work(r, 40 + depth * 3 / 2);
}

static struct extent extent_option(struct qb_reader *r, unsigned int field, uint32_t fallback)
{
	const struct extent extent = {
		.width = qb_word_option(r, field, fallback),
		.height = qb_word_option(r, field + 1, fallback),
	};

	qb_require(r, QB_FLAW_OPTIONS,
		   extent.height - 1 < MAX_DIMENSION && extent.width - 1 < MAX_DIMENSION);
	return qb_sound(r) ? extent : undilated;
}

/* Returns whether the window reaches past the input. */
static bool slide_along(struct qb_reader *r, enum axis axis, uint32_t span, uint32_t stride)
{
	const uint32_t padding = qb_byte_option(r, SLIDING_PADDING), size = r->in.shape[axis];
	const uint32_t within = span <= size ? (size - span) / stride + 1 : 0;

	qb_require(r, QB_FLAW_OPTIONS, padding <= PADDING_VALID && span <= MAX_DIMENSION);
	qb_require(r, QB_FLAW_SHAPES,
		   r->out.shape[axis] ==
			   (padding == PADDING_SAME ? (size + stride - 1) / stride : within));
	return r->out.shape[axis] != within;
}

/* Returns whether the input is padded. */
static bool check_sliding(struct qb_reader *r, struct extent taps, struct extent dilation)
{
	const struct extent stride = extent_option(r, SLIDING_STRIDES, 0);
	const bool above =
		slide_along(r, HEIGHT, (taps.height - 1) * dilation.height + 1, stride.height);
	const bool beside =
		slide_along(r, WIDTH, (taps.width - 1) * dilation.width + 1, stride.width);

	qb_require_four_axes(r);
	qb_require(r, QB_FLAW_SHAPES, r->in.shape[BATCH] == 1 && r->out.shape[BATCH] == 1);
	return above || beside;
}

void qb_check_conv(struct qb_reader *r)
{
	struct qb_tensor weights;

	qb_read_parameters(r, 1, 1, BATCH, &weights);

	const uint32_t units = weights.shape[BATCH], depth = weights.elements / units;
	const struct extent taps = {weights.shape[HEIGHT], weights.shape[WIDTH]};
	const struct extent dilation = extent_option(r, CONV_DILATIONS, 1);
	const uint32_t activation = qb_activation_option(r, CONV_ACTIVATION);
	const bool padded = check_sliding(r, taps, dilation);

	qb_require(r, QB_FLAW_SHAPES,
		   weights.rank == AXES && weights.shape[CHANNELS] == r->in.shape[CHANNELS] &&
			   r->out.shape[CHANNELS] == units);
	qb_require(r, QB_FLAW_OPTIONS, !qb_byte_option(r, CONV_BIAS_TYPE));
	r->network->extended |= check_sums(r, &weights, depth) || padded ||
				r->in.shape[HEIGHT] != 1 || dilation.width != 1 ||
				activation > ACTIVATION_RELU;
	/* CMSIS-NN widens two windows at a time. */
	qb_arena_reserve(&r->arena, units, 4 * (depth + 3));
	qb_count_work(r, 60 + depth * 2);
}

void qb_check_depthwise(struct qb_reader *r)
{
	struct qb_tensor weights;

	qb_read_parameters(r, 1, 1, CHANNELS, &weights);

	const uint32_t units = weights.shape[CHANNELS], depth = weights.elements / units;
	const struct extent taps = {weights.shape[HEIGHT], weights.shape[WIDTH]};
	const uint32_t multiplier = qb_word_option(r, DEPTHWISE_MULTIPLIER, 0);

	qb_activation_option(r, DEPTHWISE_ACTIVATION);
	check_sliding(r, taps, extent_option(r, DEPTHWISE_DILATIONS, 1));
	qb_require(r, QB_FLAW_SHAPES,
		   weights.shape[BATCH] == 1 && r->out.shape[CHANNELS] == units &&
			   multiplier <= units && multiplier * r->in.shape[CHANNELS] == units);
	check_sums(r, &weights, depth);
	qb_arena_reserve(&r->arena, units, 2 * weights.elements);
	qb_count_work(r, 60 + depth * 10);
}

void qb_check_pool(struct qb_reader *r)
{
	const struct extent taps = extent_option(r, POOL_SIZES, 0);
	const uint32_t area = taps.height * taps.width;

	qb_activation_option(r, POOL_ACTIVATION);
	check_sliding(r, taps, undilated);
	qb_require(r, QB_FLAW_SHAPES, r->out.shape[CHANNELS] == r->in.shape[CHANNELS]);
	qb_require_same_scale(r, &r->in);
	qb_arena_reserve(&r->arena, 0, 4 * r->in.shape[CHANNELS]);
	qb_count_work(r, 10 + area * 8);
}
