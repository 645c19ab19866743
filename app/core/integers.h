/* SPDX-License-Identifier: Apache-2.0 */

#pragma once

#include <stdint.h>

/*
 * For a function whose callers pass constants that make it much shorter; for a rare one that would
 * slow the loop around it; and before a short loop.
 */
#ifdef __GNUC__
#define SPECIALISED static inline __attribute__((always_inline))
#define NOT_INLINED static __attribute__((noinline))
#define UNROLLED    _Pragma("GCC unroll 8")
#else
#define SPECIALISED static inline
#define NOT_INLINED static
#define UNROLLED
#endif

/* Compilers do not always find the one instruction that does this. */
#ifdef __ARM_FEATURE_SAT
#include <arm_acle.h>
#define SATURATE(value, bits) __ssat(value, bits)
#else
#define SATURATE(value, bits) clamp(value, -(1 << ((bits) - 1)), (1 << ((bits) - 1)) - 1)
#endif

static inline int32_t clamp(int32_t value, int32_t low, int32_t high)
{
	return value < low ? low : value > high ? high : value;
}

static inline int16_t saturate(int32_t value)
{
	return (int16_t)SATURATE(value, 16);
}

static inline unsigned int count_bits(unsigned int bits)
{
	unsigned int count = 0;

	for (; bits; bits &= bits - 1) {
		count++;
	}
	return count;
}

/* The square root, rounded down. */
static inline int32_t root_of(uint32_t square)
{
	uint32_t root = 0;

	for (uint32_t bit = 1u << 15; bit; bit /= 2) {
		root += (root + bit) * (root + bit) <= square ? bit : 0;
	}
	return (int32_t)root;
}

/* A pair is two int16_t in one word, which Arm's DSP instructions multiply as they are. */
static inline uint32_t pair_of(int32_t low, int32_t high)
{
	return (uint32_t)high << 16 | (uint16_t)low;
}

static inline int32_t low_of(uint32_t pair)
{
	return (int16_t)pair;
}

static inline int32_t high_of(uint32_t pair)
{
	return (int16_t)(pair >> 16);
}

/* Adds the two pairs' scalar product to a sum. */
static inline int32_t weigh(int32_t sum, uint32_t a, uint32_t b)
{
#ifdef __ARM_FEATURE_SIMD32
	return __smlad((int16x2_t)a, (int16x2_t)b, sum);
#else
	return sum + low_of(a) * low_of(b) + high_of(a) * high_of(b);
#endif
}

/* These add a value, times a half of the pair over 2^16, to a sum. */
static inline int32_t add_times_low(int32_t sum, int32_t value, uint32_t pair)
{
#ifdef __ARM_FEATURE_DSP
	return __smlawb(value, (int32_t)pair, sum);
#else
	return sum + (int32_t)((int64_t)value * low_of(pair) >> 16);
#endif
}

static inline int32_t add_times_high(int32_t sum, int32_t value, uint32_t pair)
{
#ifdef __ARM_FEATURE_DSP
	return __smlawt(value, (int32_t)pair, sum);
#else
	return sum + (int32_t)((int64_t)value * high_of(pair) >> 16);
#endif
}
