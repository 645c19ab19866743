/* SPDX-License-Identifier: Apache-2.0 */

/* Who may pair, and which bonds are kept. docs/security.md gives the reasons. */

#pragma once

#include <qb/bonds.h>

/* Call it once the bonds are loaded, and before advertising. */
void security_start(void);

/* Fills in count and window_left_s. */
void security_bonds(struct qb_bonds *bonds);

/* A moment from now, which ends every bonded link. */
void security_forget_hosts(void);
