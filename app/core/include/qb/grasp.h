/* SPDX-License-Identifier: Apache-2.0 */

/* A model with the flag QB_MODEL_GRASP reports when the hand closes, and when it lets go. */

#pragma once

/* Its labels. */
enum {
	QB_GRASP_TAKEN,
	QB_GRASP_RELEASED,
};
