/* SPDX-License-Identifier: Apache-2.0 */

/* Drives the emulated ADC, and prints what the emulated LED does. */

#include <zephyr/drivers/adc/adc_emul.h>
#include <zephyr/drivers/gpio/gpio_emul.h>
#include <zephyr/kernel.h>

/* Half of the cell's voltage: at 50 % for a minute, then at 30 %, and then the ADC fails. */
static int pin_mv(const struct device *adc, unsigned int channel, void *unused, uint32_t *result)
{
	static const uint32_t cell_mv[] = {3606, 3454};
	const size_t minute = k_uptime_seconds() / SEC_PER_MIN;

	if (minute >= ARRAY_SIZE(cell_mv)) {
		return -EIO;
	}
	*result = cell_mv[minute] / 2;
	return 0;
}

static int connect_cell(void)
{
	return adc_emul_value_func_set(DEVICE_DT_GET(DT_NODELABEL(adc0)), 0, pin_mv, NULL);
}

SYS_INIT(connect_cell, APPLICATION, 0);

static void watch_led(void *unused_1, void *unused_2, void *unused_3)
{
	const struct gpio_dt_spec led = GPIO_DT_SPEC_GET(DT_ALIAS(led0), gpios);

	for (int lit = 0;; k_msleep(100)) {
		if (gpio_emul_output_get(led.port, led.pin) != lit) {
			lit = !lit;
			printk("LED %s\n", lit ? "on" : "off");
		}
	}
}

K_THREAD_DEFINE(led_watcher, 1024, watch_led, NULL, NULL, NULL, K_PRIO_PREEMPT(10), 0, 0);
