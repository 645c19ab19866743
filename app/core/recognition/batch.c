/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/batch.h>

static const struct qb_frame *frame_at(const int16_t *samples, size_t index, struct qb_frame *frame)
{
	samples += index * QB_FRAME_SAMPLES * QB_CHANNEL_COUNT;
	frame->time_us = 0;
	frame->channels = QB_ALL_CHANNELS;
	for (unsigned int i = 0; i < QB_FRAME_SAMPLES; i++) {
		for (unsigned int channel = 0; channel < QB_CHANNEL_COUNT; channel++) {
			frame->samples[channel][i] = *samples++;
		}
	}
	return frame;
}

void qb_batch_clean(struct qb_front_end *front_end, int16_t *samples, size_t frames)
{
	struct qb_clean_frame clean;
	struct qb_frame frame;

	for (size_t i = 0; i < frames; i++) {
		qb_front_end_put(front_end, frame_at(samples, 0, &frame), &clean);
		for (unsigned int row = 0; row < QB_FRAME_SAMPLES; row++) {
			for (unsigned int sensor = 0; sensor < QB_SENSOR_COUNT; sensor++) {
				if (front_end->channels & 1u << (QB_QVAR_0 + sensor)) {
					samples[QB_QVAR_0 + sensor] = clean.samples[sensor][row];
				}
			}
			samples += QB_CHANNEL_COUNT;
		}
	}
}

void qb_batch_features(const struct qb_window *window, const int16_t *samples, const uint32_t *ends,
		       size_t count, int16_t *features)
{
	const size_t size = qb_features_width(window) * window->segments;
	struct qb_history history;
	struct qb_frame frame;
	size_t next = 0;

	qb_history_init(&history, window);
	for (size_t i = 0; i < count; i++) {
		for (; next <= ends[i]; next++) {
			qb_history_put(&history, frame_at(samples, next, &frame));
		}
		qb_features_compute(&history, features + i * size);
	}
}

void qb_batch_changes(const struct qb_window *window, const int16_t *samples, size_t frames,
		      int32_t *changes)
{
	struct qb_history history;
	struct qb_frame frame;

	qb_history_init(&history, window);
	for (size_t i = 0; i < frames; i++) {
		qb_history_put(&history, frame_at(samples, i, &frame));
		changes[i] = qb_gate_change(&history);
	}
}

size_t qb_batch_trigger(const struct qb_window *window, const struct qb_gate *gate,
			const int16_t *samples, size_t first, size_t frames)
{
	struct qb_history history;
	struct qb_frame frame;

	qb_history_init(&history, window);
	for (size_t i = 0; i < frames; i++) {
		qb_history_put(&history, frame_at(samples, i, &frame));
		if (i >= first && qb_gate_test(gate, &history)) {
			return i;
		}
	}
	return frames;
}

size_t qb_batch_inputs(struct qb_recognizer *recognizer, const int16_t *samples, size_t frames,
		       int8_t *inputs, uint32_t *ends, size_t capacity)
{
	struct qb_frame frame;
	size_t count = 0;

	while (recognizer->frame < frames && count < capacity) {
		ends[count] = recognizer->frame;
		count += qb_recognizer_put(recognizer, frame_at(samples, recognizer->frame, &frame),
					   inputs + count * recognizer->model->inputs);
	}
	return count;
}

size_t qb_batch_decide(const struct qb_decision *decision, const int8_t *scores,
		       const uint32_t *ends, size_t count, uint32_t *chosen)
{
	struct qb_decider decider = {0};
	struct qb_gesture gesture;
	size_t found = 0;

	for (size_t i = 0; i < count; i++, scores += decision->label_count + decision->rejects) {
		if (qb_decider_put(&decider, decision, ends[i], scores, &gesture)) {
			chosen[found++] = (uint32_t)i;
		}
	}
	return found;
}
