/* SPDX-License-Identifier: Apache-2.0 */

/* The bonds characteristic: who may pair when, and how to forget every host. */

#pragma once

#include <stddef.h>
#include <stdint.h>

#include <qb/write.h>

enum {
	QB_BONDS_VERSION = 1,
	QB_BONDS_CLEAR = 0x01,    /* the one command, written as one byte */
	QB_PAIRING_WINDOW_S = 60, /* from power-on */
	/* No bond ever makes way for another. A host beyond these is forgotten when it leaves. */
	QB_MAX_BONDS = 8,
};

/* What a read gives. */
struct qb_bonds {
	uint8_t version;
	uint8_t count;
	uint16_t window_left_s; /* 0 once pairing is refused */
};

enum qb_write_result qb_bonds_check_command(const uint8_t *data, size_t size);
