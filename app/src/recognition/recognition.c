/* SPDX-License-Identifier: Apache-2.0 */

#include "recognition/recognition.h"

#include <string.h>

#include <zephyr/kernel.h>
#include <zephyr/logging/log.h>

#include <qb/reader.h>
#include <qb/recognizer.h>

#include "board.h"
#include "emg/emg.h"
#include "events/events.h"
#include "inference/inference.h"
#include "priorities.h"
#include "reader/reader.h"
#include "sensors/sensors.h"
#include "watchdog/watchdog.h"

LOG_MODULE_REGISTER(recognition);

#define PERIOD_MS        16
#define URGENT_PERIOD_MS 8
#define NEVER            INT64_MAX
#define WITH_EMG         IS_ENABLED(CONFIG_BRACELET_EMG)
#define WITH_READER      IS_ENABLED(CONFIG_BRACELET_READER)

BUILD_ASSERT(QB_SELF_TEST_MAX_OUTPUTS >= QB_MAX_LABELS + 1);

static K_SEM_DEFINE(changed, 0, 1);
static atomic_t subscribed, paused;

/* Guards all that follows, and the inference engine. */
static K_MUTEX_DEFINE(lock);
static const uint8_t *loaded;
static enum qb_model_result refusal = QB_MODEL_CORRUPT; /* why none is loaded */
static struct qb_model model;
static struct qb_recognizer recognizer;
static struct qb_emg_history emg_history;
static struct {
	struct qb_self_test_request request;
	struct qb_self_test_result result;
	size_t size;
	int64_t due_ms;
	uint32_t runs;
} self_test = {.due_ms = NEVER};

enum qb_model_result recognition_load(const uint8_t *tflite, size_t size)
{
	const uint8_t *file = tflite ? tflite : inference_builtin_model;
	struct qb_model candidate;
	enum qb_model_result result =
		qb_model_parse(&candidate, file, tflite ? size : inference_builtin_model_size);

	/* A bracelet that lacks a model's sensor takes it, and says that the sensor is missing. */
	if (WITH_EMG && tflite && result == QB_MODEL_OK &&
	    qb_model_channels(&candidate) & ~BOARD_CHANNELS) {
		result = QB_MODEL_OTHER_BOARD;
	}
	k_mutex_lock(&lock, K_FOREVER);
	if (WITH_EMG) {
		recognizer.emg = &emg_history;
	}
	if (result == QB_MODEL_OK) {
		result = inference_load(file, &candidate);
	}
	if (result == QB_MODEL_OK) {
		LOG_INF("Model %08x uses %zu bytes of arena", candidate.crc32,
			inference_arena_used());
		loaded = file;
		model = candidate;
		qb_recognizer_start(&recognizer, &model);
	} else {
		LOG_WRN("A model was refused (%d)", result);
		refusal = result;
		/* If the built-in model was asked for, the old one has lost its slot. */
		loaded = tflite && loaded && inference_load(loaded, &model) == QB_MODEL_OK ? loaded
											   : NULL;
	}
	k_mutex_unlock(&lock);
	k_sem_give(&changed);
	return result;
}

size_t recognition_describe(struct qb_model_description *description)
{
	k_mutex_lock(&lock, K_FOREVER);

	const size_t size = loaded ? qb_model_describe(&model, description) : 0;

	k_mutex_unlock(&lock);
	return size;
}

const char *recognition_label(const struct qb_gesture *gesture)
{
	return qb_model_label(&model, gesture->label);
}

void recognition_self_test(const struct qb_self_test_request *request)
{
	k_mutex_lock(&lock, K_FOREVER);
	self_test.size = 0;
	self_test.due_ms = request ? k_uptime_get() : NEVER;
	if (request) {
		self_test.request = *request;
	}
	k_mutex_unlock(&lock);
	k_sem_give(&changed);
}

size_t recognition_self_test_result(struct qb_self_test_result *result)
{
	k_mutex_lock(&lock, K_FOREVER);
	*result = self_test.result;

	const size_t size = self_test.size;

	k_mutex_unlock(&lock);
	return size;
}

/* A grasp detector drives the reader with no central. */
static bool wanted(void)
{
	return loaded && (atomic_get(&subscribed) ||
			  (WITH_READER && qb_reader_driven_by(&model) && !atomic_get(&paused)));
}

static bool lacks_sensor(void)
{
	return qb_model_channels(&model) &
	       ~(sensors_available() | (WITH_EMG ? emg_available() : 0));
}

