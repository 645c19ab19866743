/* SPDX-License-Identifier: Apache-2.0 */

/* The six threads on buses that take as long as real ones. The radio and the watchdog are fakes. */

#include <drivers/lsm6dsv16x_qvar_emul.h>
#include <zephyr/ztest.h>

#include "events/events.h"
#include "sensors/sensors.h"
#include "watchdog/watchdog.h"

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

static void subscribe(uint16_t streams)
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

static void *start(void)
{
	lsm6dsv16x_emul_set_bus_timing(true);
	sensors_start(count_sample);
	return NULL;
}

static void set_up(void *unused)
{
	subscribe(0);
	sensors_request_frames(0);
	lsm6dsv16x_emul_set_signal(NULL);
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
	subscribe(QB_ALL_CHANNELS);
	k_sleep(K_SECONDS(20));
	ARRAY_FOR_EACH(emulators, i) {
		const struct qb_sensor_status after = status().sensors[i];
		const uint32_t transfers = after.bus_transfers - before.sensors[i].bus_transfers;

		zassert_within(received[i].count, 4800, 150);
		zassert_equal(received[i].skips, 0);
		zassert_equal(after.samples_missed, before.sensors[i].samples_missed);
		zassert_true(100 * transfers <= (i == 5 ? 201 : 220) * received[i].count);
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
		subscribe(QB_QVAR_CHANNELS | (round % 2 ? QB_GYRO_CHANNELS : 0));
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

ZTEST(threads, test_a_stuck_bus_silences_its_two_sensors_until_it_is_free)
{
	subscribe(QB_ALL_CHANNELS);
	lsm6dsv16x_emul_set_fault(emulators[2], LSM6DSV16X_EMUL_STUCK_BUS);
	k_sleep(K_SECONDS(2));
	zassert_equal(sensors_available(), QB_ALL_CHANNELS & ~(0x3 << (QB_QVAR_0 + 2)));
	zassert_equal(received[0].skips + received[4].skips, 0);
	lsm6dsv16x_emul_set_fault(emulators[2], LSM6DSV16X_EMUL_HEALTHY);
	k_sleep(K_SECONDS(1));
	zassert_equal(sensors_available(), QB_ALL_CHANNELS);
	zassert_true(received[3].count > 0);
}
