/* SPDX-License-Identifier: Apache-2.0 */

#pragma once

/* Measures the battery now and once a minute, for the Battery Service. */
void battery_start(void);
