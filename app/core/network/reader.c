/* SPDX-License-Identifier: Apache-2.0 */

#include "reader.h"

#include "schema.h"

#define MAX_ELEMENTS QB_MAX_MODEL_BYTES

void qb_require(struct qb_reader *r, enum qb_flaw flaw, bool condition)
{
	if (!condition && r->network->flaw == QB_FLAW_NONE) {
		r->network->flaw = flaw;
	}
}

bool qb_sound(const struct qb_reader *r)
{
	return r->network->flaw == QB_FLAW_NONE && !r->fb.damaged;
}

void qb_count_work(struct qb_reader *r, uint32_t each)
{
	const uint64_t work = r->network->work + (uint64_t)each * r->out.elements;

	qb_require(r, QB_FLAW_WORK, work <= QB_MAX_WORK);
	r->network->work = (uint32_t)work;
}

uint32_t qb_byte_option(struct qb_reader *r, unsigned int field)
{
	return qb_fb_scalar(&r->fb, r->options, field, 1, 0);
}

uint32_t qb_word_option(struct qb_reader *r, unsigned int field, uint32_t fallback)
{
	return qb_fb_scalar(&r->fb, r->options, field, 4, fallback);
}

uint32_t qb_activation_option(struct qb_reader *r, unsigned int field)
{
	const uint32_t activation = qb_byte_option(r, field);

	qb_require(r, QB_FLAW_OPTIONS, activation <= ACTIVATION_RELU6);
	/* Its upper limit, in steps of the output, must fit a word. */
	qb_require(r, QB_FLAW_SCALES,
		   activation <= ACTIVATION_RELU || r->out.scale >= POWER_OF_TWO(-28));
	return activation;
}

/* All but the quantization, whose table is returned. `width` is that of the elements. */
static uint32_t read_tensor(struct qb_reader *r, uint32_t index, uint32_t width,
			    struct qb_tensor *tensor)
{
	struct qb_fb *fb = &r->fb;
	const uint32_t table = qb_fb_table_at(fb, r->tensors, index);
	const struct qb_fb_vector shape = qb_fb_vector(fb, table, TENSOR_SHAPE, 4);
	const uint32_t buffer =
		qb_fb_table_at(fb, r->buffers, qb_fb_scalar(fb, table, TENSOR_BUFFER, 4, 0));
	const struct qb_fb_vector data = qb_fb_vector(fb, buffer, BUFFER_DATA, 1);
	uint32_t *seen = &r->seen[index % MAX_TENSORS / 32];

	r->seen_count += !(*seen & 1u << index % 32);
	*seen |= 1u << index % 32;
	*tensor = (struct qb_tensor){.shape = {1, 1, 1, 1}, .rank = shape.count, .elements = 1};
	qb_require(r, QB_FLAW_TYPES,
		   qb_fb_scalar(fb, table, TENSOR_TYPE, 1, 0) ==
				   (width == 4 ? TYPE_INT32 : TYPE_INT8) &&
			   !qb_fb_scalar(fb, table, TENSOR_IS_VARIABLE, 1, 0) &&
			   !qb_fb_table(fb, table, TENSOR_SPARSITY));
	qb_require(r, QB_FLAW_SHAPES, shape.count >= 1 && shape.count <= AXES);
	for (uint32_t i = 0; i < shape.count && qb_sound(r); i++) {
		const uint32_t size = qb_fb_word_at(fb, shape, i);

		qb_require(r, QB_FLAW_SHAPES,
			   size >= 1 && size <= MAX_DIMENSION &&
				   size * tensor->elements <= MAX_ELEMENTS);
		if (qb_sound(r)) {
			tensor->shape[AXES - shape.count + i] = size;
			tensor->elements *= size;
		}
	}
	qb_require(r, QB_FLAW_SHAPES, !data.count || data.count == tensor->elements * width);
	tensor->data_at = data.count ? data.start : 0;
	return qb_fb_table(fb, table, TENSOR_QUANTIZATION);
}

