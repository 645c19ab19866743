/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/board.h>

/* Every kind of channel that there is a driver for, at unit gain. */
static const struct qb_group kinds[QB_MAX_GROUPS] = {
	{"acc", "g", QB_ACC_CHANNELS, 1000000, QB_ACC_UG_PER_LSB, QB_SAMPLE_RATE_HZ, 16, 0},
	{"gyro", "dps", QB_GYRO_CHANNELS, 1000000, QB_GYRO_UDPS_PER_LSB, QB_SAMPLE_RATE_HZ, 16, 0},
	{"qvar", "mV", QB_QVAR_CHANNELS, QB_QVAR_LSB_PER_MV, 1, QB_SAMPLE_RATE_HZ, 16, 0},
	{"emg", "uV", QB_EMG_CHANNELS, 1u << (QB_EMG_BITS - 1), QB_EMG_REFERENCE_UV, QB_EMG_RATE_HZ,
	 QB_EMG_BITS, 0},
};

size_t qb_board_describe(struct qb_board *board, const char *name, uint32_t channels,
			 unsigned int emg_gain)
{
	*board = (struct qb_board){.version = QB_BOARD_VERSION};
	for (size_t i = 0; name[i] && i + 1 < sizeof(board->name); i++) {
		board->name[i] = name[i];
	}
	for (const struct qb_group *kind = kinds; kind < kinds + QB_MAX_GROUPS; kind++) {
		if (kind->channels & channels) {
			struct qb_group *group = &board->groups[board->group_count++];

			*group = *kind;
			group->channels &= channels;
			group->counts *= group->channels & QB_EMG_CHANNELS ? emg_gain : 1;
		}
	}
	return offsetof(struct qb_board, groups) + board->group_count * sizeof(struct qb_group);
}
