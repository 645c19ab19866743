/* SPDX-License-Identifier: Apache-2.0 */

#include "arena.h"

#define BLOCK    16u
#define UNPLACED UINT32_MAX

/* Upper bounds on the interpreter's own bytes, which tests/native_sim checks. */
#define KEPT_FIXED            512
#define KEPT_PER_OPERATOR     160
#define KEPT_PER_TENSOR       12
#define KEPT_PER_SCALE        8
/* These are given back before the activations take their place. */
#define PREPARING_FIXED       768
#define PREPARING_PER_SCALE   12
#define PLANNING_PER_TENSOR   28
#define PLANNING_PER_OPERATOR 128

static uint32_t larger(uint32_t a, uint32_t b)
{
	return a > b ? a : b;
}

bool qb_arena_read(struct qb_arena *arena, uint32_t tensor)
{
	for (uint32_t i = 0; i < arena->count; i++) {
		if (arena->activations[i].tensor == tensor) {
			arena->activations[i].last_reader = (uint8_t)arena->count;
			return true;
		}
	}
	return false;
}

void qb_arena_reserve(struct qb_arena *arena, uint32_t scales, uint32_t scratch_bytes)
{
	arena->scales += scales;
	arena->most_scales = larger(arena->most_scales, scales);
	arena->scratch_bytes = larger(arena->scratch_bytes, scratch_bytes + BLOCK);
}

void qb_arena_write(struct qb_arena *arena, uint32_t tensor, uint32_t bytes)
{
	arena->activations[arena->count] = (struct qb_activation){
		.offset = UNPLACED,
		.size = (uint16_t)((bytes + BLOCK - 1) / BLOCK),
		.tensor = (uint8_t)tensor,
		.last_reader = (uint8_t)arena->count,
	};
	arena->count++;
}

/* Among equals, TFLite Micro takes the last tensor first. */
static uint32_t largest_unplaced(const struct qb_arena *arena)
{
	uint32_t chosen = 0, best = 0;

	for (uint32_t i = 0; i < arena->count; i++) {
		const struct qb_activation *each = &arena->activations[i];
		const uint32_t rank = (uint32_t)each->size << 8 | each->tensor;

		if (each->offset == UNPLACED && rank > best) {
			chosen = i;
			best = rank;
		}
	}
	return chosen;
}

static uint32_t lowest_free_offset(const struct qb_arena *arena, uint32_t index)
{
	const struct qb_activation *wanted = &arena->activations[index];
	uint32_t offset = 0;

	for (uint32_t i = 0; i < arena->count;) {
		const struct qb_activation *other = &arena->activations[i];
		const bool together = i <= wanted->last_reader && index <= other->last_reader;

		if (together && other->offset < offset + wanted->size &&
		    offset < other->offset + other->size) {
			offset = other->offset + other->size;
			i = 0;
		} else {
			i++;
		}
	}
	return offset;
}

/* The greedy planner leaves gaps, so adding up what is in use at once would fall short. */
static uint32_t planned_bytes(struct qb_arena *arena)
{
	uint32_t end = 0;

	for (uint32_t placed = 0; placed < arena->count; placed++) {
		const uint32_t index = largest_unplaced(arena);
		struct qb_activation *activation = &arena->activations[index];

		activation->offset = lowest_free_offset(arena, index);
		end = larger(end, activation->offset + activation->size);
	}
	return end * BLOCK;
}

uint32_t qb_arena_bytes(struct qb_arena *arena, uint32_t tensors)
{
	const uint32_t operators = arena->count - 1;
	const uint32_t kept = KEPT_FIXED + KEPT_PER_OPERATOR * operators +
			      KEPT_PER_TENSOR * tensors + KEPT_PER_SCALE * arena->scales;
	const uint32_t loading = PREPARING_FIXED + PREPARING_PER_SCALE * arena->most_scales;
	const uint32_t planning =
		PLANNING_PER_TENSOR * tensors + PLANNING_PER_OPERATOR * arena->count;
	const uint32_t running = planned_bytes(arena) + arena->scratch_bytes;

	return kept + larger(running, larger(loading, planning));
}
