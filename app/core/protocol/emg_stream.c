/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/emg_stream.h>

#include <stddef.h>
#include <string.h>

#define ATT_HEADER_BYTES 3
#define OVERHEAD_BYTES   (ATT_HEADER_BYTES + QB_EMG_HEADER_BYTES)
#define GAP_US           (QB_EMG_PERIOD_US * 3 / 2)

_Static_assert(offsetof(struct qb_emg_packet, rows) == QB_EMG_HEADER_BYTES, "the layout is fixed");
_Static_assert(QB_EMG_BITS == 24, "a value takes three bytes");

void qb_emg_stream_serve(struct qb_emg_stream *stream, uint8_t number, uint16_t mtu)
{
	struct qb_emg_reader *reader = &stream->readers[number];

	if (mtu < QB_EMG_MIN_MTU) {
		*reader = (struct qb_emg_reader){.peak = reader->peak, .dropped = reader->dropped};
		return;
	}

	const unsigned int rows = (mtu - OVERHEAD_BYTES) / QB_EMG_ROW_BYTES;

	reader->packet_rows = (uint8_t)(rows < QB_EMG_PACKET_ROWS ? rows : QB_EMG_PACKET_ROWS);
}

static bool add_for(struct qb_emg_reader *reader, uint16_t capacity)
{
	if (reader->waiting == capacity) {
		reader->dropped++;
		reader->flags |= QB_EMG_AFTER_DROP;
		reader->behind = QB_EMG_BEHIND_ROWS;
		return false;
	}
	reader->behind -= reader->behind > 0;
	if (++reader->waiting > reader->peak) {
		reader->peak = reader->waiting;
	}
	return reader->waiting == reader->packet_rows;
}

bool qb_emg_stream_put(struct qb_emg_stream *stream, const struct qb_emg_sample *sample)
{
	struct qb_emg_entry *entry = &stream->entries[stream->next];
	bool due = false;

	stream->next = (uint16_t)((stream->next + 1) % stream->capacity);
	memcpy(entry->time_us, &sample->time_us, sizeof(entry->time_us));
	entry->leads_off = sample->leads_off;
	for (unsigned int channel = 0; channel < QB_EMG_COUNT; channel++) {
		const uint32_t value = (uint32_t)sample->values[channel];

		entry->row[3 * channel] = (uint8_t)value;
		entry->row[3 * channel + 1] = (uint8_t)(value >> 8);
		entry->row[3 * channel + 2] = (uint8_t)(value >> 16);
	}
	for (unsigned int number = 0; number < QB_MAX_CENTRALS; number++) {
		if (stream->readers[number].packet_rows) {
			due |= add_for(&stream->readers[number], stream->capacity);
		}
	}
	return due;
}

unsigned int qb_emg_stream_peek(const struct qb_emg_stream *stream, uint8_t number,
				struct qb_emg_packet *packet)
{
	const struct qb_emg_reader *reader = &stream->readers[number];
	const unsigned int first = stream->next + stream->capacity - reader->waiting;
	unsigned int rows = 0;

	if (reader->waiting < reader->packet_rows) {
		return 0;
	}
	packet->leads_off = 0;
	packet->flags = reader->flags;
	for (uint32_t time_us, last_us = 0; rows < reader->packet_rows; last_us = time_us) {
		const struct qb_emg_entry *entry =
			&stream->entries[(first + rows) % stream->capacity];

		memcpy(&time_us, entry->time_us, sizeof(time_us));
		if (!rows) {
			packet->time_us = time_us;
		} else if (time_us - last_us > GAP_US) {
			break;
		}
		packet->leads_off |= entry->leads_off;
		memcpy(packet->rows[rows++], entry->row, sizeof(entry->row));
	}
	return rows;
}

void qb_emg_stream_take(struct qb_emg_stream *stream, uint8_t reader, unsigned int rows)
{
	stream->readers[reader].waiting -= (uint16_t)rows;
	stream->readers[reader].flags = 0;
}
