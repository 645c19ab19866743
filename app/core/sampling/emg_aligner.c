/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/emg_aligner.h>

#include "../integers.h"

#if QB_WITH_EMG

#define FRAME_US     (1000000 / QB_FRAME_RATE_HZ)
#define FRAME_THIRDS (3 * QB_EMG_RATE_HZ / QB_FRAME_RATE_HZ)
/* Sample periods end on thirds of a frame's, so a sixth is as far as can be from any tie. */
#define MARGIN_US    (QB_EMG_PERIOD_US / 6)
#define SILENT_US    40000u
/* A sample that the leading sensor missed leaves as many between two of its frames. */
#define MAX_EARLY    3

/* The oldest entries are never read: the writer may be about to reuse them. */
#define READABLE (QB_EMG_ALIGNER_DEPTH - 4)

static volatile struct qb_emg_sample *entry(struct qb_emg_aligner *aligner, uint32_t index)
{
	return &aligner->entries[index % QB_EMG_ALIGNER_DEPTH];
}

NOT_INLINED void append(struct qb_emg_aligner *aligner, const struct qb_emg_sample *sample)
{
	*entry(aligner, aligner->head) = *sample;
	aligner->head++;
}

/* Leaving it out would shift the phase of the hum. */
NOT_INLINED void bridge(struct qb_emg_aligner *aligner, const struct qb_emg_sample *next)
{
	struct qb_emg_sample between = *entry(aligner, aligner->head - 1);

	between.time_us += QB_EMG_PERIOD_US;
	for (unsigned int channel = 0; channel < QB_EMG_COUNT; channel++) {
		between.values[channel] = (between.values[channel] + next->values[channel]) / 2;
	}
	append(aligner, &between);
}

void qb_emg_aligner_put(struct qb_emg_aligner *aligner, const struct qb_emg_sample *sample,
			unsigned int gain)
{
	const uint32_t gap_us = sample->time_us - entry(aligner, aligner->head - 1)->time_us;
	struct qb_emg_sample scaled;

	if (gain != QB_EMG_GAIN) {
		scaled = *sample;
		for (unsigned int channel = 0; channel < QB_EMG_COUNT; channel++) {
			scaled.values[channel] = SATURATE(
				scaled.values[channel] * QB_EMG_GAIN / (int32_t)gain, QB_EMG_BITS);
		}
		sample = &scaled;
	}
	if (!aligner->head || gap_us > QB_EMG_PERIOD_US * 5 / 2) {
		aligner->start = aligner->head;
	} else if (gap_us > QB_EMG_PERIOD_US * 3 / 2) {
		bridge(aligner, sample);
	}
	append(aligner, sample);
}

/* Moves the tail past what can no longer be read. Returns whether that is a break in time. */
static bool find_break(struct qb_emg_aligner *aligner)
{
	const uint32_t start = aligner->start;
	const uint32_t head = aligner->head;
	const uint32_t first = head - start > READABLE ? head - READABLE : start;

	if (aligner->marked == start && aligner->tail - first <= head - first) {
		return false;
	}
	aligner->marked = start;
	aligner->tail = first;
	aligner->thirds = 0;
	return true;
}

NOT_INLINED void read_rows(struct qb_emg_aligner *aligner, unsigned int count, uint32_t channels,
			   struct qb_frame *frame)
{
	const uint32_t tail = aligner->tail;
	uint8_t leads_off = 0;

	for (unsigned int row = 0; row < count; row++) {
		const volatile struct qb_emg_sample *sample = entry(aligner, tail + row);

		leads_off |= sample->leads_off;
		for (unsigned int channel = 0; channel < QB_EMG_COUNT; channel++) {
			aligner->frame.samples[row][channel] = sample->values[channel];
		}
	}
	aligner->frame.count = (uint8_t)count;
	aligner->frame.leads_off = leads_off;
	aligner->tail = tail + count;
	frame->emg = &aligner->frame;
	/* The reader may have been preempted for so long that the writer lapped it. */
	if (aligner->head - tail < QB_EMG_ALIGNER_DEPTH) {
		frame->channels |= channels & QB_EMG_CHANNELS;
	}
}

static bool lead(struct qb_emg_aligner *aligner, uint32_t now_us, uint32_t channels,
		 struct qb_frame *frame)
{
	const uint32_t head = aligner->head; /* what comes later may follow a pause */

	/* The writer can overtake now_us, so the newest sample may lie a little in the future. */
	if (now_us - entry(aligner, head - 1)->time_us + SILENT_US >= 2 * SILENT_US) {
		return false;
	}

	const bool broken = find_break(aligner);
	const unsigned int thirds = aligner->thirds + FRAME_THIRDS;

	if (!broken && head - aligner->tail < thirds / 3) {
		return false;
	}
	frame->channels = 0;
	frame->time_us = entry(aligner, aligner->tail)->time_us;
	if (!broken) {
		aligner->thirds = thirds % 3;
		read_rows(aligner, thirds / 3, channels, frame);
	}
	return true;
}

/* How many samples from the tail on have ended by then, up to `most`. */
NOT_INLINED unsigned int count_until(struct qb_emg_aligner *aligner, uint32_t end_us,
				     unsigned int most)
{
	unsigned int count = 0;

	while (count < most && aligner->tail + count != aligner->head &&
	       (int32_t)(end_us - entry(aligner, aligner->tail + count)->time_us) >
		       QB_EMG_PERIOD_US - MARGIN_US) {
		count++;
	}
	return count;
}

/* Adds the EMG to a frame of other channels, unless there is none. Returns false to wait for it. */
static bool follow(struct qb_emg_aligner *aligner, uint32_t now_us, uint32_t channels,
		   struct qb_frame *frame)
{
	const uint32_t end_us = frame->time_us + FRAME_US;
	const uint32_t next_us = entry(aligner, aligner->head - 1)->time_us + QB_EMG_PERIOD_US;

	if ((int32_t)(end_us - next_us) > QB_EMG_PERIOD_US - MARGIN_US &&
	    (int32_t)(now_us - end_us) < FRAME_US) {
		return false;
	}

	const bool broken = find_break(aligner);
	const unsigned int early = count_until(aligner, frame->time_us, READABLE);

	aligner->tail += early > MAX_EARLY ? early : 0;

	const unsigned int count = count_until(aligner, end_us, QB_EMG_FRAME_SAMPLES);

	if (broken || early > MAX_EARLY || count < FRAME_THIRDS / 3 - 1) {
		aligner->tail += count;
	} else {
		read_rows(aligner, count, channels, frame);
	}
	return true;
}

bool qb_emg_aligner_take(struct qb_emg_aligner *aligner, struct qb_aligner *others, uint32_t now_us,
			 uint32_t channels, struct qb_frame *frame)
{
	const uint16_t slow = channels & QB_ALL_CHANNELS;

	if (!slow || slow == channels) {
		aligner->holding = false;
		return slow == channels ? qb_aligner_take(others, now_us, slow, frame)
					: lead(aligner, now_us, channels, frame);
	}
	if (!aligner->holding && !qb_aligner_take(others, now_us, slow, &aligner->held)) {
		return false;
	}
	aligner->holding =
		aligner->held.channels && !follow(aligner, now_us, channels, &aligner->held);
	if (!aligner->holding) {
		*frame = aligner->held;
	}
	return !aligner->holding;
}

#endif
