/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/shake.h>

#include <qb/sample.h>

#define COUNTS_PER_STEP 256
#define MG(mg)          ((mg) * 1000 / QB_ACC_UG_PER_LSB / COUNTS_PER_STEP)

/* Chosen on the even-numbered people of wisdm-watch, and on simulated wearers. */
#define CALM_CHANGE  MG(140) /* from one tick to the next */
#define STROKE       MG(450)
#define BRISK_STROKE MG(850)
#define NEAR_REST    MG(350)

#define CALM_TICKS      9
#define LEAD_TICKS      8 /* from calm to the first stroke, at most */
#define STROKE_TICKS    7 /* between strokes, at most: no slower than 2.1 Hz */
#define SETTLING_TICKS  12
#define BACK_TICKS      4
#define MIN_STROKES     6
#define MAX_STROKES     12
#define TELLING_STROKES 3

static int32_t dot(const int16_t a[3], const int16_t b[3])
{
	return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static uint8_t count_while(bool condition, uint8_t ticks)
{
	return (uint8_t)(condition ? ticks + (ticks < UINT8_MAX) : 0);
}

static void copy(int16_t to[3], const int16_t from[3])
{
	for (unsigned int axis = 0; axis < 3; axis++) {
		to[axis] = from[axis];
	}
}

/* Within 60 degrees of the opposite of the last stroke. */
static bool reverses(const struct qb_shake *shake, const int16_t away[3])
{
	const int64_t along = dot(away, shake->peak);

	return along < 0 &&
	       4 * along * along > (int64_t)dot(away, away) * dot(shake->peak, shake->peak);
}

static void give_up(struct qb_shake *shake)
{
	shake->strokes = 0;
	shake->brisk = false;
	shake->restless = UINT8_MAX;
}

static void follow_strokes(struct qb_shake *shake, const int16_t away[3])
{
	const int32_t size = dot(away, away);

	shake->since_stroke = count_while(true, shake->since_stroke);
	shake->back = count_while(size < NEAR_REST * NEAR_REST, shake->back);
	if (size < STROKE * STROKE) {
		return;
	}
	if (shake->strokes ? reverses(shake, away) : shake->restless <= LEAD_TICKS) {
		if (shake->strokes == MAX_STROKES ||
		    (shake->strokes && shake->since_stroke > STROKE_TICKS)) {
			give_up(shake);
			return;
		}
		shake->strokes++;
		shake->since_stroke = 0;
		copy(shake->peak, away);
	} else if (dot(away, shake->peak) > dot(shake->peak, shake->peak)) {
		copy(shake->peak, away);
	}
	shake->brisk |= shake->strokes && size >= BRISK_STROKE * BRISK_STROKE;
}

bool qb_shake_put(struct qb_shake *shake, const int32_t acceleration[3])
{
	int16_t change[3], away[3];

	for (unsigned int axis = 0; axis < 3; axis++) {
		const int16_t value = (int16_t)(acceleration[axis] / COUNTS_PER_STEP);

		change[axis] = (int16_t)(value - shake->previous[axis]);
		away[axis] = (int16_t)(value - shake->rest[axis]);
		shake->previous[axis] = value;
	}
	shake->calm = count_while(dot(change, change) < CALM_CHANGE * CALM_CHANGE, shake->calm);
	if (!shake->strokes && shake->calm >= CALM_TICKS) {
		copy(shake->rest, shake->previous);
		shake->restless = 0;
		return false;
	}
	shake->restless = count_while(true, shake->restless);
	follow_strokes(shake, away);

	const bool ended =
		shake->brisk && shake->strokes >= MIN_STROKES && shake->back >= BACK_TICKS;

	if (ended || (shake->strokes && shake->since_stroke > SETTLING_TICKS)) {
		give_up(shake);
	}
	return ended;
}

bool qb_shake_under_way(const struct qb_shake *shake)
{
	return shake->strokes >= TELLING_STROKES;
}
