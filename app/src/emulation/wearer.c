/* SPDX-License-Identifier: Apache-2.0 */

/* What emulated sensors play by default: a simulated wearer's ten gestures, over and over. */

#include <drivers/lsm6dsv16x_qvar_emul.h>
#include <zephyr/init.h>

/* One sample in four, to save flash. `make model` writes it. */
static const uint8_t recording[] __aligned(2) = {
#include <wearer.inc>
};

/* QEMU's loader puts STILL here, to have the wearer stay as at the start. */
#define STILL 0x5711
__noinit volatile uint32_t wearer_order;

/* A straight line between the stored samples, with a few counts of noise as any sensor has. */
static const int16_t *sample_at(uint64_t index)
{
	static int16_t sample[QB_CHANNEL_COUNT];
	const int16_t (*rows)[QB_CHANNEL_COUNT] = (const void *)recording;
	const size_t count = sizeof(recording) / sizeof(sample);
	const uint32_t place = wearer_order == STILL ? 0 : index % (count * QB_FRAME_SAMPLES);
	const int16_t *before = rows[place / QB_FRAME_SAMPLES];
	const int16_t *after = rows[(place / QB_FRAME_SAMPLES + 1) % count];
	const int step = place % QB_FRAME_SAMPLES;
	uint32_t noise = (uint32_t)index;

	ARRAY_FOR_EACH(sample, i) {
		noise = (noise ^ noise >> 15) * 0x2c1b3c6du + 1;
		sample[i] = CLAMP(before[i] + (after[i] - before[i]) * step / QB_FRAME_SAMPLES +
					  (int)((noise ^ noise >> 15) * 0x297a2d39u >> 27) - 16,
				  INT16_MIN, INT16_MAX);
	}
	return sample;
}

#define SET_DRIFT(node)                                                                            \
	lsm6dsv16x_emul_set_drift(EMUL_DT_GET(node), 12000 * DT_PROP(node, qvar_channel) - 30000);

static int init(void)
{
	lsm6dsv16x_emul_set_signal(sample_at);
	if (IS_ENABLED(CONFIG_BOARD_MPS2)) {
		/* Clocks that agree would share every wake-up, and flatter what is counted there.
		 */
		DT_FOREACH_STATUS_OKAY(st_lsm6dsv16x_qvar, SET_DRIFT)
	}
	return 0;
}

SYS_INIT(init, POST_KERNEL, 0);
