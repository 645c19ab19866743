/* SPDX-License-Identifier: Apache-2.0 */

#include "inference/more_kernels.h"

#include "inference/tuned_kernels.h"

namespace
{

struct Choice {
	TfLiteStatus (*invoke)(TfLiteContext *context, TfLiteNode *node);
	void *user_data;
};

TfLiteStatus choose_kernel(TfLiteContext *context, TfLiteNode *node)
{
	const TFLMRegistration kernel = tuned_conv_2d_runs(context, node)
						? tuned_conv_2d()
						: tflite::Register_CONV_2D_INT8();
	auto *choice =
		static_cast<Choice *>(context->AllocatePersistentBuffer(context, sizeof(Choice)));
	TfLiteNode inner = *node;

	inner.user_data = kernel.init(context, nullptr, 0);
	TF_LITE_ENSURE(context, choice && inner.user_data);
	*choice = {kernel.invoke, inner.user_data};
	node->user_data = choice;
	return kernel.prepare(context, &inner);
}

TfLiteStatus invoke_chosen(TfLiteContext *context, TfLiteNode *node)
{
	const auto *choice = static_cast<Choice *>(node->user_data);
	TfLiteNode inner = *node;

	inner.user_data = choice->user_data;
	return choice->invoke(context, &inner);
}

} // namespace

TFLMRegistration best_conv_2d()
{
	return tflite::micro::RegisterOp(nullptr, choose_kernel, invoke_chosen);
}

void add_more_kernels(AllKernels &kernels)
{
	kernels.AddDepthwiseConv2D(tflite::Register_DEPTHWISE_CONV_2D_INT8());
	kernels.AddAveragePool2D(tflite::Register_AVERAGE_POOL_2D_INT8());
	kernels.AddMaxPool2D(tflite::Register_MAX_POOL_2D_INT8());
	kernels.AddAdd(tflite::Register_ADD_INT8());
	kernels.AddMul(tflite::Register_MUL_INT8());
	kernels.AddMean();
	kernels.AddSum();
	kernels.AddLeakyRelu();
	kernels.AddLogistic();
	kernels.AddTanh();
	kernels.AddReshape();
	kernels.AddPad();
	kernels.AddSlice();
	kernels.AddTranspose();
	kernels.AddConcatenation();
}
