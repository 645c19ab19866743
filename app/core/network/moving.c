/* SPDX-License-Identifier: Apache-2.0 */

/* Operators that move values without changing them. */

#include "operators.h"
#include "schema.h"

#define MAX_CONCATENATED 10

static void check_move(struct qb_reader *r)
{
	qb_require_four_axes(r);
	qb_require_same_scale(r, &r->in);
	qb_count_work(r, 40);
}

/* The same count of numbers for each axis. */
static void read_for_axes(struct qb_reader *r, uint32_t position, uint32_t each, uint32_t *numbers)
{
	qb_require(r, QB_FLAW_SHAPES,
		   qb_read_numbers(r, position, each, numbers, AXES * each) == AXES * each);
}

void qb_check_reshape(struct qb_reader *r)
{
	const struct qb_fb_vector shape = qb_fb_vector(&r->fb, r->options, RESHAPE_SHAPE, 4);

	qb_require(r, QB_FLAW_SHAPES,
		   r->in.elements == r->out.elements && shape.count == r->out.rank);
	for (uint32_t i = 0; i < shape.count && qb_sound(r); i++) {
		qb_require(r, QB_FLAW_SHAPES,
			   qb_fb_word_at(&r->fb, shape, i) == r->out.shape[AXES - shape.count + i]);
	}
	qb_require_same_scale(r, &r->in);
	qb_count_work(r, 4);
}

void qb_check_pad(struct qb_reader *r)
{
	uint32_t margins[2 * AXES];

	check_move(r);
	read_for_axes(r, 1, 2, margins);
	for (enum axis axis = 0; axis < AXES && qb_sound(r); axis++) {
		qb_require(r, QB_FLAW_SHAPES,
			   margins[2 * axis] + r->in.shape[axis] + margins[2 * axis + 1] ==
				   r->out.shape[axis]);
	}
}

void qb_check_slice(struct qb_reader *r)
{
	uint32_t starts[AXES], sizes[AXES];

	check_move(r);
	read_for_axes(r, 1, 1, starts);
	read_for_axes(r, 2, 1, sizes);
	for (enum axis axis = 0; axis < AXES && qb_sound(r); axis++) {
		qb_require(r, QB_FLAW_SHAPES,
			   sizes[axis] == r->out.shape[axis] &&
				   starts[axis] + sizes[axis] <= r->in.shape[axis]);
	}
}

void qb_check_transpose(struct qb_reader *r)
{
	uint32_t order[AXES], taken = 0;

	check_move(r);
	read_for_axes(r, 1, 1, order);
	for (enum axis axis = 0; axis < AXES && qb_sound(r); axis++) {
		const uint32_t from = order[axis] % AXES;

		qb_require(r, QB_FLAW_OPTIONS, order[axis] < AXES && !(taken & 1u << from));
		qb_require(r, QB_FLAW_SHAPES, r->out.shape[axis] == r->in.shape[from]);
		taken |= 1u << from;
	}
}

void qb_check_concatenation(struct qb_reader *r)
{
	const uint32_t along = qb_word_option(r, CONCATENATION_AXIS, 0);
	uint32_t elements = 0;

	check_move(r);
	qb_require(r, QB_FLAW_OPTIONS,
		   along < AXES && !qb_byte_option(r, CONCATENATION_ACTIVATION) &&
			   r->inputs.count <= MAX_CONCATENATED);
	for (uint32_t i = 0; i < r->inputs.count && qb_sound(r); i++) {
		struct qb_tensor part;

		qb_read_operand(r, i, &part);
		qb_require_same_scale(r, &part);
		for (enum axis axis = 0; axis < AXES; axis++) {
			qb_require(r, QB_FLAW_SHAPES,
				   part.rank == AXES && (axis == along ||
							 part.shape[axis] == r->out.shape[axis]));
		}
		elements += part.elements;
	}
	qb_require(r, QB_FLAW_SHAPES, elements == r->out.elements);
}
