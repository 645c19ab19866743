/* SPDX-License-Identifier: Apache-2.0 */

/*
 * Runs each file that the core accepts, and mutations of it, on the wrist's kernels. In the arena
 * one tensor borders on the next, so a kernel is given copies, each between ASan's red zones.
 */

#include <cstdio>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <iterator>
#include <map>
#include <random>
#include <vector>

#include <tensorflow/lite/micro/memory_helpers.h>
#include <tensorflow/lite/micro/micro_interpreter.h>

#include "inference/more_kernels.h"
#include "inference/tuned_kernels.h"

extern "C" {
#include <qb/crc.h>
#include <qb/model.h>
#include <qb/self_test.h>
}

namespace
{

using namespace tflite;
using Bytes = std::vector<uint8_t>;

std::deque<Bytes> kept, scratch;
std::vector<const TFLMRegistration *> real; /* for each operator, in order */
size_t turn;

void require(bool condition, const char *failure)
{
	if (!condition) {
		fprintf(stderr, "%s\n", failure);
		abort();
	}
}

TfLiteStatus prepare(TfLiteContext *context, TfLiteNode *node)
{
	context->AllocatePersistentBuffer = [](TfLiteContext *c, size_t size) -> void * {
		require(MicroContextAllocatePersistentBuffer(c, size), "The arena ran out.");
		return kept.emplace_back(size).data();
	};
	context->RequestScratchBufferInArena = [](TfLiteContext *c, size_t size, int *index) {
		scratch.emplace_back(size);
		return MicroContextRequestScratchBufferInArena(c, size, index);
	};
	context->GetScratchBuffer = [](TfLiteContext *, int index) -> void * {
		return scratch.at(index).data();
	};
	return real[turn++ % real.size()]->prepare(context, node);
}

TfLiteStatus invoke(TfLiteContext *context, TfLiteNode *node)
{
	std::map<TfLiteEvalTensor *, std::pair<uint8_t *, Bytes>> copies;
	TfLiteEvalTensor *output = context->GetEvalTensor(context, node->outputs->data[0]);

	for (int i = 0; i <= node->inputs->size; i++) {
		auto *tensor =
			i ? context->GetEvalTensor(context, node->inputs->data[i - 1]) : output;
		uint8_t *data = tensor->data.uint8;
		size_t size;

		TfLiteEvalTensorByteLength(tensor, &size);
		auto copy = copies.try_emplace(tensor, data, Bytes(data, data + size)).first;

		tensor->data.uint8 = copy->second.second.data();
	}

	const TfLiteStatus status = real[turn++ % real.size()]->invoke(context, node);

	std::copy(copies[output].second.begin(), copies[output].second.end(), copies[output].first);
	for (auto &[tensor, copy] : copies) {
		tensor->data.uint8 = copy.first;
	}
	return status;
}

class GuardedKernels : public AllKernels
{
      public:
	GuardedKernels()
	{
		AddFullyConnected(tuned_fully_connected());
		AddConv2D(best_conv_2d());
		AddSoftmax(Register_SOFTMAX_INT8());
		add_more_kernels(*this);
	}

	const TFLMRegistration *FindOp(BuiltinOperator op) const override
	{
		if (!AllKernels::FindOp(op)) {
			return nullptr;
		}

		TFLMRegistration &copy =
			guarded.emplace_back(*real.emplace_back(AllKernels::FindOp(op)));

		copy.prepare = prepare;
		copy.invoke = invoke;
		return &copy;
	}

      private:
	mutable std::deque<TFLMRegistration> guarded;
};

/* Returns the CRC of its outputs for the self-test's first input, or -1 if it is refused. */
int64_t run(const Bytes &file)
{
	qb_network network;
	size_t size;

	/* Finding an entry checks them all, as qb_model_parse() does. */
	if (qb_network_parse(&network, file.data(), file.size()) != QB_MODEL_OK ||
	    !qb_model_metadata(file.data(), file.size(), "qvar_bracelet", &size)) {
		return -1;
	}
	kept.clear();
	scratch.clear();
	real.clear();
	turn = 0;

	const GuardedKernels kernels;
	Bytes arena(network.arena_bytes * (sizeof(void *) / 4));
	MicroInterpreter interpreter(GetModel(file.data()), kernels, arena.data(), arena.size());

	require(interpreter.AllocateTensors() == kTfLiteOk, "An accepted file did not load.");
	qb_self_test_input(0, interpreter.input(0)->data.int8, network.inputs);
	require(interpreter.Invoke() == kTfLiteOk, "An accepted file did not run.");
	return qb_crc32(interpreter.output(0)->data.uint8, network.outputs);
}

} // namespace

/* Takes the mutations of each file, a seed, and the files. Prints a line for each file. */
int main(int argc, char **argv)
{
	std::mt19937 random(atol(argv[2]));

	for (int argument = 3; argument < argc; argument++) {
		std::ifstream stream(argv[argument], std::ios::binary);
		const Bytes read(std::istreambuf_iterator<char>(stream), {});
		const int64_t crc = run(Bytes(read));
		long accepted = 0;

		for (long round = crc < 0 ? 0 : atol(argv[1]); round > 0; round--) {
			Bytes mutated(read);

			for (int count = 1 + random() % 3; count; count--) {
				uint8_t &byte = mutated[random() % mutated.size()];

				byte = random() % 2 ? random() : byte + random() % 9 - 4;
			}
			accepted += run(mutated) >= 0;
		}
		printf("%ld %ld\n", crc, accepted);
		fflush(stdout);
	}
	return 0;
}
