/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Tells resting, walking and working apart from one accelerometer, and decides when to sleep.
 * Any movement ends the sleep, or with QB_SETTINGS_WAKE_GESTURE only that gesture. Nothing here
 * depends on how the band sits on the wrist.
 */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <qb/gait.h>
#include <qb/sample.h>
#include <qb/settings.h>
#include <qb/shake.h>
#include <qb/status.h>

enum {
	/* The accelerometer's rate in QB_SENSOR_MODE_WATCHING. One sample is enough to wake. */
	QB_WATCH_RATE_HZ = 30,
	/* While waiting for the wake gesture, this many samples may gather: half of the briefest.
	 */
	QB_WAITING_BATCH = 8,
};

/* Starts zeroed, which is awake. Only state and asleep are for reading. */
struct qb_activity {
	uint8_t state; /* enum qb_activity_state */
	bool asleep;

	bool primed;
	uint8_t summed;
	int32_t sum[3];     /* of the samples towards the next tick */
	int32_t posture[3]; /* slowly follows the acceleration */
	int32_t envelope;   /* the strongest recent movement */
	uint32_t still_ticks;
	uint32_t idle_ticks; /* towards sleep */
	struct qb_gait gait;
	struct qb_shake shake;
	uint8_t masked_ticks;
	uint8_t unseen; /* rows, for qb_activity_follow() */
};

/*
 * Takes every sample of QB_IMU_SENSOR, with the mode in which it was read.
 *
 * Returns whether state or asleep changed.
 */
bool qb_activity_put(struct qb_activity *activity, const struct qb_settings *settings,
		     enum qb_sensor_mode mode, const struct qb_sample *sample);

/*
 * Wakes, and starts the delay before sleep again. Call it for each gesture (fingers can work on a
 * still wrist), and when QB_IMU_SENSOR fails, since nothing else could end the sleep.
 */
void qb_activity_wake(struct qb_activity *activity);

/* Call it when recognition gains a listener. It wakes, unless the wake gesture is to do that. */
void qb_activity_start(struct qb_activity *activity, const struct qb_settings *settings);

/* Whether it is asleep until the wake gesture. */
bool qb_activity_waiting(const struct qb_activity *activity, const struct qb_settings *settings);

/* Whether a gesture that is recognised now is the wake gesture, and must be dropped. */
bool qb_activity_masks(const struct qb_activity *activity, const struct qb_settings *settings);

/* While waiting, how many samples may gather before they are next looked at. */
unsigned int qb_activity_batch(const struct qb_activity *activity);

/*
 * For a computer: takes `count` rows of QB_CHANNEL_COUNT counts at QB_SAMPLE_RATE_HZ, of which it
 * sees one in eight while asleep, as the wrist does. Stops after the row that wakes it or sends it
 * to sleep. Returns how many rows it took.
 */
size_t qb_activity_follow(struct qb_activity *activity, const struct qb_settings *settings,
			  const int16_t *rows, size_t count);
