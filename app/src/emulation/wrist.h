/* SPDX-License-Identifier: Apache-2.0 */

/* The signal that native_sim's launcher gives the sensors. Times are in nominal sample periods. */

#pragma once

#include <stddef.h>
#include <stdint.h>

/* Each takes over rows of QB_CHANNEL_COUNT counts from nsi_host_malloc(). */

/* Looped whenever nothing is playing. */
void wrist_set_rest(int16_t *samples, size_t size);

/* Queues a signal on a frame boundary from `now` on. Returns where it starts. */
uint64_t wrist_play(int16_t *samples, size_t size, uint64_t now);

/* The same for rows of QB_EMG_COUNT counts, of which the second go with what was queued last. */

void wrist_set_emg_rest(int32_t *samples, size_t size);

void wrist_add_emg(int32_t *samples, size_t size);
