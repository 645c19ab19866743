/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Threads that wait for the same moment share one timeout, which costs more than all else in a
 * poll. The first sets it, and wakes the others. They must all be cooperative.
 */

#pragma once

#include <stdint.h>
#include <zephyr/kernel.h>

/* One for each thread. Its semaphore must be initialised, with a limit of one. */
struct slot_waiter {
	struct k_sem signal;
	sys_snode_t node;
	struct slot_waiter *follower;
	uint32_t due_us;
};

/* Returns at this device time. */
void slots_wait(struct slot_waiter *waiter, uint64_t due_us);
