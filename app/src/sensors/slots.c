/* SPDX-License-Identifier: Apache-2.0 */

#include "sensors/slots.h"

/* Those that have set a timeout. */
static sys_slist_t leaders;

void slots_wait(struct slot_waiter *waiter, uint64_t due_us)
{
	struct slot_waiter *leader;

	SYS_SLIST_FOR_EACH_CONTAINER(&leaders, leader, node)
	{
		if (leader->due_us == (uint32_t)due_us) {
			waiter->follower = leader->follower;
			leader->follower = waiter;
			k_sem_take(&waiter->signal, K_FOREVER);
			return;
		}
	}
	waiter->due_us = (uint32_t)due_us;
	waiter->follower = NULL;
	sys_slist_prepend(&leaders, &waiter->node);
	k_sem_take(&waiter->signal, K_TIMEOUT_ABS_US(due_us));
	sys_slist_find_and_remove(&leaders, &waiter->node);
	for (struct slot_waiter *next = waiter->follower; next; next = next->follower) {
		k_sem_give(&next->signal);
	}
}
