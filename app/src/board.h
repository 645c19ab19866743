/* SPDX-License-Identifier: Apache-2.0 */

/* What this board senses, from its devicetree. These are the arguments of qb_board_describe(). */

#pragma once

#include <zephyr/devicetree.h>

#include <qb/sample.h>

#define BOARD_NAME CONFIG_BRACELET_BOARD_NAME

#define BOARD_SENSOR_CHANNELS(node)                                                                \
	| BIT(QB_QVAR_0 + DT_PROP(node, qvar_channel)) |                                           \
		(DT_PROP(node, qvar_channel) == QB_IMU_SENSOR ? BIT_MASK(QB_QVAR_0) : 0)

#define BOARD_CHANNELS                                                                             \
	((uint32_t)(IS_ENABLED(CONFIG_BRACELET_EMG) *                                              \
		    QB_EMG_CHANNELS DT_FOREACH_STATUS_OKAY(st_lsm6dsv16x_qvar,                     \
							   BOARD_SENSOR_CHANNELS)))

#define BOARD_CONVERTER DT_COMPAT_GET_ANY_STATUS_OKAY(ti_ads1298)
#define BOARD_EMG_GAIN  DT_PROP_OR(BOARD_CONVERTER, gain, QB_EMG_GAIN)
