/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Stream packets that wait for the radio. Each is kept once, however many centrals want it, and
 * each central reads at its own pace. A new packet takes the place of the oldest, which is lost
 * only to a central that had not yet taken it.
 */

#pragma once

#include <stdint.h>

#include <qb/stream.h>

enum {
	QB_MAX_CENTRALS = 2,
	/* Five seconds of twelve streams, from sensors whose clocks run 3 % fast. */
	QB_BACKLOG_PACKETS = 504,
};

/* The packet is held as bytes, so that an entry needs no padding. */
struct qb_backlog_entry {
	uint8_t packet[QB_PACKET_BYTES];
	uint8_t channel;
	uint8_t readers; /* bit n while central n has yet to take it */
};

struct qb_backlog_reader {
	uint16_t next; /* nothing older than this entry waits */
	uint16_t waiting;
};

/* Starts zeroed, but for entries and capacity. */
struct qb_backlog {
	struct qb_backlog_entry *entries;
	uint16_t capacity;
	uint16_t oldest;
	struct qb_backlog_reader readers[QB_MAX_CENTRALS];
};

/* Adds a packet for a set of readers. Returns those that lost their oldest to it. */
uint8_t qb_backlog_put(struct qb_backlog *backlog, uint8_t readers, uint8_t channel,
		       const struct qb_packet *packet);

/* A reader's oldest packet, or NULL. It stays the oldest until qb_backlog_take(). */
const struct qb_backlog_entry *qb_backlog_peek(struct qb_backlog *backlog, uint8_t reader);

void qb_backlog_take(struct qb_backlog *backlog, uint8_t reader);

/* Withdraws a reader's packets of these channels. */
void qb_backlog_cancel(struct qb_backlog *backlog, uint8_t reader, uint16_t channels);
