/* SPDX-License-Identifier: Apache-2.0 */

#pragma once

#include <stdint.h>

/* Whichever suite comes first starts them. */
void fixture_start_sensors(void);

void fixture_subscribe(uint32_t streams);
