/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Installing a model over BLE. There are two slots of flash, each a header page and then the file.
 * A new model goes into the slot that is not in use, and its header is written last, once the model
 * has been seen to load. So whenever the power fails, the old model or the new one is there whole.
 */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <qb/network.h>
#include <qb/write.h>

enum {
	QB_SLOT_COUNT = 2,
	QB_SLOT_PAGE_BYTES = 4096,
	QB_SLOT_BYTES = QB_SLOT_PAGE_BYTES + QB_MAX_MODEL_BYTES,
	QB_SLOT_VERSION = 1,
	QB_SLOT_WRITE_BYTES = 4, /* every write but the last of a file is a multiple of this */
};

enum qb_update_opcode {
	QB_UPDATE_BEGIN = 1, /* value is the size, and a uint32 CRC-32 follows */
	QB_UPDATE_DATA,      /* value is the offset, and the bytes follow */
	QB_UPDATE_COMMIT,
	QB_UPDATE_REVERT, /* to the built-in model */
	QB_UPDATE_FITS,   /* value is a model's arena_bytes. It only asks, and changes nothing. */
};

/* Every write to the update characteristic begins with this. */
struct qb_update_command {
	uint32_t opcode;
	uint32_t value;
};

/* ATT errors, besides those of enum qb_write_result. */
enum qb_update_error {
	QB_UPDATE_REFUSED = 0x80, /* plus an enum qb_model_result */
	QB_UPDATE_OUT_OF_ORDER = 0x90,
	QB_UPDATE_INCOMPLETE,
	QB_UPDATE_BAD_CHECKSUM,
	QB_UPDATE_FLASH_FAILED,
	QB_UPDATE_BUSY, /* with another central's update */
};

/* What the update needs of the device. Offsets are within a slot. */
struct qb_update_port {
	const uint8_t *slots[QB_SLOT_COUNT]; /* where they can be read */
	bool (*erase_page)(unsigned int slot, uint32_t offset);
	bool (*write)(unsigned int slot, uint32_t offset, const uint8_t *data, size_t size);
	/* Switches to a model, or with NULL to the built-in one. A refusal changes nothing. */
	enum qb_model_result (*load)(const uint8_t *tflite, size_t size);
	uint32_t arena_bytes;
};

struct qb_update {
	const struct qb_update_port *port;
	int active; /* the slot in use, or -1 */
	bool receiving;
	uint32_t size;
	uint32_t crc32;
	uint32_t received;
};

/* Loads the newest stored model that works, or else the built-in one. */
void qb_update_start(struct qb_update *update, const struct qb_update_port *port);

/* Whether qb_update_write() might erase or write flash for this. */
bool qb_update_needs_flash(const struct qb_update *update, const uint8_t *data, size_t size);

/* Takes a write to the update characteristic. Returns 0 or an ATT error. */
uint8_t qb_update_write(struct qb_update *update, const uint8_t *data, size_t size);
