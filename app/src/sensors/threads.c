/* SPDX-License-Identifier: Apache-2.0 */

#define DT_DRV_COMPAT st_lsm6dsv16x_qvar

#include <drivers/lsm6dsv16x_qvar.h>
#include <zephyr/drivers/sensor.h>
#include <zephyr/logging/log.h>

#include <qb/activity.h>
#include <qb/aligner.h>
#include <qb/poll.h>

#include "priorities.h"
#include "sensors/demand.h"
#include "sensors/sensors.h"
#include "watchdog/watchdog.h"

LOG_MODULE_REGISTER(sensors);

#define WATCH_PERIOD_US       (USEC_PER_SEC / QB_WATCH_RATE_HZ)
#define RETRY_MS              500
/* A sensor that answers this many polls without a sample has lost its configuration. */
#define MAX_EMPTY_POLLS       24
#define MAX_EMPTY_WATCH_POLLS 4

struct sensor {
	const struct device *dev;
	uint8_t number;
	uint8_t empty_polls;
	struct qb_poll poll;
	struct qb_sensor_status status;
	uint32_t mode_since_ms;
	struct k_sem signal;
	struct sensor_trigger trigger;
	struct watchdog watchdog;
	struct k_thread thread;
};

#define CHANNEL_BIT(n) BIT(DT_INST_PROP(n, qvar_channel))
#define PLUS_BIT(n)    +CHANNEL_BIT(n)
#define OR_BIT(n)      | CHANNEL_BIT(n)
BUILD_ASSERT(DT_HAS_COMPAT_STATUS_OKAY(DT_DRV_COMPAT), "the devicetree has no QVAR sensor");
BUILD_ASSERT((0 DT_INST_FOREACH_STATUS_OKAY(PLUS_BIT)) == (0 DT_INST_FOREACH_STATUS_OKAY(OR_BIT)),
	     "two sensors have the same qvar-channel");

#define SENSOR(n) {.dev = DEVICE_DT_INST_GET(n), .number = DT_INST_PROP(n, qvar_channel)},
static struct sensor sensors[] = {DT_INST_FOREACH_STATUS_OKAY(SENSOR)};
static K_THREAD_STACK_ARRAY_DEFINE(stacks, ARRAY_SIZE(sensors), CONFIG_BRACELET_SENSOR_STACK_SIZE);
static struct qb_aligner aligner;
static sensors_sink *pass_on;

static uint32_t now_us(void)
{
	return (uint32_t)sensors_time_us();
}

static void note_mode(struct sensor *sensor, enum qb_sensor_mode mode)
{
	const uint32_t now_ms = k_uptime_get_32();

	sensor->status.mode_ms[sensor->status.mode] += now_ms - sensor->mode_since_ms;
	sensor->mode_since_ms = now_ms;
	sensor->status.mode = mode;
	sensor->empty_polls = 0;
}

static int enter_mode(struct sensor *sensor, enum qb_sensor_mode mode)
{
	const struct lsm6dsv16x_qvar_info *info = lsm6dsv16x_qvar_info(sensor->dev);
	const int error = lsm6dsv16x_qvar_set_mode(sensor->dev, mode);

	if (MIN(mode, sensor->status.mode) < QB_SENSOR_MODE_SAMPLING) {
		qb_poll_start(&sensor->poll, now_us(), info->rate_ppm, info->signalled);
	}
	note_mode(sensor, mode);
	return error;
}

static void wait_for_sample(struct sensor *sensor)
{
	if (sensor->status.mode == QB_SENSOR_MODE_WATCHING) {
		k_usleep(WATCH_PERIOD_US);
	} else if (lsm6dsv16x_qvar_info(sensor->dev)->signalled) {
		k_sem_take(&sensor->signal, K_USEC(2 * QB_SAMPLE_PERIOD_US));
	} else {
		k_usleep(MAX((int32_t)(sensor->poll.due_us - now_us()), 0));
	}
	sensor->status.wakeups++;
}

static int take_sample(struct sensor *sensor)
{
	const bool watching = sensor->status.mode == QB_SENSOR_MODE_WATCHING;
	const uint32_t polled_us = now_us();
	struct qb_sample sample;
	const int error = lsm6dsv16x_qvar_read(sensor->dev, &sample);

	if (error == -ENODATA) {
		qb_poll_empty(&sensor->poll, polled_us);
		return ++sensor->empty_polls < (watching ? MAX_EMPTY_WATCH_POLLS : MAX_EMPTY_POLLS)
			       ? 0
			       : error;
	}
	if (error) {
		return error;
	}
	sensor->empty_polls = 0;
	sensor->status.samples_read++;
	if (!watching) {
		sample.time_us = qb_poll_sample(&sensor->poll, polled_us);
		sensor->status.samples_missed += sensor->poll.missed;
		qb_aligner_put(&aligner, sensor->number, &sample);
		pass_on(sensor->number, &sample);
	}
	if (sensor->number == QB_IMU_SENSOR) {
		demand_observe(sensor->status.mode, &sample);
	}
	return 0;
}

