/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Tells a bonded host, when it connects, if the firmware or the table has changed since it last
 * looked. Zephyr does that only with robust caching, which would move every handle, and forgets
 * over a reset each host that subscribed to Service Changed before it paired.
 */

#pragma once

/* Call it after adding or removing a service. Zephyr itself tells those who are connected. */
void service_changed_note_live_change(void);
