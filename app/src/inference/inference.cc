/* SPDX-License-Identifier: Apache-2.0 */

#include "inference/inference.h"

#include <new>
#include <optional>

#include <tensorflow/lite/micro/micro_interpreter.h>
#include <zephyr/sys/util.h>

#include "inference/more_kernels.h"
#include "inference/tuned_kernels.h"

namespace
{

constexpr bool more = IS_ENABLED(CONFIG_BRACELET_MORE_KERNELS);
constexpr bool tuned = IS_ENABLED(CONFIG_BRACELET_TUNED_KERNELS);

/* The size is the wrist's. With wider pointers, the interpreter needs more for the same model. */
alignas(16) uint8_t arena[CONFIG_BRACELET_ARENA_SIZE * (sizeof(void *) / 4)];
std::optional<std::conditional_t<more, AllKernels, tflite::MicroMutableOpResolver<3>>> kernels;

/*
 * It owns nothing outside the arena, and is never destroyed: its destructor reads the model's file,
 * whose slot may have been erased by then, or unmapped as native_sim ends.
 */
alignas(tflite::MicroInterpreter) uint8_t place[sizeof(tflite::MicroInterpreter)];
tflite::MicroInterpreter *interpreter;

void register_kernels()
{
	kernels.emplace();
	if constexpr (tuned) {
		kernels->AddFullyConnected(tuned_fully_connected());
		kernels->AddConv2D((more ? best_conv_2d : tuned_conv_2d)());
	} else {
		kernels->AddFullyConnected(tflite::Register_FULLY_CONNECTED_INT8());
		kernels->AddConv2D(tflite::Register_CONV_2D_INT8());
	}
	kernels->AddSoftmax(tflite::Register_SOFTMAX_INT8());
	IF_ENABLED(CONFIG_BRACELET_MORE_KERNELS, (add_more_kernels(*kernels);))
}

} // namespace

enum qb_model_result inference_load(const uint8_t *tflite, const struct qb_model *model)
{
	if (model->extended && !more) {
		return QB_MODEL_KERNELS_LEFT_OUT;
	}
	/* Kernels do not look whether they got the memory that they asked for. */
	if (model->arena_bytes > CONFIG_BRACELET_ARENA_SIZE) {
		return QB_MODEL_ARENA_TOO_SMALL;
	}
	register_kernels();
	interpreter = new (place)
		tflite::MicroInterpreter(tflite::GetModel(tflite), *kernels, arena, sizeof(arena));
	if (interpreter->AllocateTensors() != kTfLiteOk) {
		/* Nothing else can go wrong with a network that has been checked. */
		return QB_MODEL_ARENA_TOO_SMALL;
	}
	return QB_MODEL_OK;
}

size_t inference_arena_used(void)
{
	return interpreter->arena_used_bytes();
}

int8_t *inference_input(void)
{
	return interpreter->input(0)->data.int8;
}

const int8_t *inference_invoke(void)
{
	interpreter->Invoke();
	return interpreter->output(0)->data.int8;
}