/* Returns only with an error. */
static int serve(struct sensor *sensor)
{
	int error = 0;

	while (!error) {
		const enum qb_sensor_mode mode = demand_mode(sensor->number);

		watchdog_feed(&sensor->watchdog);
		if (mode != sensor->status.mode) {
			error = enter_mode(sensor, mode);
		} else if (mode == QB_SENSOR_MODE_OFF) {
			watchdog_pause(&sensor->watchdog);
			demand_wait(sensor->number);
		} else {
			wait_for_sample(sensor);
			error = take_sample(sensor);
		}
	}
	return error;
}

/* The I2C driver frees a stuck bus itself when a transfer times out, so retrying is enough. */
static void run(void *argument, void *unused_1, void *unused_2)
{
	struct sensor *sensor = argument;

	for (bool first = true;; first = false) {
		watchdog_feed(&sensor->watchdog);
		if (lsm6dsv16x_qvar_reset(sensor->dev)) {
			if (first) {
				LOG_WRN("Sensor %u does not answer", sensor->number);
			}
			k_msleep(RETRY_MS);
			continue;
		}
		sensor->status.health = QB_HEALTH_OK;
		sensor->status.recoveries += !first;

		const int error = serve(sensor);

		LOG_WRN("Sensor %u stopped (%d)", sensor->number, error);
		sensor->status.health = QB_HEALTH_SILENT;
		note_mode(sensor, QB_SENSOR_MODE_OFF);
		if (sensor->number == QB_IMU_SENSOR) {
			demand_observe(QB_SENSOR_MODE_OFF, NULL);
		}
	}
}

static void on_data_ready(const struct device *dev, const struct sensor_trigger *trigger)
{
	k_sem_give(&CONTAINER_OF(trigger, struct sensor, trigger)->signal);
}

void sensors_start(sensors_sink *sink)
{
	pass_on = sink;
	ARRAY_FOR_EACH(sensors, i) {
		struct sensor *sensor = &sensors[i];

		sensor->status.health = QB_HEALTH_MISSING;
		if (!device_is_ready(sensor->dev)) {
			continue;
		}
		sensor->trigger = (struct sensor_trigger){SENSOR_TRIG_DATA_READY, SENSOR_CHAN_ALL};
		k_sem_init(&sensor->signal, 0, 1);
		/* This fails for a sensor without a data-ready pin, which is then polled. */
		sensor_trigger_set(sensor->dev, &sensor->trigger, on_data_ready);
		k_thread_create(&sensor->thread, stacks[i], K_THREAD_STACK_SIZEOF(stacks[i]), run,
				sensor, NULL, NULL, PRIORITY_SENSOR, 0, K_NO_WAIT);
		k_thread_name_set(&sensor->thread, "sensor");
	}
}

bool sensors_take_frame(uint16_t channels, struct qb_frame *frame)
{
	return qb_aligner_take(&aligner, now_us(), channels, frame);
}

uint16_t sensors_available(void)
{
	uint16_t channels = 0;

	ARRAY_FOR_EACH_PTR(sensors, sensor) {
		if (sensor->status.health == QB_HEALTH_OK) {
			channels |= BIT(QB_QVAR_0 + sensor->number);
			channels |= sensor->number == QB_IMU_SENSOR ? BIT_MASK(QB_QVAR_0) : 0;
		}
	}
	return channels;
}

void sensors_status(struct qb_status *status)
{
	status->activity = demand_activity();
	k_sched_lock();
	ARRAY_FOR_EACH_PTR(sensors, sensor) {
		const struct lsm6dsv16x_qvar_info *info = lsm6dsv16x_qvar_info(sensor->dev);
		struct qb_sensor_status *copy = &status->sensors[sensor->number];

		*copy = sensor->status;
		copy->mode_ms[copy->mode] += k_uptime_get_32() - sensor->mode_since_ms;
		copy->bus_transfers = info->bus_transfers;
		copy->bus_bytes = info->bus_bytes;
	}
	k_sched_unlock();
}
