/* SPDX-License-Identifier: Apache-2.0 */

#include "events/events.h"

ZBUS_CHAN_DEFINE(gesture_channel, struct qb_gesture, NULL, NULL, ZBUS_OBSERVERS_EMPTY, {0});
ZBUS_CHAN_DEFINE(listening_channel, bool, NULL, NULL, ZBUS_OBSERVERS_EMPTY, false);
ZBUS_CHAN_DEFINE(settings_channel, struct qb_settings, NULL, NULL, ZBUS_OBSERVERS_EMPTY, {0});
ZBUS_CHAN_DEFINE(subscriptions_channel, struct subscriptions, NULL, NULL, ZBUS_OBSERVERS_EMPTY,
		 {0});
