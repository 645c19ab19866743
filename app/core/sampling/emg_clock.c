/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/emg_clock.h>

#include <qb/sample.h>

/* What a clock that is 3 % out, and a tick of device time, can add to a period or take from it. */
#define DRIFT_US (QB_EMG_PERIOD_US / 16u)

uint32_t qb_emg_clock_sample(struct qb_emg_clock *clock, uint32_t signalled_us)
{
	const uint32_t elapsed_us = signalled_us - clock->sample_us;
	const uint32_t periods = (elapsed_us + 2 * DRIFT_US) / QB_EMG_PERIOD_US;

	clock->missed = clock->locked && periods ? periods - 1 : 0;

	/* An interrupt is never early. One that is later than drift explains was held up. */
	const uint32_t longest_us = (clock->missed + 1) * (QB_EMG_PERIOD_US + DRIFT_US);

	clock->sample_us += clock->locked && elapsed_us > longest_us ? longest_us : elapsed_us;
	clock->locked = true;
	return clock->sample_us;
}
