/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Whether the firmware can run the network in a .tflite file. TFLite Micro trusts its input, so
 * nothing reaches it unchecked.
 *
 * A network is a graph of int8 operators with fixed shapes, from one input to one row of
 * probabilities. docs/networks.md lists the operators.
 */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
	QB_MAX_OPERATORS = 64,
	QB_MAX_MODEL_BYTES = 65536,
	QB_MAX_WORK = 67108864, /* about a second, so that the watchdog is fed in time */
	QB_DEFAULT_ARENA_BYTES = 16384,
	QB_MINIMAL_ARENA_BYTES = 8192,
};

/* These are sent to centrals, so new ones go at the end. */
enum qb_model_result {
	QB_MODEL_OK,
	QB_MODEL_CORRUPT,
	QB_MODEL_MISSING_OPERATOR,
	QB_MODEL_UNSUPPORTED, /* an operator that we have, with types or options that we do not */
	QB_MODEL_ARENA_TOO_SMALL,
	QB_MODEL_TOO_LARGE,
	QB_MODEL_NO_METADATA,
	QB_MODEL_BAD_METADATA,
	QB_MODEL_NEWER_FORMAT,
	QB_MODEL_KERNELS_LEFT_OUT, /* it is `extended`, and the firmware was built without them */
	QB_MODEL_OTHER_BOARD,      /* it needs channels that the board lacks */
};

/* Why a network is QB_MODEL_UNSUPPORTED. */
enum qb_flaw {
	QB_FLAW_NONE,
	QB_FLAW_GRAPH,
	QB_FLAW_TYPES,
	QB_FLAW_SHAPES,
	QB_FLAW_OPTIONS,
	QB_FLAW_SCALES,
	QB_FLAW_WORK,
};

struct qb_network {
	uint32_t inputs;
	uint32_t outputs;
	uint32_t arena_bytes; /* the most that it can need on the wrist */
	uint32_t work;        /* a rough estimate of the instructions in one inference */
	/* It has more than dense layers, unpadded convolutions along time, and softmax. */
	bool extended;
	enum qb_flaw flaw;
	uint32_t checked; /* the operators that were found sound, so the next has the flaw */
};

enum qb_model_result qb_network_parse(struct qb_network *network, const uint8_t *tflite,
				      size_t size);
