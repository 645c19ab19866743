/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/quality.h>

#include <stdlib.h>

#include <qb/history.h>

#include "../integers.h"

/* Levels are in counts, and times in rounds. */
#define HUMMING_PEAK    350
#define HUMMING_ROUNDS  6
/* A worn pair of electrodes has 18 counts of noise or more. */
#define FLAT_NOISE      4
#define FLAT_ROUNDS     3
/* An eighth of the samples, over about half a second. */
#define RAILED_CLIPPING 16

/* Nearly four times the strongest hum that was measured on skin. */
#define LOOSE_PEAK       20000
#define LOOSE_NOISE      600
#define CRACKLE_NOISE    110
/* Noise alone makes a movement of about 10, and a gesture one of thousands. */
#define CALM_MOVEMENT    80
#define RESTLESS_FLOOR   100
#define LEAST_TO_COMPARE 3
#define CERTAINLY_LOOSE  16

#define FIRST_ROUNDS    4  /* in which the floor is just the movement */
#define LEARNING_ROUNDS 20 /* in which much of the hum's overtones is left */
/* A fault is held until it has left the longest window. */
#define HOLD_ROUNDS     (QB_MAX_WINDOW_FRAMES / QB_QUALITY_FRAMES)

static bool has(uint16_t channels, unsigned int sensor)
{
	return channels & 1u << (QB_QVAR_0 + sensor);
}

static bool is_flat(const struct qb_contact *contact)
{
	return contact->stillness >= FLAT_ROUNDS;
}

static void end_round(struct qb_contact *contact)
{
	const int32_t level = contact->sum / QB_QUALITY_FRAMES;
	const int32_t change = contact->age ? level - contact->mean : 0;
	const int32_t movement = (contact->movement + abs(change)) / 2;
	const int32_t risen = contact->floor + contact->floor / 32 + 4;

	contact->mean = (int16_t)(level - change / 2);
	contact->movement = (uint16_t)movement;
	contact->floor =
		(uint16_t)(movement < risen || contact->age < FIRST_ROUNDS ? movement : risen);
	contact->clipping = (uint8_t)(contact->clipping * 7 / 8 + contact->clipped);
	contact->age += contact->age < LEARNING_ROUNDS;
	contact->sum = contact->clipped = 0;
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

/* A loose channel never comes to rest. Nor does a busy one, but that is smooth, and not alone. */
static int32_t evidence_of_looseness(const struct qb_contact *contact, int32_t noise, int32_t peak,
				     int32_t usual)
{
	/* About what is left of the hum. */
	const int32_t left = contact->age < LEARNING_ROUNDS ? peak / 16 : peak / 40;

	if (peak > LOOSE_PEAK || noise > LOOSE_NOISE + peak / 3) {
		return 2;
	}
	if (contact->floor < RESTLESS_FLOOR + left) {
		return -2;
	}
	if (noise > CRACKLE_NOISE + 2 * left) {
		return 2;
	}
	/* The first floor may be that of the movement that woke the sensors. */
	if (usual < 0 || usual > CALM_MOVEMENT + left || contact->age < LEARNING_ROUNDS) {
		return -1;
	}
	return contact->floor > RESTLESS_FLOOR + 2 * usual ? 2 : -2;
}

static void judge(struct qb_contact *contact, const struct qb_hum *hum, int32_t usual)
{
	const int32_t noise = hum->residual >> QB_HUM_SCALE_BITS;
	const int32_t peak = qb_hum_peak(hum) >> QB_HUM_SCALE_BITS;
	const int32_t suspicion =
		contact->suspicion + evidence_of_looseness(contact, noise, peak, usual);
	const int32_t humming =
		contact->humming + (peak > HUMMING_PEAK && peak > 2 * noise ? 1 : -1);
	const bool still = noise < FLAT_NOISE && contact->movement + peak < 4 * FLAT_NOISE;
	const bool railed = contact->clipping >= RAILED_CLIPPING;

	contact->suspicion = (uint8_t)clamp(suspicion, 0, CERTAINLY_LOOSE);
	contact->humming = (uint8_t)clamp(humming, 0, 2 * HUMMING_ROUNDS);
	contact->stillness = still ? (uint8_t)(contact->stillness + !is_flat(contact)) : 0;
	if (railed || suspicion >= CERTAINLY_LOOSE) {
		contact->fault = railed ? QB_QUALITY_RAILED : QB_QUALITY_LOOSE;
		contact->hold = HOLD_ROUNDS;
	} else if (contact->hold && !--contact->hold) {
		contact->fault = QB_QUALITY_GOOD;
	}
}

uint16_t qb_quality_judge(struct qb_contact *contacts, const struct qb_hum *hums, uint16_t channels)
{
	for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
		end_round(&contacts[sensor]);
	}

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
	/* For white noise the residual, a mean of absolute errors, is close to the RMS. */
	struct qb_quality quality = {
		.mains_hz = (uint8_t)qb_hum_mains_hz(hum),
		.noise = (uint16_t)(hum->residual >> QB_HUM_SCALE_BITS),
		.hum = (uint16_t)(qb_hum_rms(hum) >> QB_HUM_SCALE_BITS),
	};

	quality.state = contact->fault                      ? contact->fault
			: is_flat(contact)                  ? QB_QUALITY_FLAT
			: contact->humming > HUMMING_ROUNDS ? QB_QUALITY_HUMMING
							    : QB_QUALITY_GOOD;
	return quality;
}

bool qb_quality_suffices(uint16_t channels, uint16_t unusable)
{
	return !unusable || 2 * count_bits(unusable) < count_bits(channels & QB_QVAR_CHANNELS);
}
