/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/backlog.h>

#include <string.h>

static uint16_t after(const struct qb_backlog *backlog, uint16_t index)
{
	return (uint16_t)((index + 1) % backlog->capacity);
}

uint8_t qb_backlog_put(struct qb_backlog *backlog, uint8_t readers, uint8_t channel,
		       const struct qb_packet *packet)
{
	const uint16_t index = backlog->oldest;
	struct qb_backlog_entry *entry = &backlog->entries[index];
	const uint8_t losers = entry->readers;

	backlog->oldest = after(backlog, index);
	for (unsigned int number = 0; number < QB_MAX_CENTRALS; number++) {
		struct qb_backlog_reader *reader = &backlog->readers[number];

		reader->waiting -= losers >> number & 1;
		if (!reader->waiting) {
			reader->next = index;
		} else if (reader->next == index) {
			reader->next = backlog->oldest;
		}
		reader->waiting += readers >> number & 1;
	}
	memcpy(entry->packet, packet, sizeof(entry->packet));
	entry->channel = channel;
	entry->readers = readers;
	return losers;
}

const struct qb_backlog_entry *qb_backlog_peek(struct qb_backlog *backlog, uint8_t reader)
{
	uint16_t *next = &backlog->readers[reader].next;

	if (!backlog->readers[reader].waiting) {
		return NULL;
	}
	while (!(backlog->entries[*next].readers & 1u << reader)) {
		*next = after(backlog, *next);
	}
	return &backlog->entries[*next];
}

static void withdraw(struct qb_backlog *backlog, uint8_t reader, struct qb_backlog_entry *entry)
{
	backlog->readers[reader].waiting -= entry->readers >> reader & 1;
	entry->readers &= (uint8_t)~(1u << reader);
}

void qb_backlog_take(struct qb_backlog *backlog, uint8_t reader)
{
	if (qb_backlog_peek(backlog, reader)) {
		withdraw(backlog, reader, &backlog->entries[backlog->readers[reader].next]);
	}
}

void qb_backlog_cancel(struct qb_backlog *backlog, uint8_t reader, uint16_t channels)
{
	for (uint16_t i = 0; i < backlog->capacity && backlog->readers[reader].waiting; i++) {
		if (channels & 1u << backlog->entries[i].channel) {
			withdraw(backlog, reader, &backlog->entries[i]);
		}
	}
}
