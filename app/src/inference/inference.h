/* SPDX-License-Identifier: Apache-2.0 */

/*
 * TFLite Micro behind a C interface. There is one interpreter and no lock: callers take turns.
 * With no model loaded, only inference_load() may be called.
 */

#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include <qb/model.h>

/* CONFIG_BRACELET_MODEL_FILE, or the default model. */
extern const uint8_t inference_builtin_model[];
extern const size_t inference_builtin_model_size;

/*
 * Replaces the loaded model. `model` is what qb_model_parse() made of the file, which must stay
 * in place while it is loaded. After a refusal, no model is loaded.
 */
enum qb_model_result inference_load(const uint8_t *tflite, const struct qb_model *model);

size_t inference_arena_used(void);

/* To be filled before each inference_invoke(), which overwrites it. */
int8_t *inference_input(void);

/* Returns the model's output, which lasts until the input is written to. It cannot fail. */
const int8_t *inference_invoke(void);

#ifdef __cplusplus
}
#endif
