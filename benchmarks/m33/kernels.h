/* SPDX-License-Identifier: Apache-2.0 */

/* One interpreter, with a choice of kernels for dense layers, convolutions and the softmax. */

#pragma once

#include <stddef.h>
#include <stdint.h>

enum kernels {
	KERNELS_REFERENCE,
	KERNELS_CMSIS_NN,
	KERNELS_TUNED,
};

/* Returns the bytes of arena used, or 0 if the model does not load. */
size_t kernels_load(enum kernels kernels, const uint8_t *tflite, size_t arena_bytes);

int8_t *kernels_input(void);

const int8_t *kernels_invoke(void);
