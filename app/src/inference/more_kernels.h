/* SPDX-License-Identifier: Apache-2.0 */

/* TFLite Micro's kernels for `extended` networks, which are CMSIS-NN's where it has them. */

#pragma once

#include <tensorflow/lite/micro/micro_mutable_op_resolver.h>

/* With room for a dense layer, a convolution and a softmax as well. */
using AllKernels = tflite::MicroMutableOpResolver<18>;

void add_more_kernels(AllKernels &kernels);

/* Ours for the convolutions that it runs, and TFLite Micro's for the rest. */
TFLMRegistration best_conv_2d();
