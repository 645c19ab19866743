/* SPDX-License-Identifier: Apache-2.0 */

/* A short flash every two seconds, since a steady light would draw more than recognition. */

#include <zephyr/drivers/gpio.h>
#include <zephyr/init.h>

#include "board.h"
#include "emg/emg.h"
#include "events/events.h"
#include "sensors/sensors.h"

#define PERIOD_MS 2000
#define FLASH_MS  20

enum colour {
	DARK,
	RED = BIT(0),
	GREEN = BIT(1),
	BLUE = BIT(2),
};

static const struct gpio_dt_spec pins[] = {
	GPIO_DT_SPEC_GET(DT_ALIAS(red_led), gpios),
	GPIO_DT_SPEC_GET(DT_ALIAS(green_led), gpios),
	GPIO_DT_SPEC_GET(DT_ALIAS(blue_led), gpios),
};

static unsigned int colour_of_state(void)
{
	const struct subscriptions *subscriptions = zbus_chan_const_msg(&subscriptions_channel);
	const bool *listening = zbus_chan_const_msg(&listening_channel);
	const bool emg = IS_ENABLED(CONFIG_BRACELET_EMG);

	if ((sensors_available() | (emg ? emg_available() : 0)) != BOARD_CHANNELS) {
		return RED;
	}
	if (emg && emg_leads_off()) {
		return RED | GREEN;
	}
	if (subscriptions->streams) {
		return GREEN | BLUE;
	}
	return *listening ? GREEN : BLUE;
}

static void blink(struct k_work *work)
{
	static unsigned int colour;

	colour = colour == DARK ? colour_of_state() : DARK;
	ARRAY_FOR_EACH(pins, i) {
		gpio_pin_configure_dt(&pins[i],
				      colour & BIT(i) ? GPIO_OUTPUT_ACTIVE : GPIO_OUTPUT_INACTIVE);
	}
	k_work_schedule(k_work_delayable_from_work(work),
			K_MSEC(colour == DARK ? PERIOD_MS - FLASH_MS : FLASH_MS));
}

/* By the first flash, every sensor has been asked. */
static int init(void)
{
	static K_WORK_DELAYABLE_DEFINE(work, blink);

	k_work_schedule(&work, K_MSEC(PERIOD_MS / 4));
	return 0;
}

SYS_INIT(init, APPLICATION, 0);
