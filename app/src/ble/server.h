/* SPDX-License-Identifier: Apache-2.0 */

/*
 * The core's server, connected to the rest of the firmware.
 *
 * It has no lock, so it belongs to the cooperative threads: Bluetooth's, the system work queue and
 * the sensors'. Any other thread calls it under k_sched_lock().
 */

#pragma once

#include <qb/server.h>

extern struct qb_server server;

/* Publishes the stored settings. Before bt_enable(), or hosts would be told of a changed table. */
void server_start(void);

/* Has the server do what is due, soon. Never waits. */
void server_wake(void);

/* Adds a sample to its sensor's streams. Never waits. */
void server_take_sample(uint8_t sensor, const struct qb_sample *sample);

/* The same for the EMG stream. */
void server_take_emg(const struct qb_emg_sample *sample);
