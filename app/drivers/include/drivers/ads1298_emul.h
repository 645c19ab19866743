/* SPDX-License-Identifier: Apache-2.0 */

/* The back of the ADS1298 emulator: its signal, its clock, and what can go wrong with it. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <zephyr/drivers/emul.h>

#include <qb/sample.h>

/*
 * Gives every channel at a time since boot, which is in nominal sample periods. The counts are at
 * QB_EMG_GAIN, and one at the rail is an electrode without contact.
 */
typedef const int32_t *(*ads1298_emul_signal_t)(uint64_t index);

enum ads1298_emul_fault {
	ADS1298_EMUL_HEALTHY,
	ADS1298_EMUL_ABSENT, /* it does not answer, and comes back as from power-up */
	ADS1298_EMUL_RESET,  /* it loses its configuration, once */
	ADS1298_EMUL_SILENT, /* it answers, but DRDY never falls */
	ADS1298_EMUL_HUNG,   /* its next transfer never returns */
};

struct ads1298_emul_counts {
	uint32_t produced;   /* samples */
	uint32_t lost;       /* of those, overwritten unread */
	uint32_t violations; /* of the part's rules */
};

enum ads1298_emul_power {
	ADS1298_EMUL_DOWN,
	ADS1298_EMUL_STANDBY,
	ADS1298_EMUL_AWAKE,
};

/* Shared by all emulators, as a wrist is. With NULL, each sample is the count of those produced. */
void ads1298_emul_set_signal(ads1298_emul_signal_t signal);

void ads1298_emul_set_drift(const struct emul *target, int32_t ppm);

void ads1298_emul_set_fault(const struct emul *target, enum ads1298_emul_fault fault);

struct ads1298_emul_counts ads1298_emul_counts(const struct emul *target);

enum ads1298_emul_power ads1298_emul_power(const struct emul *target);
