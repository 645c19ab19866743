/* SPDX-License-Identifier: Apache-2.0 */

#include "battery/battery.h"

#include <zephyr/drivers/fuel_gauge.h>
#include <zephyr/kernel.h>

#include "ble/server.h"

#define PERIOD K_MINUTES(1)

static void measure(struct k_work *work)
{
	const struct device *const gauge = DEVICE_DT_GET(DT_ALIAS(fuel_gauge0));
	union fuel_gauge_prop_val value;
	const bool measured =
		device_is_ready(gauge) &&
		!fuel_gauge_get_prop(gauge, FUEL_GAUGE_RELATIVE_STATE_OF_CHARGE, &value);

	qb_server_battery(&server, measured ? value.relative_state_of_charge : -1);
	k_work_schedule(k_work_delayable_from_work(work), PERIOD);
}

void battery_start(void)
{
	static K_WORK_DELAYABLE_DEFINE(work, measure);

	k_work_schedule(&work, K_NO_WAIT);
}
