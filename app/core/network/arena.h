/* SPDX-License-Identifier: Apache-2.0 */

/* How much working memory TFLite Micro takes for a graph on the wrist. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/network.h>

/* Starts zeroed. Activation 0 is the input, and activation n is written by the nth operator. */
struct qb_arena {
	struct qb_activation {
		uint32_t offset; /* in blocks, as is the size */
		uint16_t size;
		uint8_t tensor;
		uint8_t last_reader;
	} activations[QB_MAX_OPERATORS + 1];
	uint32_t count;
	uint32_t scales, most_scales; /* of all operators, and of any one */
	uint32_t scratch_bytes;
};

/* The next operator reads this tensor. Returns false if nothing has written it. */
bool qb_arena_read(struct qb_arena *arena, uint32_t tensor);

/* The next operator works out this many scales beforehand, and borrows bytes while it runs. */
void qb_arena_reserve(struct qb_arena *arena, uint32_t scales, uint32_t scratch_bytes);

/* Adds the input, or an operator's output, after which the next operator begins. */
void qb_arena_write(struct qb_arena *arena, uint32_t tensor, uint32_t bytes);

uint32_t qb_arena_bytes(struct qb_arena *arena, uint32_t tensors);
