/* SPDX-License-Identifier: Apache-2.0 */

/*
 * An int8 dense layer, on the Cortex-M33's SIMD instructions where there are any. Its outputs equal
 * those of TFLite Micro's reference kernel exactly. It depends on nothing, so it is tested alone.
 */

#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A factor below one: multiplier / 2^(31 + shift). */
struct dense_scale {
	int32_t multiplier;
	int32_t shift;
};

struct dense_layer {
	const int8_t *weights; /* a row of `depth` for each unit, as in the .tflite file */
	const int32_t *biases;
	const struct dense_scale *scales;
	bool per_unit; /* or else there is one scale */
	uint32_t units;
	uint32_t depth;
	int32_t input_zero;
	int32_t output_zero;
	int32_t output_min;
};

/*
 * `scratch` has two bytes for each input. With one scale no sum may reach 2^30, as
 * qb_network_parse() ensures.
 */
void dense_run(const struct dense_layer *layer, const int8_t *input, uint32_t *scratch,
	       int8_t *output);
