/* SPDX-License-Identifier: Apache-2.0 */

#include "emulation/wrist.h"

#include <drivers/ads1298_emul.h>
#include <drivers/lsm6dsv16x_qvar_emul.h>
#include <nsi_host_trampolines.h>
#include <zephyr/sys/slist.h>

#define ROW_SIZE     (QB_CHANNEL_COUNT * sizeof(int16_t))
#define EMG_ROW_SIZE (QB_EMG_COUNT * sizeof(int32_t))

struct clip {
	sys_snode_t node;
	int16_t *samples;
	int32_t *emg;
	uint64_t start, rows, emg_rows;
};

static struct clip rest;
static sys_slist_t queue;

static uint64_t whole_frames(uint64_t rows)
{
	return DIV_ROUND_UP(rows, QB_FRAME_SAMPLES) * QB_FRAME_SAMPLES;
}

static uint64_t end_of(const struct clip *clip)
{
	return whole_frames(clip->start + clip->rows);
}

static const int16_t *sample_at(uint64_t index)
{
	struct clip *clip;

	SYS_SLIST_FOR_EACH_CONTAINER(&queue, clip, node)
	{
		if (index >= clip->start && index < end_of(clip)) {
			return &clip->samples[MIN(index - clip->start, clip->rows - 1) *
					      QB_CHANNEL_COUNT];
		}
	}
	return &rest.samples[index % rest.rows * QB_CHANNEL_COUNT];
}

void wrist_set_rest(int16_t *samples, size_t size)
{
	nsi_host_free(rest.samples);
	rest.samples = samples;
	rest.rows = size / ROW_SIZE;
	lsm6dsv16x_emul_set_signal(sample_at);
}

uint64_t wrist_play(int16_t *samples, size_t size, uint64_t now)
{
	struct clip *clip;

	while ((clip = SYS_SLIST_PEEK_HEAD_CONTAINER(&queue, clip, node)) &&
	       end_of(clip) + QB_SAMPLE_RATE_HZ < now) {
		sys_slist_get(&queue);
		nsi_host_free(clip->samples);
		nsi_host_free(clip->emg);
		nsi_host_free(clip);
	}

	const struct clip *last = SYS_SLIST_PEEK_TAIL_CONTAINER(&queue, clip, node);

	clip = nsi_host_malloc(sizeof(*clip));
	*clip = (struct clip){
		.samples = samples,
		.start = whole_frames(MAX(now, last ? end_of(last) : 0)),
		.rows = size / ROW_SIZE,
	};
	sys_slist_append(&queue, &clip->node);
	return clip->start;
}

#ifdef CONFIG_ADS1298_EMUL

static uint64_t to_emg_row(uint64_t index)
{
	return index * QB_EMG_RATE_HZ / QB_SAMPLE_RATE_HZ;
}

static const int32_t *emg_at(uint64_t index)
{
	struct clip *clip;

	SYS_SLIST_FOR_EACH_CONTAINER(&queue, clip, node)
	{
		const uint64_t start = to_emg_row(clip->start);

		if (clip->emg && index >= start && index < to_emg_row(end_of(clip))) {
			return &clip->emg[MIN(index - start, clip->emg_rows - 1) * QB_EMG_COUNT];
		}
	}
	return &rest.emg[index % rest.emg_rows * QB_EMG_COUNT];
}

static void set_emg(struct clip *clip, int32_t *samples, size_t size)
{
	nsi_host_free(clip->emg);
	clip->emg = samples;
	clip->emg_rows = size / EMG_ROW_SIZE;
}

void wrist_set_emg_rest(int32_t *samples, size_t size)
{
	set_emg(&rest, samples, size);
	ads1298_emul_set_signal(emg_at);
}

void wrist_add_emg(int32_t *samples, size_t size)
{
	set_emg(CONTAINER_OF(sys_slist_peek_tail(&queue), struct clip, node), samples, size);
}

#endif
