/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Comes before TFLite Micro's kernels as they are compiled. Most of them choose among several types
 * as they run, by their first input or their output. The core admits only int8 there, and a
 * compiler that knows it leaves the other types' code out of flash.
 */

#pragma once

#include <tensorflow/lite/micro/kernels/kernel_util.h>

namespace tflite::micro
{

/* Being pure, these do not make the compiler forget what it knows of the tensors before. */
[[gnu::pure, gnu::noinline]] inline const TfLiteEvalTensor *
look_up_input(const TfLiteContext *context, const TfLiteNode *node, int index)
{
	return GetEvalInput(context, node, index);
}

[[gnu::pure, gnu::noinline]] inline TfLiteEvalTensor *
look_up_output(const TfLiteContext *context, const TfLiteNode *node, int index)
{
	return GetEvalOutput(context, node, index);
}

template <typename Tensor> [[gnu::always_inline]] inline Tensor *known_int8(Tensor *tensor)
{
	if (tensor->type != kTfLiteInt8) {
		__builtin_unreachable();
	}
	return tensor;
}

[[gnu::always_inline]] inline const TfLiteEvalTensor *int8_input(const TfLiteContext *context,
								 const TfLiteNode *node, int index)
{
	const TfLiteEvalTensor *tensor = look_up_input(context, node, index);

	return index == 0 ? known_int8(tensor) : tensor;
}

[[gnu::always_inline]] inline TfLiteEvalTensor *int8_output(const TfLiteContext *context,
							    const TfLiteNode *node, int index)
{
	return known_int8(look_up_output(context, node, index));
}

} // namespace tflite::micro

#define GetEvalInput  int8_input
#define GetEvalOutput int8_output
