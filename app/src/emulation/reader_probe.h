/* SPDX-License-Identifier: Apache-2.0 */

/* Watches the object reader's emulated pin, as a logic analyser would. Edges go to the log too. */

#pragma once

#include <stdint.h>

/* Since boot. Times are device time, of the latest such edge. */
struct reader_trace {
	uint32_t pulses;
	uint64_t rose_us;
	uint64_t fell_us;
};

struct reader_trace reader_probe_trace(void);
