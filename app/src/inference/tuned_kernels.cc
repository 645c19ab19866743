/* SPDX-License-Identifier: Apache-2.0 */

#include "inference/tuned_kernels.h"

#include <tensorflow/lite/c/builtin_op_data.h>
#include <tensorflow/lite/kernels/internal/quantization_util.h>
#include <tensorflow/lite/kernels/kernel_util.h>
#include <tensorflow/lite/micro/kernels/kernel_util.h>
#include <tensorflow/lite/micro/micro_context.h>

extern "C" {
#include "inference/dense.h"
}

namespace
{

struct Operator {
	dense_layer layer;
	uint32_t positions;
	uint32_t stride;
	int scratch;
};

struct Tensors {
	Tensors(TfLiteContext *context, TfLiteNode *node)
	    : micro(tflite::GetMicroContext(context)),
	      input(micro->AllocateTempInputTensor(node, 0)),
	      weights(micro->AllocateTempInputTensor(node, 1)),
	      biases(micro->AllocateTempInputTensor(node, 2)),
	      output(micro->AllocateTempOutputTensor(node, 0))
	{
	}

	~Tensors()
	{
		for (TfLiteTensor *tensor : {input, weights, biases, output}) {
			micro->DeallocateTempTfLiteTensor(tensor);
		}
	}

	const TfLiteFloatArray &weight_scales() const
	{
		return *static_cast<TfLiteAffineQuantization *>(weights->quantization.params)
				->scale;
	}

	tflite::MicroContext *micro;
	TfLiteTensor *input, *weights, *biases, *output;
};

/* Its shift is negative if it magnifies. */
dense_scale scale_of(const Tensors &t, int unit, bool is_conv)
{
	const float in = t.input->params.scale, weight = t.weight_scales().data[unit];
	/* The reference kernels round this product to a float in just one of the cases. */
	const double product = is_conv || t.weight_scales().size > 1 ? double{in} * double{weight}
								     : double{in * weight};
	int32_t multiplier;
	int exponent;

	tflite::QuantizeMultiplier(product / double{t.output->params.scale}, &multiplier,
				   &exponent);
	return {multiplier, -exponent};
}

void *init(TfLiteContext *context, const char *, size_t)
{
	return context->AllocatePersistentBuffer(context, sizeof(Operator));
}

TfLiteStatus prepare_scales(TfLiteContext *context, const Tensors &t, bool is_conv,
			    dense_layer &layer)
{
	const int count = t.weight_scales().size;
	auto *scales = static_cast<dense_scale *>(
		context->AllocatePersistentBuffer(context, count * sizeof(dense_scale)));

	TF_LITE_ENSURE(context, scales != nullptr);
	layer.scales = scales;
	layer.per_unit = count > 1;
	for (int i = 0; i < count; i++) {
		scales[i] = scale_of(t, i, is_conv);
	}
	return kTfLiteOk;
}

TfLiteStatus prepare(TfLiteContext *context, TfLiteNode *node, TfLiteFusedActivation activation,
		     int stride)
{
	auto *op = static_cast<Operator *>(node->user_data);
	const Tensors t(context, node);

	TF_LITE_ENSURE(context, op != nullptr);

	dense_layer &layer = op->layer;

	layer.weights = t.weights->data.int8;
	layer.biases = t.biases->data.i32;
	layer.units = t.weights->dims->data[0];
	layer.depth = tflite::NumElements(t.weights) / layer.units;
	layer.input_zero = t.input->params.zero_point;
	layer.output_zero = t.output->params.zero_point;
	layer.output_min = activation == kTfLiteActRelu ? layer.output_zero : INT8_MIN;
	op->positions = tflite::NumElements(t.output) / layer.units;
	op->stride = stride ? stride * t.input->dims->data[3] : layer.depth;
	TF_LITE_ENSURE_STATUS(prepare_scales(context, t, stride != 0, layer));
	return context->RequestScratchBufferInArena(context, layer.depth * sizeof(int16_t),
						    &op->scratch);
}

TfLiteStatus prepare_dense(TfLiteContext *context, TfLiteNode *node)
{
	const auto *options = static_cast<TfLiteFullyConnectedParams *>(node->builtin_data);

	return prepare(context, node, options->activation, 0);
}

TfLiteStatus prepare_conv(TfLiteContext *context, TfLiteNode *node)
{
	const auto *options = static_cast<TfLiteConvParams *>(node->builtin_data);

	return prepare(context, node, options->activation, options->stride_width);
}

TfLiteStatus invoke(TfLiteContext *context, TfLiteNode *node)
{
	const auto *op = static_cast<Operator *>(node->user_data);
	const int8_t *input = tflite::micro::GetEvalInput(context, node, 0)->data.int8;
	int8_t *output = tflite::micro::GetEvalOutput(context, node, 0)->data.int8;
	auto *scratch = static_cast<uint32_t *>(context->GetScratchBuffer(context, op->scratch));

	for (uint32_t i = 0; i < op->positions; i++) {
		dense_run(&op->layer, input + i * op->stride, scratch,
			  output + i * op->layer.units);
	}
	return kTfLiteOk;
}

} // namespace

bool tuned_conv_2d_runs(TfLiteContext *context, TfLiteNode *node)
{
	const auto *options = static_cast<TfLiteConvParams *>(node->builtin_data);
	const Tensors t(context, node);
	const int *in = t.input->dims->data, *taps = t.weights->dims->data;
	const int reach = (t.output->dims->data[2] - 1) * options->stride_width + taps[2];
	bool runs = in[1] == 1 && taps[1] == 1 && reach <= in[2] &&
		    options->dilation_width_factor == 1 && options->activation <= kTfLiteActRelu;

	for (int i = 0; runs && i < t.weight_scales().size; i++) {
		runs = scale_of(t, i, true).shift >= 0;
	}
	return runs;
}

TFLMRegistration tuned_fully_connected()
{
	return tflite::micro::RegisterOp(init, prepare_dense, invoke);
}

TFLMRegistration tuned_conv_2d()
{
	return tflite::micro::RegisterOp(init, prepare_conv, invoke);
}
