/* SPDX-License-Identifier: Apache-2.0 */

/* The six threads on buses that take as long as real ones. The radio and the watchdog are fakes. */

#include <drivers/lsm6dsv16x_qvar_emul.h>
#include <zephyr/drivers/i2c.h>
#include <zephyr/ztest.h>

#include <qb/activity.h>

#include "events/events.h"
#include "fixture.h"
#include "sensors/sensors.h"
#include "watchdog/watchdog.h"

#define BUS(n, _)      I2C_DT_SPEC_GET(DT_NODELABEL(qvar##n))
#define EMULATOR(n, _) EMUL_DT_GET(DT_NODELABEL(qvar##n))
static const struct emul *const emulators[] = {LISTIFY(6, EMULATOR, (, ))};
static struct {
	uint32_t count, skips;
	int16_t last;
} received[QB_SENSOR_COUNT];
static int16_t wrist[QB_CHANNEL_COUNT] = {0, 0, 16000};

static void count_sample(uint8_t sensor, const struct qb_sample *sample)
{
	received[sensor].skips +=
		received[sensor].count++ && sample->qvar != (int16_t)(received[sensor].last + 1);
	received[sensor].last = sample->qvar;
}

void watchdog_feed(struct watchdog *watchdog)
{
}

void watchdog_pause(struct watchdog *watchdog)
{
}

static const int16_t *held(uint64_t index)
{
	return wrist;
}

void fixture_subscribe(uint32_t streams)
{
	zbus_chan_pub(&subscriptions_channel, &(struct subscriptions){.streams = streams},
		      K_FOREVER);
}

static struct qb_status status(void)
{
	struct qb_status result = {0};

	sensors_status(&result);
	return result;
}

void fixture_start_sensors(void)
{
	static bool started;

	if (!started) {
		started = true;
		lsm6dsv16x_emul_set_bus_timing(true);
		sensors_start(count_sample);
	}
}

static void *start(void)
{
	fixture_start_sensors();
	return NULL;
}

static void set_up(void *unused)
{
	zbus_chan_pub(&settings_channel, &(struct qb_settings){0}, K_FOREVER);
	fixture_subscribe(0);
	sensors_request_frames(0);
	lsm6dsv16x_emul_set_signal(NULL);
	ARRAY_FOR_EACH(emulators, i) {
		lsm6dsv16x_emul_set_drift(emulators[i], 0);
	}
	k_sleep(K_SECONDS(1));
	memset(received, 0, sizeof(received));
}

ZTEST_SUITE(threads, NULL, start, set_up, NULL, NULL);

static void check_every_sample(int32_t drift_ppm)
{
	const struct qb_status before = status();

	ARRAY_FOR_EACH(emulators, i) {
		lsm6dsv16x_emul_set_drift(emulators[i], i % 2 ? drift_ppm : -drift_ppm);
	}
	fixture_subscribe(QB_ALL_CHANNELS);
	k_sleep(K_SECONDS(20));
	ARRAY_FOR_EACH(emulators, i) {
		const struct qb_sensor_status after = status().sensors[i];
		const uint32_t transfers = after.bus_transfers - before.sensors[i].bus_transfers;

		zassert_within(received[i].count, 4800, 150);
		zassert_equal(received[i].skips, 0);
		zassert_equal(after.samples_missed, before.sensors[i].samples_missed);
		zassert_true(100 * transfers <= (i == 5 ? 101 : 130) * received[i].count);
	}
}

ZTEST(threads, test_every_sample_is_read_once_with_the_imu_slow)
{
	check_every_sample(30000);
}

ZTEST(threads, test_every_sample_is_read_once_with_the_imu_fast)
{
	check_every_sample(-30000);
}

ZTEST(threads, test_the_gyro_comes_and_goes_without_interrupting_qvar)
{
	for (int round = 0; round < 40; round++) {
		fixture_subscribe(QB_QVAR_CHANNELS | (round % 2 ? QB_GYRO_CHANNELS : 0));
		k_msleep(101);
		zassert_equal(status().sensors[0].mode, QB_SENSOR_MODE_SAMPLING + round % 2);
	}
	zassert_equal(received[0].skips + received[1].skips, 0);
}

ZTEST(threads, test_at_rest_five_sensors_stop_and_motion_wakes_them_within_100_ms)
{
	zbus_chan_pub(&settings_channel, &(struct qb_settings){.sleep_delay_s = 2}, K_FOREVER);
	lsm6dsv16x_emul_set_signal(held);
	sensors_request_frames(QB_QVAR_CHANNELS);
	k_sleep(K_SECONDS(5));
	zassert_true(sensors_asleep());

	const struct qb_status before = status();

	k_sleep(K_SECONDS(1));
	zassert_within(status().sensors[0].wakeups - before.sensors[0].wakeups, 30, 1);
	zassert_equal(status().sensors[3].wakeups, before.sensors[3].wakeups);

	struct qb_frame frame = {0};
	const int64_t moved_ms = k_uptime_get();

	wrist[QB_ACC_X] += 3000;
	while (frame.channels != QB_QVAR_CHANNELS && k_uptime_get() < moved_ms + 200) {
		k_msleep(1);
		sensors_take_frame(QB_QVAR_CHANNELS, &frame);
	}
	TC_PRINT("A whole frame came %d ms after the movement\n", (int)(k_uptime_get() - moved_ms));
	zassert_true(k_uptime_get() - moved_ms <= 100);
}

