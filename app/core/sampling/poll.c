/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/poll.h>

#include <qb/sample.h>

#include "../integers.h"

#define ONE_US         256
#define NOMINAL_PERIOD (ONE_US * 1000000 / QB_SAMPLE_RATE_HZ)

/* The estimate follows the polls slowly, so that their creeping does not show in timestamps. */
#define TIME_SMOOTHING   32
#define PERIOD_SMOOTHING 2048

static int32_t plausible(int32_t period)
{
	return clamp(period, NOMINAL_PERIOD / 20 * 19, NOMINAL_PERIOD / 20 * 21);
}

void qb_poll_start(struct qb_poll *poll, uint32_t now_us, int32_t rate_ppm, bool signalled)
{
	*poll = (struct qb_poll){
		.due_us = now_us + QB_POLL_RETRY_US,
		.polled_us = now_us,
		.period = plausible(
			(int32_t)((int64_t)NOMINAL_PERIOD * 1000000 / (1000000 + rate_ppm))),
		.latency_us = signalled ? 0 : QB_POLL_RETRY_US / 2,
	};
}

/* Counted from the last deadline, so that delays do not add up and the slots stay where they are.
 */
static void wait_slots(struct qb_poll *poll, uint32_t slots, uint32_t now_us)
{
	const int32_t late_us = (int32_t)(now_us - poll->due_us);
	const uint32_t passed = late_us > 0 ? (uint32_t)late_us / QB_POLL_RETRY_US : 0;

	poll->due_us += (passed < slots ? slots : passed + 1) * QB_POLL_RETRY_US;
}

void qb_poll_empty(struct qb_poll *poll, uint32_t now_us)
{
	poll->polled_us = now_us;
	wait_slots(poll, 1, now_us);
}

static void advance(struct qb_poll *poll, uint32_t periods)
{
	const uint32_t fraction = poll->fraction + periods * ((uint32_t)poll->period % ONE_US);

	poll->sample_us += periods * ((uint32_t)poll->period / ONE_US) + fraction / ONE_US;
	poll->fraction = fraction % ONE_US;
}

static void follow(struct qb_poll *poll, uint32_t now_us, uint32_t silence_us)
{
	const int32_t period_us = (int32_t)((uint32_t)poll->period / ONE_US);

	const bool prompt = (int32_t)(now_us - poll->due_us) < QB_POLL_RETRY_US;
	/* Two samples cannot have come within a period, even if its estimate is a bit short. */
	const bool silent = silence_us > (uint32_t)(period_us + period_us / 16);
	/* A miss that was too close to call shows at the next prompt poll. */
	const int32_t benefit_us = prompt && !silent ? period_us / 4 : 0;

	advance(poll, 1);

	const int32_t overdue_us = (int32_t)(now_us - poll->sample_us) + benefit_us;

	if ((silent || poll->was_silent) && overdue_us >= period_us) {
		poll->missed = (uint32_t)(overdue_us / period_us);
		advance(poll, poll->missed);
	}
	poll->was_silent = silent;

	const int32_t age_us =
		clamp((int32_t)(now_us - poll->sample_us), -period_us, 2 * period_us);
	/* A late poll says nothing about the sensor's clock. */
	const int32_t error_us =
		silent ? 0 : clamp(age_us - poll->latency_us, -QB_POLL_RETRY_US, QB_POLL_RETRY_US);
	/* Whatever the estimate says, the sample came between the last poll and this one. */
	const int32_t oldest_us =
		silence_us < (uint32_t)period_us ? (int32_t)silence_us : period_us;

	poll->sample_us =
		now_us - (uint32_t)clamp(age_us - error_us / TIME_SMOOTHING, 0, oldest_us);
	poll->period = plausible(poll->period + error_us * ONE_US / PERIOD_SMOOTHING);
}

uint32_t qb_poll_sample(struct qb_poll *poll, uint32_t now_us)
{
	poll->missed = 0;
	if (poll->locked) {
		follow(poll, now_us, now_us - poll->polled_us);
	} else {
		poll->sample_us = now_us - (uint32_t)poll->latency_us;
		poll->locked = true;
	}
	poll->polled_us = now_us;
	wait_slots(poll, QB_POLL_PERIOD_US / QB_POLL_RETRY_US, now_us);
	return poll->sample_us;
}

bool qb_poll_value(struct qb_poll *poll, uint32_t now_us, int16_t value, bool asked)
{
	const bool repeated = value == poll->value;
	const bool on_time = (int32_t)(now_us - poll->due_us) < QB_POLL_RETRY_US;

	if (repeated && !asked && now_us - poll->polled_us < QB_POLL_SLOWEST_US) {
		poll->doubted_us = now_us;
		poll->doubts++;
		wait_slots(poll, 1, now_us);
		return false;
	}
	if (poll->doubts && repeated) {
		/* It may have been there already, so the next poll must not be set back. */
		poll->due_us -= QB_POLL_RETRY_US * poll->doubts;
		now_us = on_time ? poll->doubted_us : now_us;
	} else if (poll->doubts == 1 && on_time) {
		poll->polled_us = poll->doubted_us; /* that poll was an empty one */
	}
	qb_poll_sample(poll, now_us);
	poll->value = value;
	poll->doubts = 0;
	poll->blind = on_time && !repeated;
	return true;
}
