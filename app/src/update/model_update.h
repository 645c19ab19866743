/* SPDX-License-Identifier: Apache-2.0 */

#pragma once

#include <qb/update.h>

/* Gives the update its two slots, and loads the newest model that works or the built-in one. */
void model_update_start(struct qb_update *update);
