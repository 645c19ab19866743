/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Operators that compute without weights. Their kernels shift a value left by as much as the
 * output's scale is finer than the input's, so each has a limit to that ratio.
 */

#include <string.h>

#include "operators.h"
#include "schema.h"

#define MAX_REDUCED_AXES 2
#define MAX_SOFTMAX_ROW  255 /* the sum of a longer one is too large to divide by */

static void require_ratio_under(struct qb_reader *r, uint32_t scale, uint32_t power_of_two)
{
	qb_require(r, QB_FLAW_SCALES, scale < DOUBLED(r->out.scale, power_of_two));
}

/* Returns the second input's scale. */
static uint32_t check_broadcast(struct qb_reader *r)
{
	struct qb_tensor other;

	qb_read_operand(r, 1, &other);
	for (enum axis axis = 0; axis < AXES; axis++) {
		const uint32_t a = r->in.shape[axis], b = other.shape[axis];

		qb_require(r, QB_FLAW_SHAPES,
			   (a == b || a == 1 || b == 1) && r->out.shape[axis] == (a > b ? a : b));
	}
	qb_require(r, QB_FLAW_SHAPES,
		   r->out.rank == (r->in.rank > other.rank ? r->in.rank : other.rank));
	qb_activation_option(r, ARITHMETIC_ACTIVATION);
	qb_count_work(r, 120);
	return other.scale;
}

void qb_check_add(struct qb_reader *r)
{
	require_ratio_under(r, check_broadcast(r), 18);
	require_ratio_under(r, r->in.scale, 18);
	qb_require(r, QB_FLAW_OPTIONS, qb_byte_option(r, ADD_POWER_OF_TWO) <= 1);
}

void qb_check_multiply(struct qb_reader *r)
{
	require_ratio_under(r, qb_scale_product(r->in.scale, check_broadcast(r)), 13);
}

void qb_check_reduction(struct qb_reader *r)
{
	uint32_t axes[MAX_REDUCED_AXES], reduced = 0;

	for (uint32_t i = qb_read_numbers(r, 1, 1, axes, MAX_REDUCED_AXES); i-- > 0;) {
		qb_require(r, QB_FLAW_OPTIONS, axes[i] < AXES);
		reduced |= 1u << axes[i] % AXES;
	}
	for (enum axis axis = 0; axis < AXES; axis++) {
		qb_require(r, QB_FLAW_SHAPES,
			   r->out.shape[axis] == (reduced & 1u << axis ? 1 : r->in.shape[axis]));
	}

	const uint32_t terms = r->in.elements / r->out.elements;
	uint32_t spare_bits = 21;

	for (uint32_t rest = terms; rest > 1; rest /= 2) {
		spare_bits--;
	}
	qb_require_four_axes(r);
	qb_require(r, QB_FLAW_OPTIONS, qb_byte_option(r, REDUCER_KEEP_DIMENSIONS) == 1);
	require_ratio_under(r, r->in.scale, spare_bits);
	qb_arena_reserve(&r->arena, 0, 4 * r->out.elements);
	qb_count_work(r, 60 + 150 * terms);
}

static void check_each_value(struct qb_reader *r)
{
	qb_require(r, QB_FLAW_SHAPES,
		   r->in.rank == r->out.rank &&
			   !memcmp(r->in.shape, r->out.shape, sizeof(r->out.shape)));
}

void qb_check_leaky_relu(struct qb_reader *r)
{
	check_each_value(r);
	qb_require(r, QB_FLAW_OPTIONS, qb_word_option(r, LEAKY_RELU_ALPHA, 0) <= POWER_OF_TWO(0));
	require_ratio_under(r, r->in.scale, 20);
	qb_count_work(r, 60);
}

/* These kernels work in a fixed point, and ignore what the file says of their output. */
static void check_exponential(struct qb_reader *r, uint32_t in_scale, uint32_t out_scale,
			      int32_t zero_point)
{
	check_each_value(r);
	qb_require(r, QB_FLAW_SCALES,
		   in_scale >= POWER_OF_TWO(-20) && in_scale <= POWER_OF_TWO(3) &&
			   r->out.scale == out_scale && r->out.zero_point == zero_point);
	qb_count_work(r, 500);
}

void qb_check_logistic(struct qb_reader *r)
{
	check_exponential(r, r->in.scale, POWER_OF_TWO(-8), INT8_MIN);
}

void qb_check_tanh(struct qb_reader *r)
{
	check_exponential(r, r->in.scale, POWER_OF_TWO(-7), 0);
}

void qb_check_softmax(struct qb_reader *r)
{
	const uint32_t beta = qb_word_option(r, SOFTMAX_BETA, 0);

	qb_require(r, QB_FLAW_OPTIONS, beta >= POWER_OF_TWO(-20) && beta <= POWER_OF_TWO(20));
	check_exponential(r, qb_scale_product(r->in.scale, beta), POWER_OF_TWO(-8), INT8_MIN);
	qb_require(r, QB_FLAW_SHAPES, r->in.shape[CHANNELS] <= MAX_SOFTMAX_ROW);
}