static enum qb_recognition_state state(void)
{
	if (!loaded) {
		return refusal == QB_MODEL_ARENA_TOO_SMALL ? QB_RECOGNITION_ARENA_TOO_SMALL
							   : QB_RECOGNITION_BAD_MODEL;
	}
	if (lacks_sensor()) {
		return QB_RECOGNITION_MISSING_SENSOR;
	}
	if (!wanted()) {
		return QB_RECOGNITION_UNSUBSCRIBED;
	}
	if (sensors_asleep()) {
		return sensors_waiting() ? QB_RECOGNITION_WAITING : QB_RECOGNITION_ASLEEP;
	}
	return qb_recognizer_abstains(&recognizer) ? QB_RECOGNITION_POOR_CONTACT
						   : QB_RECOGNITION_RUNNING;
}

void recognition_status(struct qb_status *status)
{
	status->recognition = state();
	status->gate_openings = recognizer.gate_openings;
	status->inferences = recognizer.inferences + self_test.runs;
	status->gestures = recognizer.gestures;
}

static void run_self_test(void)
{
	const uint32_t period_ms = self_test.request.period_ms;

	self_test.due_ms = period_ms && loaded ? self_test.due_ms + period_ms : NEVER;
	if (loaded) {
		self_test.result.seed = self_test.request.seed;
		qb_self_test_input(self_test.request.seed, inference_input(), model.inputs);
		memcpy(self_test.result.outputs, inference_invoke(), model.outputs);
		self_test.size = offsetof(struct qb_self_test_result, outputs) + model.outputs;
		self_test.runs++;
	}
}

static void take(const struct qb_frame *frame)
{
	struct qb_gesture gesture;

	if (!qb_recognizer_put(&recognizer, frame, inference_input()) ||
	    !qb_recognizer_decide(&recognizer, inference_invoke(), &gesture) ||
	    (sensors_masked() && !qb_grasp_is_release(&model, &gesture))) {
		return;
	}
	if (WITH_READER && qb_reader_raised_by(&model, &gesture)) {
		reader_enable();
	}
	zbus_chan_pub(&gesture_channel, &gesture, K_FOREVER);
}

static void recognise(uint32_t channels)
{
	struct qb_frame frame;

	while (WITH_EMG ? emg_take_frame(channels, &frame) : sensors_take_frame(channels, &frame)) {
		take(&frame);
	}
	if (!recognizer.grasp.holding) {
		return;
	}
	sensors_wake(); /* a still hand can be holding something */
	if (lacks_sensor()) {
		/* No frame may ever come, and an empty one ends the hold. */
		frame.channels = 0;
		frame.time_us = (uint32_t)sensors_time_us();
		take(&frame);
	}
}

/* Does what is due. Returns when something will be again. */
static int64_t work(int64_t now_ms)
{
	static uint32_t requested;
	static bool listening;
	const uint32_t channels = wanted() ? qb_model_channels(&model) : 0;

	if (channels != requested) {
		requested = channels;
		qb_recognizer_start(&recognizer, &model);
		sensors_request_frames(channels);
	}
	if (listening != (channels && !sensors_asleep())) {
		listening = !listening;
		zbus_chan_pub(&listening_channel, &listening, K_FOREVER);
	}
	if (now_ms >= self_test.due_ms) {
		run_self_test();
	}
	if (!listening) {
		return self_test.due_ms;
	}
	recognise(channels);

	/* A movement may turn out to be a grasp, and then the reader should not have to wait. */
	const bool urgent = WITH_READER && recognizer.grasp.open_frames;

	return MIN(now_ms + (urgent ? URGENT_PERIOD_MS : PERIOD_MS), self_test.due_ms);
}

void recognition_run(void)
{
	struct watchdog watchdog = {0};

	k_thread_priority_set(k_current_get(), PRIORITY_RECOGNITION);
	for (;;) {
		const int64_t now_ms = k_uptime_get();

		watchdog_feed(&watchdog);
		k_mutex_lock(&lock, K_FOREVER);

		const int64_t due_ms = work(now_ms);

		k_mutex_unlock(&lock);
		if (due_ms - now_ms > PERIOD_MS) {
			watchdog_pause(&watchdog);
		}
		k_sem_take(&changed, due_ms == NEVER ? K_FOREVER : K_TIMEOUT_ABS_MS(due_ms));
	}
}

static void on_event(const struct zbus_channel *channel)
{
	if (channel == &subscriptions_channel) {
		const struct subscriptions *subscriptions = zbus_chan_const_msg(channel);

		atomic_set(&subscribed, subscriptions->gestures);
		atomic_set(&paused, subscriptions->paused);
	}
	k_sem_give(&changed);
}

ZBUS_LISTENER_DEFINE(recognition_listener, on_event);
ZBUS_CHAN_ADD_OBS(subscriptions_channel, recognition_listener, 0);
ZBUS_CHAN_ADD_OBS(asleep_channel, recognition_listener, 0);
