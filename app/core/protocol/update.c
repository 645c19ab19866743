/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/update.h>

#include <string.h>

#include <qb/crc.h>

#define BUILT_IN (-1)

struct header {
	uint32_t version;
	uint32_t sequence; /* the higher is the newer */
	uint32_t size;
	uint32_t crc32;
	uint32_t header_crc32;
};

static uint32_t crc_of(const struct header *header)
{
	return qb_crc32((const uint8_t *)header, offsetof(struct header, header_crc32));
}

static const uint8_t *file_in(const struct qb_update *update, unsigned int slot)
{
	return update->port->slots[slot] + QB_SLOT_PAGE_BYTES;
}

/* All zero if the slot holds no model. */
static struct header header_of(const struct qb_update *update, unsigned int slot)
{
	struct header header;

	memcpy(&header, update->port->slots[slot], sizeof(header));

	const bool valid = header.version == QB_SLOT_VERSION && header.size <= QB_MAX_MODEL_BYTES &&
			   header.header_crc32 == crc_of(&header);

	return valid ? header : (struct header){0};
}

static bool load_slot(const struct qb_update *update, unsigned int slot)
{
	const struct header header = header_of(update, slot);
	const uint8_t *file = file_in(update, slot);

	return header.size && qb_crc32(file, header.size) == header.crc32 &&
	       update->port->load(file, header.size) == QB_MODEL_OK;
}

void qb_update_start(struct qb_update *update, const struct qb_update_port *port)
{
	*update = (struct qb_update){.port = port, .active = BUILT_IN};

	const unsigned int newer = header_of(update, 1).sequence > header_of(update, 0).sequence;

	if (load_slot(update, newer)) {
		update->active = (int)newer;
	} else if (load_slot(update, !newer)) {
		update->active = !newer;
	} else {
		port->load(NULL, 0);
	}
}

static unsigned int spare_slot(const struct qb_update *update)
{
	return update->active == 0;
}

static uint8_t begin(struct qb_update *update, uint32_t size, const uint8_t *crc32)
{
	if (size == 0 || size > QB_MAX_MODEL_BYTES) {
		return QB_UPDATE_REFUSED + (size ? QB_MODEL_TOO_LARGE : QB_MODEL_CORRUPT);
	}
	update->size = size;
	update->received = 0;
	memcpy(&update->crc32, crc32, sizeof(update->crc32));
	update->receiving = update->port->erase_page(spare_slot(update), 0);
	return update->receiving ? 0 : QB_UPDATE_FLASH_FAILED;
}

static bool store(const struct qb_update *update, const uint8_t *data, uint32_t size)
{
	const struct qb_update_port *port = update->port;
	const unsigned int slot = spare_slot(update);
	const uint32_t offset = QB_SLOT_PAGE_BYTES + update->received;
	const uint32_t whole = size - size % QB_SLOT_WRITE_BYTES;
	uint8_t last[QB_SLOT_WRITE_BYTES] = {0};

	/* Page by page: erasing them all at once would stop sampling for over a second. */
	for (uint32_t page = (offset - 1) / QB_SLOT_PAGE_BYTES + 1;
	     page * QB_SLOT_PAGE_BYTES < offset + size; page++) {
		if (!port->erase_page(slot, page * QB_SLOT_PAGE_BYTES)) {
			return false;
		}
	}
	memcpy(last, data + whole, size - whole);
	return (!whole || port->write(slot, offset, data, whole)) &&
	       (whole == size || port->write(slot, offset + whole, last, sizeof(last)));
}

static uint8_t receive(struct qb_update *update, uint32_t offset, const uint8_t *data, size_t size)
{
	if (!update->receiving || offset != update->received) {
		return QB_UPDATE_OUT_OF_ORDER;
	}

	const uint32_t left = update->size - update->received;

	if (size == 0 || size > left || (size < left && size % QB_SLOT_WRITE_BYTES)) {
		return QB_WRITE_BAD_LENGTH;
	}
	update->receiving = store(update, data, (uint32_t)size);
	update->received += (uint32_t)size;
	return update->receiving ? 0 : QB_UPDATE_FLASH_FAILED;
}

static uint8_t commit(struct qb_update *update)
{
	const unsigned int slot = spare_slot(update);

	if (!update->receiving) {
		return QB_UPDATE_OUT_OF_ORDER;
	}
	update->receiving = false;
	if (update->received != update->size) {
		return QB_UPDATE_INCOMPLETE;
	}
	if (qb_crc32(file_in(update, slot), update->size) != update->crc32) {
		return QB_UPDATE_BAD_CHECKSUM;
	}

	const enum qb_model_result result = update->port->load(file_in(update, slot), update->size);

	if (result != QB_MODEL_OK) {
		return (uint8_t)(QB_UPDATE_REFUSED + result);
	}

	struct header header = {QB_SLOT_VERSION, header_of(update, !slot).sequence + 1,
				update->size, update->crc32, 0};

	header.header_crc32 = crc_of(&header);
	if (!update->port->write(slot, 0, (const uint8_t *)&header, sizeof(header))) {
		qb_update_start(update, update->port);
		return QB_UPDATE_FLASH_FAILED;
	}
	update->active = (int)slot;
	return 0;
}

static uint8_t revert(struct qb_update *update)
{
	/* The older goes first, or a power cut in between would bring it back. */
	const unsigned int older = spare_slot(update);
	const bool erased =
		update->port->erase_page(older, 0) && update->port->erase_page(!older, 0);

	qb_update_start(update, update->port);
	return erased ? 0 : QB_UPDATE_FLASH_FAILED;
}

static uint8_t fits(const struct qb_update *update, uint32_t arena_bytes)
{
	return arena_bytes <= update->port->arena_bytes
		       ? 0
		       : QB_UPDATE_REFUSED + QB_MODEL_ARENA_TOO_SMALL;
}

bool qb_update_needs_flash(const struct qb_update *update, const uint8_t *data, size_t size)
{
	struct qb_update_command command;

	if (size < sizeof(command)) {
		return false;
	}
	memcpy(&command, data, sizeof(command));
	size -= sizeof(command);
	switch (command.opcode) {
	case QB_UPDATE_BEGIN:
		return size == sizeof(update->crc32) && command.value > 0 &&
		       command.value <= QB_MAX_MODEL_BYTES;
	case QB_UPDATE_REVERT:
		return size == 0;
	case QB_UPDATE_FITS:
		return false;
	default:
		return update->receiving;
	}
}

uint8_t qb_update_write(struct qb_update *update, const uint8_t *data, size_t size)
{
	struct qb_update_command command;

	if (size < sizeof(command)) {
		return QB_WRITE_BAD_LENGTH;
	}
	memcpy(&command, data, sizeof(command));
	data += sizeof(command);
	size -= sizeof(command);
	switch (command.opcode) {
	case QB_UPDATE_BEGIN:
		return size == sizeof(update->crc32) ? begin(update, command.value, data)
						     : QB_WRITE_BAD_LENGTH;
	case QB_UPDATE_DATA:
		return receive(update, command.value, data, size);
	case QB_UPDATE_COMMIT:
		return size == 0 ? commit(update) : QB_WRITE_BAD_LENGTH;
	case QB_UPDATE_REVERT:
		return size == 0 ? revert(update) : QB_WRITE_BAD_LENGTH;
	case QB_UPDATE_FITS:
		return size == 0 ? fits(update, command.value) : QB_WRITE_BAD_LENGTH;
	default:
		return QB_WRITE_BAD_VALUE;
	}
}
