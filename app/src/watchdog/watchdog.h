/* SPDX-License-Identifier: Apache-2.0 */

/* Resets the device when a thread or the network core stops, and remembers why it last reset. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <zephyr/toolchain.h>

#include <qb/status.h>

/* Starts zeroed, and belongs to one thread. */
struct watchdog {
	uint32_t fed_ms;
	uint8_t channel;
	bool armed;
};

/*
 * Promises another call, or watchdog_pause(), within CONFIG_BRACELET_WATCHDOG_TIMEOUT_MS.
 * Cheap enough to call for every sample.
 */
void watchdog_feed(struct watchdog *watchdog);

/* Withdraws that promise until the next feed. Call it before waiting without a deadline. */
void watchdog_pause(struct watchdog *watchdog);

/* Resets both cores, once the log is out. */
FUNC_NORETURN void watchdog_reset(enum qb_reset_cause cause);

enum qb_reset_cause watchdog_reset_cause(void);