/* Returns the axis that the scales are said to run along. */
static uint32_t read_quantization(struct qb_reader *r, uint32_t table, struct qb_tensor *tensor)
{
	struct qb_fb_vector zeros = qb_fb_vector(&r->fb, table, QUANTIZATION_ZERO_POINT, 8);

	tensor->scales = qb_fb_vector(&r->fb, table, QUANTIZATION_SCALE, 4);
	qb_require(r, QB_FLAW_SCALES,
		   zeros.count && zeros.count == tensor->scales.count && zeros.start % 8 == 0);
	zeros.count *= 2;
	for (uint32_t i = 0; i < tensor->scales.count && qb_sound(r); i++) {
		const int32_t zero = (int32_t)qb_fb_word_at(&r->fb, zeros, 2 * i);

		tensor->scale = qb_fb_word_at(&r->fb, tensor->scales, i);
		qb_require(r, QB_FLAW_SCALES,
			   tensor->scale >= POWER_OF_TWO(-60) &&
				   tensor->scale <= POWER_OF_TWO(20) && zero >= INT8_MIN &&
				   zero <= INT8_MAX && (i == 0 || zero == tensor->zero_point) &&
				   qb_fb_word_at(&r->fb, zeros, 2 * i + 1) ==
					   (zero < 0 ? UINT32_MAX : 0));
		tensor->zero_point = zero;
	}
	return qb_fb_scalar(&r->fb, table, QUANTIZATION_DIMENSION, 4, 0);
}

static void read_values(struct qb_reader *r, uint32_t index, struct qb_tensor *tensor)
{
	const uint32_t axis = read_quantization(r, read_tensor(r, index, 1, tensor), tensor);

	qb_require(r, QB_FLAW_SCALES, tensor->scales.count == 1 && axis == 0);
}

void qb_read_new(struct qb_reader *r, uint32_t index, struct qb_tensor *tensor)
{
	const uint32_t seen_before = r->seen_count;

	read_values(r, index, tensor);
	qb_require(r, QB_FLAW_GRAPH, r->seen_count > seen_before && !tensor->data_at);
}

void qb_read_operand(struct qb_reader *r, uint32_t position, struct qb_tensor *tensor)
{
	const uint32_t index = qb_fb_word_at(&r->fb, r->inputs, position);

	read_values(r, index, tensor);
	qb_require(r, QB_FLAW_GRAPH, tensor->data_at || qb_arena_read(&r->arena, index));
}

void qb_read_parameters(struct qb_reader *r, uint32_t position, uint32_t width, uint32_t axis,
			struct qb_tensor *tensor)
{
	const uint32_t index = qb_fb_word_at(&r->fb, r->inputs, position);
	const uint32_t stated = read_quantization(r, read_tensor(r, index, width, tensor), tensor);

	qb_require(r, QB_FLAW_GRAPH, tensor->data_at);
	qb_require(r, QB_FLAW_SHAPES, axis < tensor->rank);
	if (qb_sound(r)) {
		const uint32_t steps = tensor->shape[AXES - tensor->rank + axis];

		qb_require(r, QB_FLAW_SCALES,
			   tensor->zero_point == 0 && stated == axis &&
				   (tensor->scales.count == 1 || tensor->scales.count == steps));
	}
}

uint32_t qb_read_numbers(struct qb_reader *r, uint32_t position, uint32_t columns,
			 uint32_t *numbers, uint32_t capacity)
{
	struct qb_tensor tensor;
	const uint32_t quantization =
		read_tensor(r, qb_fb_word_at(&r->fb, r->inputs, position), 4, &tensor);
	const struct qb_fb_vector words = {tensor.data_at, tensor.elements};

	qb_require(r, QB_FLAW_GRAPH, tensor.data_at);
	qb_require(r, QB_FLAW_SCALES, !quantization);
	qb_require(r, QB_FLAW_SHAPES,
		   words.count <= capacity &&
			   (columns == 1 ? tensor.rank == 1
					 : tensor.rank == 2 && tensor.shape[CHANNELS] == columns));
	for (uint32_t i = 0; i < words.count && qb_sound(r); i++) {
		numbers[i] = qb_fb_word_at(&r->fb, words, i);
		qb_require(r, QB_FLAW_OPTIONS, numbers[i] <= MAX_DIMENSION);
	}
	return qb_sound(r) ? words.count : 0;
}

uint32_t qb_scale_product(uint32_t a, uint32_t b)
{
	const uint32_t one = 1u << 23;
	const uint32_t mantissa = (uint32_t)((uint64_t)(a % one + one) * (b % one + one) >> 23);
	const uint32_t carry = mantissa >= 2 * one;

	return (a / one + b / one + carry - 127) * one + (mantissa >> carry) % one;
}

void qb_require_same_scale(struct qb_reader *r, const struct qb_tensor *tensor)
{
	qb_require(r, QB_FLAW_SCALES,
		   tensor->scale == r->out.scale && tensor->zero_point == r->out.zero_point);
}

void qb_require_four_axes(struct qb_reader *r)
{
	qb_require(r, QB_FLAW_SHAPES, r->in.rank == AXES && r->out.rank == AXES);
}
