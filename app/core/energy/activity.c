/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/activity.h>

#include <stdlib.h>

/* Everything is decided in ticks of the watching rate, so both modes behave alike. */
#define TICK_SAMPLES (QB_SAMPLE_RATE_HZ / QB_WATCH_RATE_HZ)

/* 60 mg summed over the axes: several times the noise of the accelerometer's low-power mode. */
#define MOVEMENT_COUNTS (60000 / QB_ACC_UG_PER_LSB)
#define POSTURE_TICKS   8
#define ENVELOPE_TICKS  128
#define REST_TICKS      QB_WATCH_RATE_HZ
/* A model may answer this long after a movement has ended. */
#define MASKED_TICKS    (QB_WATCH_RATE_HZ / 2)

_Static_assert(QB_WATCH_RATE_HZ == 2 * QB_GAIT_RATE_HZ, "qb_gait_put() takes every tick");

/* How far the acceleration is from where it has lately been. */
static int32_t measure_movement(struct qb_activity *activity, const int32_t acceleration[3])
{
	int32_t movement = 0;

	for (unsigned int axis = 0; axis < 3; axis++) {
		if (!activity->primed) {
			activity->posture[axis] = acceleration[axis];
		}

		const int32_t change = acceleration[axis] - activity->posture[axis];

		activity->posture[axis] += change / POSTURE_TICKS;
		movement += abs(change);
	}
	activity->primed = true;
	return movement;
}

/* Whether a movement stands out from those before it, as a gesture does from a swinging arm. */
static bool stands_out(struct qb_activity *activity, int32_t movement)
{
	const int32_t envelope = activity->envelope - activity->envelope / ENVELOPE_TICKS;

	activity->envelope = movement > envelope ? movement : envelope;
	return movement > 2 * envelope;
}

static uint32_t count_while(bool condition, uint32_t ticks)
{
	return condition ? ticks + (ticks < UINT32_MAX) : 0;
}

static bool by_wake_gesture(const struct qb_settings *settings)
{
	return settings->flags & QB_SETTINGS_WAKE_GESTURE && settings->sleep_delay_s != 0;
}

/* Returns whether the wake gesture has just been made. */
static bool follow_shakes(struct qb_activity *activity, const int32_t acceleration[3])
{
	const bool shaken = qb_shake_put(&activity->shake, acceleration);

	if (shaken || qb_shake_under_way(&activity->shake)) {
		activity->masked_ticks = MASKED_TICKS;
	} else if (activity->masked_ticks) {
		activity->masked_ticks--;
	}
	return shaken;
}

static void tick(struct qb_activity *activity, const struct qb_settings *settings,
		 const int32_t acceleration[3])
{
	const int32_t movement = measure_movement(activity, acceleration);
	const bool still = movement < MOVEMENT_COUNTS;
	const bool walking = qb_gait_put(&activity->gait, acceleration);
	const bool only_walking = !stands_out(activity, movement) && walking;
	const bool resting =
		still || (only_walking && (settings->flags & QB_SETTINGS_SLEEP_WHILE_WALKING));
	const bool idle =
		by_wake_gesture(settings) ? !follow_shakes(activity, acceleration) : resting;

	activity->still_ticks = count_while(still, activity->still_ticks);
	activity->idle_ticks = count_while(idle, activity->idle_ticks);
	activity->asleep = settings->sleep_delay_s != 0 &&
			   activity->idle_ticks / QB_WATCH_RATE_HZ >= settings->sleep_delay_s;
	if (activity->asleep && by_wake_gesture(settings)) {
		activity->idle_ticks =
			UINT32_MAX; /* a longer delay must not stand in for the gesture */
	}
	if (activity->still_ticks >= REST_TICKS) {
		activity->state = QB_ACTIVITY_RESTING;
	} else {
		activity->state = walking ? QB_ACTIVITY_WALKING : QB_ACTIVITY_WORKING;
	}
}

bool qb_activity_put(struct qb_activity *activity, const struct qb_settings *settings,
		     enum qb_sensor_mode mode, const struct qb_sample *sample)
{
	if ((sample->channels & QB_ACC_CHANNELS) != QB_ACC_CHANNELS) {
		return false;
	}
	for (unsigned int axis = 0; axis < 3; axis++) {
		activity->sum[axis] += sample->imu[QB_ACC_X + axis];
	}
	if (++activity->summed < TICK_SAMPLES && mode != QB_SENSOR_MODE_WATCHING) {
		return false;
	}

	const uint8_t state = activity->state;
	const bool asleep = activity->asleep;
	int32_t acceleration[3];

	for (unsigned int axis = 0; axis < 3; axis++) {
		acceleration[axis] = activity->sum[axis] / activity->summed;
		activity->sum[axis] = 0;
	}
	activity->summed = 0;
	tick(activity, settings, acceleration);
	return activity->state != state || activity->asleep != asleep;
}

void qb_activity_wake(struct qb_activity *activity)
{
	activity->idle_ticks = 0;
	activity->asleep = false;
}

void qb_activity_start(struct qb_activity *activity, const struct qb_settings *settings)
{
	activity->asleep = by_wake_gesture(settings);
	activity->idle_ticks = activity->asleep ? UINT32_MAX : 0;
}

bool qb_activity_waiting(const struct qb_activity *activity, const struct qb_settings *settings)
{
	return activity->asleep && by_wake_gesture(settings);
}

bool qb_activity_masks(const struct qb_activity *activity, const struct qb_settings *settings)
{
	return activity->masked_ticks && by_wake_gesture(settings);
}

unsigned int qb_activity_batch(const struct qb_activity *activity)
{
	return qb_shake_under_way(&activity->shake) ? 1 : QB_WAITING_BATCH;
}

size_t qb_activity_follow(struct qb_activity *activity, const struct qb_settings *settings,
			  const int16_t *rows, size_t count)
{
	const bool asleep = activity->asleep;
	size_t row = 0;

	for (; row < count && activity->asleep == asleep; row++, rows += QB_CHANNEL_COUNT) {
		const struct qb_sample sample = {
			.channels = QB_ACC_CHANNELS,
			.imu = {rows[QB_ACC_X], rows[QB_ACC_Y], rows[QB_ACC_Z]},
		};

		if (!asleep) {
			qb_activity_put(activity, settings, QB_SENSOR_MODE_SAMPLING, &sample);
		} else if (++activity->unseen == TICK_SAMPLES) {
			activity->unseen = 0;
			qb_activity_put(activity, settings, QB_SENSOR_MODE_WATCHING, &sample);
		}
	}
	return row;
}
