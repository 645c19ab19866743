/* SPDX-License-Identifier: Apache-2.0 */

/*
 * The value of the status characteristic. Counters run from boot and wrap. New fields go at the
 * end of struct qb_status, and readers ignore bytes that they do not know. The link, the
 * subscriptions and the state of the streams are those of the central that reads.
 */

#pragma once

#include <stdint.h>

#include <qb/sample.h>

enum {
	QB_STATUS_VERSION = 1,
};

enum qb_health {
	QB_HEALTH_NOT_FITTED, /* not in the devicetree */
	QB_HEALTH_OK,
	QB_HEALTH_MISSING, /* has not answered since boot */
	QB_HEALTH_SILENT,  /* stopped answering, or stopped giving samples */
};

enum qb_sensor_mode {
	QB_SENSOR_MODE_OFF,
	QB_SENSOR_MODE_WATCHING, /* low-power accelerometer only */
	QB_SENSOR_MODE_SAMPLING, /* QVAR and accelerometer */
	QB_SENSOR_MODE_WITH_GYRO,
	QB_SENSOR_MODE_COUNT,
};

enum qb_recognition_state {
	QB_RECOGNITION_RUNNING,
	QB_RECOGNITION_UNSUBSCRIBED, /* nobody is listening for gestures */
	QB_RECOGNITION_ASLEEP,
	QB_RECOGNITION_MISSING_SENSOR, /* the model needs a channel that no healthy sensor gives */
	QB_RECOGNITION_BAD_MODEL,
	QB_RECOGNITION_ARENA_TOO_SMALL,
	QB_RECOGNITION_PAUSED,       /* while an update writes to flash */
	QB_RECOGNITION_POOR_CONTACT, /* too few electrodes have a usable signal */
	QB_RECOGNITION_WAITING,      /* for the wake gesture */
};

enum qb_streaming_state {
	QB_STREAMING_RUNNING,
	QB_STREAMING_UNSUBSCRIBED,
	QB_STREAMING_MTU_TOO_SMALL,
	QB_STREAMING_PAUSED,   /* while an update writes to flash */
	QB_STREAMING_TOO_SLOW, /* EMG has lately been dropped, for want of room to wait in */
};

enum qb_updater {
	QB_UPDATER_NOBODY,
	QB_UPDATER_THIS_CENTRAL,
	QB_UPDATER_OTHER_CENTRAL,
};

enum qb_activity_state {
	QB_ACTIVITY_WORKING,
	QB_ACTIVITY_WALKING,
	QB_ACTIVITY_RESTING,
};

enum qb_reset_cause {
	QB_RESET_POWER_ON,
	QB_RESET_PIN,
	QB_RESET_SOFTWARE,
	QB_RESET_WATCHDOG,
	QB_RESET_FAULT,
	QB_RESET_NETWORK_CORE, /* it had stopped answering */
};

struct qb_sensor_status {
	uint32_t samples_read;
	uint32_t samples_missed;
	uint32_t wakeups; /* of its thread */
	uint32_t bus_transfers;
	uint32_t bus_bytes;
	uint32_t mode_ms[QB_SENSOR_MODE_COUNT]; /* time spent in each mode */
	uint16_t recoveries;
	uint8_t health; /* enum qb_health */
	uint8_t mode;   /* enum qb_sensor_mode */
};

struct qb_emg_status {
	struct qb_sensor_status converter; /* it is watching while it stands by */
	uint32_t dropped;                  /* samples, for this central, since it connected */
	uint16_t backlog;                  /* samples that wait for this central */
	uint16_t backlog_peak;
	uint8_t subscribed; /* bit n for EMG channel n: all of them, or none */
	uint8_t leads_off;
	uint8_t test_signal;
	uint8_t reserved;
};

struct qb_status {
	uint8_t version;
	uint8_t recognition; /* enum qb_recognition_state */
	uint8_t streaming;   /* enum qb_streaming_state */
	uint8_t activity;    /* enum qb_activity_state */
	uint32_t time_us;    /* device time */
	uint32_t time_wraps; /* how often device time has wrapped */
	uint32_t connection_interval_us;
	uint16_t mtu;
	uint16_t subscribed; /* channels */
	uint32_t packets_sent;
	uint32_t packets_dropped;
	uint32_t gate_openings;
	uint32_t inferences;
	uint32_t gestures;
	uint16_t reset_cause; /* enum qb_reset_cause */
	uint16_t connection_latency;
	struct qb_sensor_status sensors[QB_SENSOR_COUNT];
	/* The first firmware's status ends here. */
	uint32_t link_packets_dropped; /* for this central, since it connected */
	uint16_t backlog;              /* packets that wait for this central */
	uint16_t backlog_peak;
	uint16_t pauses; /* for updates */
	uint8_t centrals;
	uint8_t updater; /* enum qb_updater */
	/* That of a board without EMG ends here. */
	struct qb_emg_status emg;
};
