/* SPDX-License-Identifier: Apache-2.0 */

/* The cheap test, on every frame, of whether anything is happening. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/history.h>

enum {
	QB_GATE_FRAMES = 8,
};

struct qb_gate {
	uint16_t floors[QB_CHANNEL_COUNT]; /* the change to exceed; 0 leaves the channel out */
	/* 0 takes a change either way. Otherwise it must be a rise, by this much of the mean. */
	uint8_t rise_percent;
	uint8_t linger_frames; /* how long the network goes on looking after the last change */
};

/*
 * The largest change, either way, among the window's usable channels. A change is the newest frame
 * less the mean of the QB_GATE_FRAMES before it, and less the change that the channels share.
 */
int32_t qb_gate_change(const struct qb_history *history);

bool qb_gate_test(const struct qb_gate *gate, const struct qb_history *history);
