/* SPDX-License-Identifier: Apache-2.0 */

#define DT_DRV_COMPAT qvar_object_reader

#include "emulation/reader_probe.h"

#include <zephyr/drivers/gpio/gpio_emul.h>
#include <zephyr/init.h>

#include "sensors/sensors.h"

static const struct gpio_dt_spec pin = GPIO_DT_SPEC_INST_GET(0, enable_gpios);
static struct reader_trace trace;

static void on_output(const struct device *port, struct gpio_callback *callback, uint32_t pins)
{
	static bool high;
	const uint64_t now_us = sensors_time_us();

	if (gpio_emul_output_get(port, pin.pin) == high) {
		return;
	}
	high = !high;
	trace.pulses += high;
	*(high ? &trace.rose_us : &trace.fell_us) = now_us;
	printk("The reader's pin is %s at %llu us\n", high ? "high" : "low",
	       (unsigned long long)now_us);
}

struct reader_trace reader_probe_trace(void)
{
	return trace;
}

static int init(void)
{
	static struct gpio_callback callback;

	gpio_init_callback(&callback, on_output, BIT(pin.pin));
	return gpio_add_callback_dt(&pin, &callback);
}

SYS_INIT(init, APPLICATION, 0);
