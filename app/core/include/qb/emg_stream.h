/* SPDX-License-Identifier: Apache-2.0 */

/*
 * EMG that waits for the radio. It waits as samples, so that each central gets packets as large as
 * its own MTU allows. Otherwise this is like qb/backlog.h: a new sample takes the place of the
 * oldest, which is lost only to a central that had not yet taken it.
 */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <qb/backlog.h>

enum {
	QB_EMG_HEADER_BYTES = 6,
	QB_EMG_ROW_BYTES = QB_EMG_COUNT * 3,
	QB_EMG_PACKET_ROWS = 9, /* at most: a tenth would not fit a data length of 251 */
	QB_EMG_MIN_MTU = 129,   /* five rows, which are 100 packets a second */
	QB_EMG_BEHIND_ROWS = 5 * QB_EMG_RATE_HZ, /* a link counts as too slow until so long after */
};

/* The EMG board's two backlogs, which hold three seconds each. */
enum {
	QB_EMG_BACKLOG_ROWS = 1500,
	QB_EMG_BOARD_PACKETS = 176,
};

enum qb_emg_packet_flags {
	QB_EMG_AFTER_DROP = 0x01, /* the samples before these waited too long for this central */
};

/* Only the rows that it has are sent. They follow each other with no sample missed. */
struct qb_emg_packet {
	uint32_t time_us;  /* of the first row */
	uint8_t leads_off; /* bit n if channel n had no contact in any of the rows */
	uint8_t flags;
	uint8_t rows[QB_EMG_PACKET_ROWS][QB_EMG_ROW_BYTES]; /* 24 bits of each channel, signed */
};

/* Bytes alone, so that it needs no padding. */
struct qb_emg_entry {
	uint8_t time_us[4];
	uint8_t leads_off;
	uint8_t row[QB_EMG_ROW_BYTES];
};

struct qb_emg_reader {
	uint8_t packet_rows; /* 0 while it takes no EMG */
	uint8_t flags;       /* of its next packet */
	uint16_t waiting;    /* the newest so many samples */
	uint16_t peak;
	uint16_t behind; /* counts down from the last sample that it lost */
	uint32_t dropped;
};

/* Starts zeroed, but for entries and capacity. */
struct qb_emg_stream {
	struct qb_emg_entry *entries;
	uint16_t capacity; /* at least QB_EMG_PACKET_ROWS */
	uint16_t next;
	struct qb_emg_reader readers[QB_MAX_CENTRALS];
};

/* Sizes a reader's packets for an MTU. Below QB_EMG_MIN_MTU, it takes nothing. */
void qb_emg_stream_serve(struct qb_emg_stream *stream, uint8_t reader, uint16_t mtu);

/* Returns whether a reader that had too little for a packet now has enough. */
bool qb_emg_stream_put(struct qb_emg_stream *stream, const struct qb_emg_sample *sample);

/*
 * Makes a reader's oldest packet, and returns its rows: 0 until enough wait, and fewer than fit
 * only before a gap. It stays the oldest until qb_emg_stream_take().
 */
unsigned int qb_emg_stream_peek(const struct qb_emg_stream *stream, uint8_t reader,
				struct qb_emg_packet *packet);

void qb_emg_stream_take(struct qb_emg_stream *stream, uint8_t reader, unsigned int rows);
