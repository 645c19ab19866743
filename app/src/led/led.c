/* SPDX-License-Identifier: Apache-2.0 */

#include <zephyr/drivers/gpio.h>
#include <zephyr/init.h>

#include "events/events.h"

static const struct gpio_dt_spec led = GPIO_DT_SPEC_GET(DT_ALIAS(led0), gpios);

static void on_listening(const struct zbus_channel *channel)
{
	if (gpio_is_ready_dt(&led)) {
		gpio_pin_set_dt(&led, *(const bool *)zbus_chan_const_msg(channel));
	}
}

ZBUS_LISTENER_DEFINE(led_listener, on_listening);
ZBUS_CHAN_ADD_OBS(listening_channel, led_listener, 0);

static int init(void)
{
	return gpio_is_ready_dt(&led) ? gpio_pin_configure_dt(&led, GPIO_OUTPUT_INACTIVE) : -ENODEV;
}

SYS_INIT(init, APPLICATION, 0);
