/* SPDX-License-Identifier: Apache-2.0 */

/*
 * The link to the launcher of native_sim or bsim, which decides when simulated time passes. So the
 * firmware runs as fast as both can go, and never ahead of its central. bodies/lockstep.py is the
 * other end.
 */

#define DT_DRV_COMPAT st_lsm6dsv16x_qvar

#include <cmdline.h>
#include <drivers/ads1298_emul.h>
#include <drivers/lsm6dsv16x_qvar_emul.h>
#include <nsi_host_trampolines.h>
#include <posix_board_if.h>
#include <posix_native_task.h>
#include <zephyr/arch/posix/posix_trace.h>
#include <zephyr/kernel.h>

#include "board.h"
#include "emulation/reader_probe.h"
#include "emulation/wrist.h"
#include "events/events.h"
#include "sensors/sensors.h"

enum verb {
	STEP,  /* for `value` microseconds */
	HALT,  /* the processor for as long, as erasing flash does */
	REST,  /* `value` bytes of samples follow */
	PLAY,  /* likewise */
	COUNT, /* in place of any signal */
	DRIFT,
	FAULT,
	COUNTS,
	READER,
};

/* As a request's sensor. For it, PLAY adds to what was queued last. */
#define CONVERTER QB_SENSOR_COUNT

struct request {
	uint32_t verb;
	uint32_t sensor;
	int64_t value;
};

struct reply {
	uint64_t time_us;
	int64_t values[3];
};

#define EMULATOR(n) [DT_INST_PROP(n, qvar_channel)] = EMUL_DT_GET(DT_DRV_INST(n)),
static const struct emul *const emulators[QB_SENSOR_COUNT] = {
	DT_INST_FOREACH_STATUS_OKAY(EMULATOR)};
static int32_t descriptor = -1;

/* The firmware ends with its launcher, however that ends. */
static void *receive(void *data, size_t size)
{
	for (size_t done = 0; done < size;) {
		const long count = nsi_host_read(descriptor, (char *)data + done, size - done);

		if (count <= 0) {
			posix_exit(0);
		}
		done += count;
	}
	return data;
}

static bool in_use(void)
{
	const struct subscriptions *subscriptions = zbus_chan_const_msg(&subscriptions_channel);

	return subscriptions->streams || subscriptions->gestures;
}

static void serve_converter(enum verb verb, int64_t value, int64_t *values)
{
#ifdef CONFIG_ADS1298_EMUL
	const struct emul *emulator = EMUL_DT_GET(BOARD_CONVERTER);

	switch (verb) {
	case REST:
		wrist_set_emg_rest(receive(nsi_host_malloc(value), value), value);
		break;
	case PLAY:
		wrist_add_emg(receive(nsi_host_malloc(value), value), value);
		break;
	case COUNT:
		ads1298_emul_set_signal(NULL);
		break;
	case DRIFT:
		ads1298_emul_set_drift(emulator, value);
		break;
	case FAULT:
		ads1298_emul_set_fault(emulator, value);
		break;
	default:
		values[0] = ads1298_emul_counts(emulator).produced;
		values[1] = ads1298_emul_counts(emulator).lost;
		values[2] = ads1298_emul_counts(emulator).violations;
	}
#else
	posix_print_error_and_exit("This firmware was built for a board without EMG\n");
#endif
}

static void serve(const struct request *request, int64_t *values)
{
	const struct emul *emulator = emulators[request->sensor % QB_SENSOR_COUNT];
	const int64_t value = request->value;

	if (request->sensor == CONVERTER) {
		serve_converter(request->verb, value, values);
		return;
	}
	if (!emulator) {
		posix_print_error_and_exit("This firmware has no sensor %u\n", request->sensor);
	}
	switch (request->verb) {
	case STEP:
		k_usleep(value);
		values[0] = in_use();
		break;
	case HALT:
		k_busy_wait(value);
		break;
	case REST:
		wrist_set_rest(receive(nsi_host_malloc(value), value), value);
		break;
	case PLAY:
		values[0] = wrist_play(receive(nsi_host_malloc(value), value), value,
				       sensors_time_us() * QB_SAMPLE_RATE_HZ / USEC_PER_SEC + 1);
		break;
	case COUNT:
		lsm6dsv16x_emul_set_signal(NULL);
		break;
	case DRIFT:
		lsm6dsv16x_emul_set_drift(emulator, value);
		break;
	case FAULT:
		lsm6dsv16x_emul_set_fault(emulator, value);
		break;
	case COUNTS:
		values[0] = lsm6dsv16x_emul_counts(emulator).produced;
		values[1] = lsm6dsv16x_emul_counts(emulator).lost;
		values[2] = lsm6dsv16x_emul_counts(emulator).violations;
		break;
	case READER:
		if (IS_ENABLED(CONFIG_BRACELET_READER)) {
			values[0] = reader_probe_trace().pulses;
			values[1] = reader_probe_trace().rose_us;
			values[2] = reader_probe_trace().fell_us;
		}
		break;
	}
}

static void run(void *unused_1, void *unused_2, void *unused_3)
{
	while (descriptor >= 0) {
		struct request request;
		struct reply reply = {0};

		serve(receive(&request, sizeof(request)), reply.values);
		reply.time_us = sensors_time_us();
		nsi_host_write(descriptor, &reply, sizeof(reply));
	}
}

/* It outranks everything, so requests made before the first step come before main(). */
K_THREAD_DEFINE(lockstep, 1024, run, NULL, NULL, NULL, K_PRIO_COOP(0), 0, 0);

static void add_option(void)
{
	static struct args_struct_t options[] = {
		{.option = "lockstep",
		 .name = "descriptor",
		 .type = 'i',
		 .dest = &descriptor,
		 .descript = "A socket to the launcher, which then decides when time passes"},
		ARG_TABLE_ENDMARKER,
	};

	native_add_command_line_opts(options);
	descriptor = -1; /* adding it has set a default of its own */
}

NATIVE_TASK(add_option, PRE_BOOT_1, 10);
