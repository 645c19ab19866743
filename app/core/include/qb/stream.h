/* SPDX-License-Identifier: Apache-2.0 */

/* Packs samples into the notifications of the twelve stream characteristics. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/sample.h>

enum {
	QB_PACKET_SAMPLES = 30,
	QB_PACKET_BYTES = 64,
	QB_STREAM_MIN_MTU = 67, /* a packet and the ATT header */
};

/* As it goes on the air. Like every wire structure here it is little-endian, without padding. */
struct qb_packet {
	int16_t samples[QB_PACKET_SAMPLES];
	uint32_t time_us; /* of the first sample */
};

/* Starts zeroed. Each stream belongs to the thread of the sensor that feeds it. */
struct qb_stream {
	struct qb_packet packet;
	uint32_t last_us;
	uint8_t count;
};

/*
 * Adds a sensor's sample to those of its streams that are subscribed.
 *
 * A packet never spans a pause in sampling, since its one timestamp could not show it: the
 * unfinished packet is abandoned, and the central sees a gap.
 *
 * Returns the channels whose packet is now complete. Copy each before that sensor's next sample.
 */
uint16_t qb_streams_put(struct qb_stream streams[QB_CHANNEL_COUNT], uint16_t subscribed,
			uint8_t sensor, const struct qb_sample *sample);
