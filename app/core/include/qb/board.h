/* SPDX-License-Identifier: Apache-2.0 */

/*
 * What a board senses, as groups of channels that share a rate, a width and a unit. The firmware
 * makes the description from its devicetree, and it is the value of the board characteristic.
 */

#pragma once

#include <stddef.h>
#include <stdint.h>

#include <qb/sample.h>

enum {
	QB_BOARD_VERSION = 1,
	QB_MAX_GROUPS = 4,
};

/* Text ends with a zero byte. */
struct qb_group {
	char name[8];
	char unit[4];
	uint32_t channels; /* those that are fitted */
	uint32_t counts;   /* so many counts are */
	uint32_t units;    /* so many units */
	uint16_t rate_hz;
	uint8_t bits;
	uint8_t reserved;
};

/* Only the groups that it has are sent. */
struct qb_board {
	uint8_t version;
	uint8_t group_count;
	char name[14];
	struct qb_group groups[QB_MAX_GROUPS];
};

/* Returns the description's size. The gain matters only if `channels` has EMG. */
size_t qb_board_describe(struct qb_board *board, const char *name, uint32_t channels,
			 unsigned int emg_gain);
