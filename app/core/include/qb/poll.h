/* SPDX-License-Identifier: Apache-2.0 */

/*
 * When to poll a sensor whose clock runs free, whether a poll found a sample, and when that was
 * taken.
 *
 * Polls fall on a grid of slots, so that sensors share their wake-ups. They come every three slots,
 * a little faster than the fastest sensor samples, and so creep towards the moment at which a
 * sample appears. One that finds nothing is repeated in the next slot, which sets them back again.
 * No sample is lost, whatever the clock, and none waits longer than a slot.
 *
 * Most polls read the value without asking whether it is new: one that differs from the last must
 * be. One that does not is read again in the next slot, by when exactly one sample must have come.
 * A signal that keeps still, as at the rail, goes back to asking first.
 */

#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
	QB_POLL_RETRY_US = 1333,                  /* a slot */
	QB_POLL_PERIOD_US = 3 * QB_POLL_RETRY_US, /* enough for a clock 4 % fast */
	QB_POLL_SLOWEST_US = 4400,                /* between the samples of a clock 5 % slow */
};

struct qb_poll {
	uint32_t due_us; /* of the next poll */
	uint32_t missed; /* samples that were overwritten before the latest was read */
	uint32_t polled_us;
	uint32_t sample_us;
	uint32_t fraction;  /* of sample_us, in 256ths */
	int32_t period;     /* of the sensor, in 256ths of a microsecond */
	int32_t latency_us; /* from a sample to its poll, on average */
	uint32_t doubted_us;
	int16_t value;
	uint8_t doubts;  /* polls since the last sample that read its value again */
	bool blind;      /* whether the next poll may read the value without asking first */
	bool was_silent; /* for over a period, before the latest sample */
	bool locked;
};

/*
 * Slots are counted from `now_us`. `rate_ppm` is how fast the sensor's clock is thought to run. A
 * sensor that is `signalled` is read when it interrupts, and neither due_us nor blind applies.
 */
void qb_poll_start(struct qb_poll *poll, uint32_t now_us, int32_t rate_ppm, bool signalled);

/* The poll that ended at now_us was told that there is no sample. */
void qb_poll_empty(struct qb_poll *poll, uint32_t now_us);

/* The poll that ended at now_us found a sample. Returns when it was taken, and sets `missed`. */
uint32_t qb_poll_sample(struct qb_poll *poll, uint32_t now_us);

/*
 * The poll that ended at now_us read `value`, and `asked` first or not. Returns whether that is a
 * new sample, and then sets sample_us and `missed`.
 */
bool qb_poll_value(struct qb_poll *poll, uint32_t now_us, int16_t value, bool asked);
