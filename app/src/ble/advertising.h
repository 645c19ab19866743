/* SPDX-License-Identifier: Apache-2.0 */

/* Advertising, whenever there is room for another central. */

#pragma once

/* Fast at first, as after each disconnection. */
void advertising_start(void);

/* Call it when the bracelet has become a keyboard, or stopped being one. */
void advertising_refresh(void);
