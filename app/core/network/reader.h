/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Reading the tensors and options of one operator after another. The first flaw is remembered, and
 * what is read after it is harmless, so checks run on and the caller looks once.
 */

#pragma once

#include <qb/network.h>

#include "arena.h"
#include "flatbuffer.h"

#define MAX_TENSORS   256
/* CMSIS-NN adds two sizes in 16 bits. */
#define MAX_DIMENSION 16384

/* A scale is kept as its float's bits. Positive floats sort as those do, so none is converted. */
#define POWER_OF_TWO(exponent) ((uint32_t)(127 + (exponent)) << 23)
#define DOUBLED(scale, times)  ((scale) + ((uint32_t)(times) << 23))

enum axis {
	BATCH,
	HEIGHT,
	WIDTH,
	CHANNELS,
	AXES,
};

struct qb_tensor {
	uint32_t shape[AXES]; /* a lower rank has ones in front */
	uint32_t rank, elements;
	uint32_t data_at; /* 0 for an activation */
	uint32_t scale;
	int32_t zero_point;
	struct qb_fb_vector scales;
};

struct qb_reader {
	struct qb_fb fb;
	struct qb_fb_vector buffers, tensors;
	uint32_t seen[MAX_TENSORS / 32], seen_count;
	struct qb_network *network;
	struct qb_arena arena;
	/* The operator at hand. `in` is the first of its inputs. */
	struct qb_fb_vector inputs;
	uint32_t options;
	struct qb_tensor in, out;
};

void qb_require(struct qb_reader *r, enum qb_flaw flaw, bool condition);

bool qb_sound(const struct qb_reader *r);

/* Counts `each` instructions for each of the operator's outputs. */
void qb_count_work(struct qb_reader *r, uint32_t each);

uint32_t qb_byte_option(struct qb_reader *r, unsigned int field);

uint32_t qb_word_option(struct qb_reader *r, unsigned int field, uint32_t fallback);

/* Checks a fused activation, and returns it. */
uint32_t qb_activation_option(struct qb_reader *r, unsigned int field);

/* The graph's input or an operator's output, by its index. Nothing may have used it yet. */
void qb_read_new(struct qb_reader *r, uint32_t index, struct qb_tensor *tensor);

/* The rest take a position among the operator's inputs. This is an activation or a constant. */
void qb_read_operand(struct qb_reader *r, uint32_t position, struct qb_tensor *tensor);

/* Constants `width` bytes wide, with one scale or one for each step along `axis`. */
void qb_read_parameters(struct qb_reader *r, uint32_t position, uint32_t width, uint32_t axis,
			struct qb_tensor *tensor);

/* Constant sizes or axes, in rows of `columns`. Returns how many, which is at most `capacity`. */
uint32_t qb_read_numbers(struct qb_reader *r, uint32_t position, uint32_t columns,
			 uint32_t *numbers, uint32_t capacity);

/* The product of two scales, to within a part in four million. */
uint32_t qb_scale_product(uint32_t a, uint32_t b);

/* For an operator that only moves values: its output must mean what `tensor` does. */
void qb_require_same_scale(struct qb_reader *r, const struct qb_tensor *tensor);

/* For an operator whose kernel takes no other rank. */
void qb_require_four_axes(struct qb_reader *r);
