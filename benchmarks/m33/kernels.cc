/* SPDX-License-Identifier: Apache-2.0 */

#include <optional>

#include <tensorflow/lite/micro/micro_interpreter.h>

#include "inference/more_kernels.h"
#include "inference/tuned_kernels.h"

extern "C" {
#include "kernels.h"
}

namespace tflite
{
TFLMRegistration reference_FULLY_CONNECTED(), reference_CONV_2D(), reference_SOFTMAX();
}

namespace
{

using namespace tflite;

const struct {
	TFLMRegistration (*dense)(), (*conv)(), (*softmax)();
} choices[] = {
	{reference_FULLY_CONNECTED, reference_CONV_2D, reference_SOFTMAX},
	{Register_FULLY_CONNECTED_INT8, Register_CONV_2D_INT8, Register_SOFTMAX_INT8},
	{tuned_fully_connected, best_conv_2d, Register_SOFTMAX_INT8},
};
alignas(16) uint8_t arena[CONFIG_BRACELET_ARENA_SIZE];
std::optional<AllKernels> resolver;
std::optional<MicroInterpreter> interpreter;

} // namespace

size_t kernels_load(enum kernels kernels, const uint8_t *tflite, size_t arena_bytes)
{
	if (arena_bytes > sizeof(arena)) {
		return 0;
	}
	interpreter.reset();
	resolver.emplace();
	resolver->AddFullyConnected(choices[kernels].dense());
	resolver->AddConv2D(choices[kernels].conv());
	resolver->AddSoftmax(choices[kernels].softmax());
	add_more_kernels(*resolver);
	interpreter.emplace(GetModel(tflite), *resolver, arena, arena_bytes);
	return interpreter->AllocateTensors() == kTfLiteOk ? interpreter->arena_used_bytes() : 0;
}

int8_t *kernels_input(void)
{
	return interpreter->input(0)->data.int8;
}

const int8_t *kernels_invoke(void)
{
	interpreter->Invoke();
	return interpreter->output(0)->data.int8;
}
