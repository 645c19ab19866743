/* SPDX-License-Identifier: Apache-2.0 */

#include <qb/network.h>

#include "operators.h"
#include "schema.h"

#define ANY 0

static const struct kind {
	uint8_t builtin, options_type, inputs;
	bool extended;
	void (*check)(struct qb_reader *r);
} kinds[] = {
	{BUILTIN_FULLY_CONNECTED, OPTIONS_FULLY_CONNECTED, 3, false, qb_check_dense},
	{BUILTIN_CONV_2D, OPTIONS_CONV_2D, 3, false, qb_check_conv},
	{BUILTIN_SOFTMAX, OPTIONS_SOFTMAX, 1, false, qb_check_softmax},
	{BUILTIN_DEPTHWISE_CONV_2D, OPTIONS_DEPTHWISE_CONV_2D, 3, true, qb_check_depthwise},
	{BUILTIN_AVERAGE_POOL_2D, OPTIONS_POOL_2D, 1, true, qb_check_pool},
	{BUILTIN_MAX_POOL_2D, OPTIONS_POOL_2D, 1, true, qb_check_pool},
	{BUILTIN_ADD, OPTIONS_ADD, 2, true, qb_check_add},
	{BUILTIN_MUL, OPTIONS_MUL, 2, true, qb_check_multiply},
	{BUILTIN_MEAN, OPTIONS_REDUCER, 2, true, qb_check_reduction},
	{BUILTIN_SUM, OPTIONS_REDUCER, 2, true, qb_check_reduction},
	{BUILTIN_LEAKY_RELU, OPTIONS_LEAKY_RELU, 1, true, qb_check_leaky_relu},
	{BUILTIN_LOGISTIC, OPTIONS_NONE, 1, true, qb_check_logistic},
	{BUILTIN_TANH, OPTIONS_NONE, 1, true, qb_check_tanh},
	{BUILTIN_RESHAPE, OPTIONS_RESHAPE, 1, true, qb_check_reshape},
	{BUILTIN_PAD, OPTIONS_NONE, 2, true, qb_check_pad},
	{BUILTIN_SLICE, OPTIONS_NONE, 3, true, qb_check_slice},
	{BUILTIN_TRANSPOSE, OPTIONS_NONE, 2, true, qb_check_transpose},
	{BUILTIN_CONCATENATION, OPTIONS_CONCATENATION, ANY, true, qb_check_concatenation},
};

static const struct kind *kind_of(struct qb_fb *fb, struct qb_fb_vector codes, uint32_t op)
{
	const uint32_t code = qb_fb_table_at(fb, codes, qb_fb_scalar(fb, op, OPERATOR_CODE, 4, 0));
	const uint32_t old = qb_fb_scalar(fb, code, CODE_DEPRECATED, 1, 0);
	const uint32_t new = qb_fb_scalar(fb, code, CODE_BUILTIN, 4, 0);

	for (size_t i = 0; i < sizeof(kinds) / sizeof(kinds[0]); i++) {
		if (kinds[i].builtin == (old > new ? old : new)) {
			return &kinds[i];
		}
	}
	return NULL;
}

static uint32_t only_word(struct qb_reader *r, uint32_t table, unsigned int field)
{
	const struct qb_fb_vector words = qb_fb_vector(&r->fb, table, field, 4);

	qb_require(r, QB_FLAW_GRAPH, words.count == 1);
	return qb_fb_word_at(&r->fb, words, 0);
}

