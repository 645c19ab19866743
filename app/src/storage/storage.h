/* SPDX-License-Identifier: Apache-2.0 */

/* Values that outlast a reset, in Zephyr's settings. Each begins with its format's version. */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Call it before anything else here. */
void storage_start(void);

/* Returns the value's size, or 0 if there is none that fits. */
size_t storage_load(const char *name, uint8_t *value, size_t capacity);

bool storage_save(const char *name, const uint8_t *value, size_t size);

void storage_delete(const char *name);
