/* SPDX-License-Identifier: Apache-2.0 */

/*
 * The wake gesture: from a calm arm, three brisk shakes to and fro, and calm again.
 *
 * Only changes of acceleration count, along whatever line they take. So the arm's pose, the wrist
 * and how the band sits do not matter. A roll of the wrist would not do: on a hanging arm it leaves
 * gravity where it is.
 */

#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Starts zeroed. Accelerations are in 256ths of their counts, about 16 mg. */
struct qb_shake {
	int16_t previous[3];
	int16_t rest[3];  /* where the arm was last calm */
	int16_t peak[3];  /* of the latest stroke, from rest */
	uint8_t calm;     /* ticks without much change, up to now */
	uint8_t restless; /* ticks since the arm was calm for long enough */
	uint8_t strokes;
	uint8_t since_stroke;
	uint8_t back; /* ticks near rest */
	bool brisk;   /* one of the strokes was */
};

/* Takes an acceleration at QB_WATCH_RATE_HZ. Returns whether the gesture has just ended. */
bool qb_shake_put(struct qb_shake *shake, const int32_t acceleration[3]);

/* Whether what has come so far may well turn out to be the gesture. */
bool qb_shake_under_way(const struct qb_shake *shake);
