/* SPDX-License-Identifier: Apache-2.0 */

/*
 * The order in which our threads run. A sample is lost 4 ms after it appears, so the sensors come
 * first; they are cooperative, and so are not interrupted by Bluetooth's threads or by each other.
 * One of EMG lasts 2 ms.
 */

#pragma once

#include <zephyr/kernel.h>

#define PRIORITY_EMG         K_PRIO_COOP(1)
#define PRIORITY_SENSOR      K_PRIO_COOP(2)
#define PRIORITY_RECOGNITION K_PRIO_PREEMPT(5)