/* Returns the index of its output. */
static uint32_t check_operator(struct qb_reader *r, uint32_t op, const struct kind *kind)
{
	struct qb_fb *fb = &r->fb;
	const uint32_t output = only_word(r, op, OPERATOR_OUTPUTS);

	r->inputs = qb_fb_vector(fb, op, OPERATOR_INPUTS, 4);
	r->options = qb_fb_table(fb, op, OPERATOR_OPTIONS);
	qb_require(r, QB_FLAW_GRAPH, kind->inputs == ANY || r->inputs.count == kind->inputs);
	qb_require(r, QB_FLAW_OPTIONS,
		   qb_fb_scalar(fb, op, OPERATOR_OPTIONS_TYPE, 1, 0) == kind->options_type &&
			   (r->options || kind->options_type == OPTIONS_NONE) &&
			   !qb_fb_table(fb, op, OPERATOR_CUSTOM_OPTIONS) &&
			   !qb_fb_vector(fb, op, OPERATOR_INTERMEDIATES, 4).count);
	qb_read_operand(r, 0, &r->in);
	qb_read_new(r, output, &r->out);
	if (qb_sound(r)) {
		kind->check(r);
	}
	r->network->extended |= kind->extended;
	qb_arena_write(&r->arena, output, r->out.elements);
	return output;
}

enum qb_model_result qb_network_parse(struct qb_network *network, const uint8_t *tflite,
				      size_t size)
{
	struct qb_reader r = {.network = network};
	struct qb_fb *fb = &r.fb;
	const uint32_t root = qb_fb_open(fb, tflite, size, TFLITE_IDENTIFIER);
	const struct qb_fb_vector codes = qb_fb_vector(fb, root, MODEL_OPERATOR_CODES, 4);
	const struct qb_fb_vector graphs = qb_fb_vector(fb, root, MODEL_SUBGRAPHS, 4);
	const uint32_t graph = qb_fb_table_at(fb, graphs, 0);
	const struct qb_fb_vector ops = qb_fb_vector(fb, graph, SUBGRAPH_OPERATORS, 4);

	*network = (struct qb_network){0};
	for (uint32_t i = 0; i < ops.count; i++) {
		if (!kind_of(fb, codes, qb_fb_table_at(fb, ops, i))) {
			network->checked = i;
			return fb->damaged ? QB_MODEL_CORRUPT : QB_MODEL_MISSING_OPERATOR;
		}
	}
	r.buffers = qb_fb_vector(fb, root, MODEL_BUFFERS, 4);
	r.tensors = qb_fb_vector(fb, graph, SUBGRAPH_TENSORS, 4);
	qb_require(&r, QB_FLAW_GRAPH,
		   qb_fb_scalar(fb, root, MODEL_VERSION, 4, 0) == TFLITE_VERSION &&
			   graphs.count == 1 && ops.count >= 1 && ops.count <= QB_MAX_OPERATORS &&
			   r.tensors.count <= MAX_TENSORS);

	uint32_t index = only_word(&r, graph, SUBGRAPH_INPUTS);

	qb_read_new(&r, index, &r.out);
	qb_arena_write(&r.arena, index, r.out.elements);
	network->inputs = r.out.elements;
	while (network->checked < ops.count && qb_sound(&r)) {
		const uint32_t op = qb_fb_table_at(fb, ops, network->checked);

		index = check_operator(&r, op, kind_of(fb, codes, op));
		network->checked += qb_sound(&r);
	}
	/* TFLite Micro sets up every tensor, so none may have escaped the checks. */
	qb_require(&r, QB_FLAW_GRAPH,
		   only_word(&r, graph, SUBGRAPH_OUTPUTS) == index &&
			   r.seen_count == r.tensors.count);
	qb_require(&r, QB_FLAW_SHAPES, r.out.rank == 2 && r.out.shape[WIDTH] == 1);
	qb_require(&r, QB_FLAW_SCALES,
		   r.out.scale == POWER_OF_TWO(-8) && r.out.zero_point == INT8_MIN);
	network->outputs = r.out.elements;
	network->arena_bytes = qb_arena_bytes(&r.arena, r.seen_count);
	return fb->damaged ? QB_MODEL_CORRUPT : network->flaw ? QB_MODEL_UNSUPPORTED : QB_MODEL_OK;
}
