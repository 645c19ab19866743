/* SPDX-License-Identifier: Apache-2.0 */

/* The Cortex-M33's SIMD instructions in C, so that the sanitizers see the wrist's CMSIS-NN code. */

#pragma once

#include <stdint.h>

#define ARM_MATH_DSP 1

#define LOW(word)  ((int32_t)(int16_t)(word))
#define HIGH(word) LOW((uint32_t)(word) >> 16)

static inline uint32_t halves(int32_t low, int32_t high)
{
	return (uint16_t)low | (uint32_t)high << 16;
}

static inline uint32_t ROR(uint32_t word, uint32_t bits)
{
	return bits ? word >> bits | word << (32 - bits) : word;
}

static inline uint32_t SADD16(uint32_t a, uint32_t b)
{
	return halves(LOW(a) + LOW(b), HIGH(a) + HIGH(b));
}

static inline uint32_t SXTB16(uint32_t word)
{
	return halves((int8_t)word, (int8_t)(word >> 16));
}

static inline uint32_t SMLAD(uint32_t a, uint32_t b, uint32_t sum)
{
	return sum + LOW(a) * LOW(b) + HIGH(a) * HIGH(b);
}

static inline int32_t QADD(int32_t a, int32_t b)
{
	int32_t sum;

	return __builtin_add_overflow(a, b, &sum) ? (a < 0 ? INT32_MIN : INT32_MAX) : sum;
}

#define SXTAB16(sum, word)            SADD16(sum, SXTB16(word))
#define SXTB16_RORn(word, bits)       SXTB16(ROR(word, bits))
#define SXTAB16_RORn(sum, word, bits) SXTAB16(sum, ROR(word, bits))
#define SMULBB(a, b)                  (LOW(a) * LOW(b))
#define SMULTT(a, b)                  (HIGH(a) * HIGH(b))
#define SMLABB(a, b, sum)             ((sum) + SMULBB(a, b))
#define SMLATT(a, b, sum)             ((sum) + SMULTT(a, b))
#define PKHBT(a, b, bits)             halves(a, ((uint32_t)(b) << (bits)) >> 16)
#define PKHTB(a, b, bits)             halves((uint32_t)(b) >> (bits), (uint32_t)(a) >> 16)