/* Three shakes at 4 Hz and 1.8 g, from when it is told to. */
static uint64_t shaking_from = UINT64_MAX;

static const int16_t *shaken(uint64_t index)
{
	static int16_t values[QB_CHANNEL_COUNT] = {0, 0, 16000};
	const bool shaking = index >= shaking_from && index < shaking_from + 180;

	values[QB_ACC_Y] = !shaking ? 0 : (index - shaking_from) / 30 % 2 ? 29500 : -29500;
	return values;
}

ZTEST(threads, test_the_fifo_waits_for_the_wake_gesture_and_frames_follow_within_300_ms)
{
	const struct qb_settings settings = {.flags = QB_SETTINGS_WAKE_GESTURE, .sleep_delay_s = 2};

	zbus_chan_pub(&settings_channel, &settings, K_FOREVER);
	lsm6dsv16x_emul_set_signal(shaken);
	sensors_request_frames(QB_QVAR_CHANNELS);
	for (int round = 0; round < QB_WAITING_BATCH; round++) {
		k_msleep(2500 + 33 * round);
		zassert_true(sensors_waiting());

		const struct qb_sensor_status before = status().sensors[0];

		k_sleep(K_SECONDS(4));
		zassert_within(status().sensors[0].wakeups - before.wakeups, 15, 1);
		zassert_within(status().sensors[0].samples_read - before.samples_read, 120, 9);

		struct qb_frame frame = {0};
		const int64_t ended_ms = k_uptime_get() + 750;

		shaking_from = k_uptime_get() * QB_SAMPLE_RATE_HZ / MSEC_PER_SEC;
		while (frame.channels != QB_QVAR_CHANNELS && k_uptime_get() < ended_ms + 1000) {
			k_msleep(1);
			sensors_take_frame(QB_QVAR_CHANNELS, &frame);
		}
		TC_PRINT("A whole frame came %d ms after the gesture\n",
			 (int)(k_uptime_get() - ended_ms));
		zassert_between_inclusive(k_uptime_get() - ended_ms, 0, 300);
	}
	zassert_equal(lsm6dsv16x_emul_counts(emulators[0]).violations, 0);
}

ZTEST(threads, test_normal_mode_is_for_the_five_sensors_that_give_only_qvar)
{
	static const struct i2c_dt_spec buses[] = {LISTIFY(6, BUS, (, ))};

	fixture_subscribe(QB_ALL_CHANNELS);
	for (int normal = 1; normal >= 0; normal--) {
		zbus_chan_pub(&settings_channel,
			      &(struct qb_settings){.flags = normal * QB_SETTINGS_NORMAL_MODE},
			      K_FOREVER);
		k_msleep(100);
		memset(received, 0, sizeof(received));
		k_sleep(K_SECONDS(1));
		ARRAY_FOR_EACH(buses, i) {
			uint8_t ctrl1;

			zassert_ok(i2c_reg_read_byte_dt(&buses[i], 0x10, &ctrl1));
			zassert_equal(ctrl1, normal && i ? 0x77 : 0x07);
			zassert_within(received[i].count, 240, 9);
			zassert_equal(received[i].skips, 0);
		}
	}
}

ZTEST(threads, test_a_sensor_that_resets_itself_gives_no_sample_that_it_did_not_take)
{
	fixture_subscribe(QB_QVAR_CHANNELS);
	k_sleep(K_SECONDS(1));

	const int16_t last = received[3].last;

	lsm6dsv16x_emul_set_fault(emulators[3], LSM6DSV16X_EMUL_RESET);
	k_msleep(20);
	zassert_equal(received[3].last, last);
	k_sleep(K_SECONDS(1));
	zassert_true(received[3].last != last);
}

ZTEST(threads, test_a_stuck_bus_silences_its_two_sensors_until_it_is_free)
{
	fixture_subscribe(QB_ALL_CHANNELS);
	lsm6dsv16x_emul_set_fault(emulators[2], LSM6DSV16X_EMUL_STUCK_BUS);
	k_sleep(K_SECONDS(2));
	zassert_equal(sensors_available(), QB_ALL_CHANNELS & ~(0x3 << (QB_QVAR_0 + 2)));
	zassert_equal(received[0].skips + received[4].skips, 0);
	lsm6dsv16x_emul_set_fault(emulators[2], LSM6DSV16X_EMUL_HEALTHY);
	k_sleep(K_SECONDS(1));
	zassert_equal(sensors_available(), QB_ALL_CHANNELS);
	zassert_true(received[3].count > 0);
}
