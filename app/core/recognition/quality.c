/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/quality.h>

#include <stdlib.h>

#include <qb/front_end.h>
#include <qb/history.h>

#include "../integers.h"

#define LSB(counts) ((counts) * QB_FRONT_END_SCALE)

#define HUMMING_PEAK   350
#define HUMMING_FRAMES 30
/* Nearly four times the strongest hum that was measured on skin. */
#define LOOSE_PEAK     20000
#define LOOSE_NOISE    600
/* A worn pair of electrodes has 18 counts of noise or more. */
#define FLAT_NOISE     4
#define FLAT_FRAMES    12

/* Noise alone makes a movement of about 10, and a gesture one of thousands. */
#define CALM_MOVEMENT    60
#define RESTLESS_FLOOR   80
#define RESTLESS_RATIO   2
#define LEAST_TO_COMPARE 3
#define FIRST_FRAMES     16  /* in which the floor is just the movement */
#define RISING_FRAMES    128 /* in which it can then double, at most */
#define CRACKLE_NOISE    110
#define CERTAINLY_LOOSE  60

#define ALL_CLIPPED     (1 << 15)
#define RAILED_SHARE    (ALL_CLIPPED / 8)
#define CLIPPING_FRAMES 32

/* A fault is held until it has left the longest window. */
#define HOLD_FRAMES QB_MAX_WINDOW_FRAMES

static bool has(uint16_t channels, unsigned int sensor)
{
	return channels & 1u << (QB_QVAR_0 + sensor);
}

static bool is_flat(const struct qb_contact *contact)
{
	return contact->stillness >= FLAT_FRAMES;
}

void qb_contact_put(struct qb_contact *contact, int16_t level, unsigned int clipped)
{
	const int32_t share = (int32_t)clipped * (ALL_CLIPPED / QB_FRAME_SAMPLES);

	contact->level = (int16_t)(contact->level + (level - contact->level) / 4);
	contact->movement = (uint16_t)((7u * contact->movement +
					(unsigned int)abs(contact->level - contact->mean)) /
				       8);
	contact->mean = (int16_t)(contact->mean + (contact->level - contact->mean) / 8);
	if (contact->age < FIRST_FRAMES) {
		contact->age++;
		contact->floor = contact->movement;
	} else {
		contact->floor = (uint16_t)clamp(
			contact->movement, 0, contact->floor + contact->floor / RISING_FRAMES + 1);
	}
	contact->clipping =
		(uint16_t)(((CLIPPING_FRAMES - 1u) * contact->clipping + (unsigned int)share) /
			   CLIPPING_FRAMES);
}

/* The second lowest movement of the channels that carry a signal, or -1 if they are too few. */
static int32_t usual_movement(const struct qb_contact *contacts, uint16_t channels)
{
	int32_t lowest = UINT16_MAX, second = UINT16_MAX;
	unsigned int count = 0;

	for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
		const struct qb_contact *contact = &contacts[sensor];

		if (has(channels, sensor) && !is_flat(contact) &&
		    contact->fault != QB_QUALITY_RAILED) {
			second = clamp(contact->movement, lowest, second);
			lowest = contact->movement < lowest ? contact->movement : lowest;
			count++;
		}
	}
	return count < LEAST_TO_COMPARE ? -1 : second;
}

/* A loose channel never comes to rest. A busy one neither, but it does not crackle, nor move alone.
 */
static int32_t evidence_of_looseness(const struct qb_contact *contact, const struct qb_hum *hum,
				     int32_t usual)
{
	const int32_t peak = qb_hum_peak(hum) / QB_FRONT_END_SCALE;

	if (peak > LOOSE_PEAK || hum->residual > LSB(LOOSE_NOISE + peak / 3)) {
		return 2;
	}
	if (contact->floor < RESTLESS_FLOOR + peak / 48) {
		return -2;
	}
	if (hum->residual > LSB(CRACKLE_NOISE + peak / 20)) {
		return 2;
	}
	if (usual < 0 || usual > CALM_MOVEMENT + peak / 32) {
		return -1;
	}
	return contact->floor > RESTLESS_FLOOR + RESTLESS_RATIO * usual ? 2 : -2;
}

static void judge(struct qb_contact *contact, const struct qb_hum *hum, int32_t usual)
{
	const int32_t suspicion = contact->suspicion + evidence_of_looseness(contact, hum, usual);
	const bool hums =
		qb_hum_peak(hum) > LSB(HUMMING_PEAK) && qb_hum_peak(hum) > 2 * hum->residual;
	const bool still = hum->residual < LSB(FLAT_NOISE) && contact->movement < 4 * FLAT_NOISE &&
			   qb_hum_peak(hum) < LSB(4 * FLAT_NOISE);

	contact->suspicion = (uint8_t)clamp(suspicion, 0, CERTAINLY_LOOSE);
	contact->stillness = still ? (uint8_t)(contact->stillness + !is_flat(contact)) : 0;
	contact->humming =
		(uint8_t)clamp(contact->humming + (hums ? 1 : -1), 0, 2 * HUMMING_FRAMES);
	if (contact->clipping > RAILED_SHARE || suspicion >= CERTAINLY_LOOSE) {
		contact->fault =
			contact->clipping > RAILED_SHARE ? QB_QUALITY_RAILED : QB_QUALITY_LOOSE;
		contact->hold_frames = HOLD_FRAMES;
	} else if (contact->hold_frames && !--contact->hold_frames) {
		contact->fault = QB_QUALITY_GOOD;
	}
}

uint16_t qb_quality_judge(struct qb_contact *contacts, const struct qb_hum *hums, uint16_t channels)
{
	const int32_t usual = usual_movement(contacts, channels);
	unsigned int unusable = 0;

	for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
		struct qb_contact *contact = &contacts[sensor];

		if (has(channels, sensor)) {
			judge(contact, &hums[sensor], usual);
			unusable |=
				contact->fault || is_flat(contact) ? 1u << (QB_QVAR_0 + sensor) : 0;
		}
	}
	return (uint16_t)unusable;
}

struct qb_quality qb_quality_of(const struct qb_contact *contact, const struct qb_hum *hum)
{
	/* For white noise the residual, a mean of absolute errors, is within 5 % of the RMS. */
	struct qb_quality quality = {
		.mains_hz = (uint8_t)qb_hum_mains_hz(hum),
		.noise = (uint16_t)(hum->residual / QB_FRONT_END_SCALE),
		.hum = (uint16_t)(qb_hum_rms(hum) / QB_FRONT_END_SCALE),
	};

	quality.state = contact->fault                      ? contact->fault
			: is_flat(contact)                  ? QB_QUALITY_FLAT
			: contact->humming > HUMMING_FRAMES ? QB_QUALITY_HUMMING
							    : QB_QUALITY_GOOD;
	return quality;
}

bool qb_quality_suffices(uint16_t channels, uint16_t unusable)
{
	return !unusable || 2 * count_bits(unusable) < count_bits(channels & QB_QVAR_CHANNELS);
}
