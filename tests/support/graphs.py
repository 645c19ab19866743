"""Random graphs of the firmware's operators: awkward but right, or with one thing wrong."""

import math
import random
from dataclasses import replace

import numpy as np

from bracelet.core import ffi, lib
from bracelet.model.graph import PROBABILITIES, SAME, Quantization, Tensor, options, write_graph
from bracelet.model.lowering.builder import Builder
from bracelet.model.lowering.rules import requantise, softmax
from bracelet.model.signals import pointer


def is_accepted(content):
    return not lib.qb_network_parse(ffi.new("struct qb_network *"), content, len(content))


def wheel_outputs(content, seed=0):
    """What the tflite-micro wheel makes of any int8 file, on an input of the self-test."""
    from tflite_micro import runtime

    micro = runtime.Interpreter.from_bytes(content, arena_size=1 << 20)
    inputs = np.empty(micro.get_input_details(0)["shape"], np.int8)
    lib.qb_self_test_input(seed, pointer(inputs), inputs.size)
    micro.set_input(inputs, 0)
    micro.invoke()
    return micro.get_output(0).tobytes()


def random_graphs(count, seed):
    """As files. Every other one is spoilt, which the core may or may not mind."""
    maker = _Maker(seed)
    for number in range(count):
        graph = replace(maker.graph(), metadata={"qvar_bracelet": b"none"})
        yield write_graph(maker.spoilt(graph) if number % 2 else graph)


def _numbers(values):
    return Tensor.constant(np.array(values, np.int32))


class _Maker(random.Random):
    def graph(self):
        height = self.choice((1, self.size()))
        first = Tensor.activation((1, height, self.size(), self.size()), self.quantization())
        self.builder, self.made = Builder(first), []
        steps = [self.conv, self.depthwise] * 3 + [self.pool, self.arithmetic] * 2
        steps += [self.dense, self.reduce, self.squash, self.rearrange, self.concatenate]
        x = self.builder.input
        for _ in range(self.choice((1, 1, 2, 3, 8))):
            self.made.append(x)
            y = self.choice(steps)(x)
            x = self.builder.view(y, (1, *y.shape[1:]) if len(y.shape) == 4 else (1, 1, *y.shape))
        flat = self.builder.view(x, (1, -1))
        return self.builder.finish(requantise(self.builder, flat, PROBABILITIES))

    def size(self):
        return self.choice((1, 2, 3, 4, self.randint(1, 9), self.randint(1, 17)))

    def quantization(self):
        """Mostly about the output's, so that a wrong value shows there."""
        exponent = self.uniform(-9, -8) if self.random() < 0.9 else self.uniform(-30, 10)
        zero_point = self.choice((-128, 0, 127, self.randint(-128, 127)))
        return Quantization(float(np.float32(2**exponent)), zero_point)

    def values(self, shape):
        return np.frombuffer(self.randbytes(math.prod(shape)), np.int8).reshape(shape)

    def parameters(self, x, shape, axis, out):
        units, depth = shape[axis], math.prod(shape) // shape[axis]
        gain = self.choice((1, 1, 1, 1, 2**-25, 2**9)) / 100 / math.sqrt(depth)
        spread = np.float32([self.uniform(0.5, 1) for _ in range(self.choice((1, units)))])
        scales = spread * np.float32(gain * out.scale / x.scales[0])
        most = self.choice((3000, 3000, 3000, 1 << 30))
        biases = np.int32([self.randint(-most, most) for _ in range(units)])
        return [
            Tensor.constant(np.maximum(self.values(shape), -127), scales, axis),
            Tensor.constant(biases, scales * np.float32(x.scales[0])),
        ]

    def sliding(self, x, dilates):
        """The taps, the output's height and width, and the options."""
        padding, square = self.randint(0, 1), self.random() < 0.3
        taps, sizes, fields = [], [], {"fusedActivationFunction": self.randint(0, 3)}
        for size, letter in zip(x.shape[1:3], "HW", strict=True):
            stride, dilation = self.choice((1, 1, 2, self.size())), 1
            if dilates and not square:
                dilation = fields[f"dilation{letter}Factor"] = self.choice((1, 1, self.size()))
            count = 3 if square else self.choice((1, self.size()))
            count = count if padding == SAME else min(count, (size - 1) // dilation + 1)
            reach = 0 if padding == SAME else (count - 1) * dilation
            taps.append(count)
            sizes.append((size - reach - 1) // stride + 1)
            fields[f"stride{letter}"] = stride
        return taps, sizes, fields | {"padding": padding}

    def conv(self, x):
        (taps, sizes, fields), units, out = self.sliding(x, True), self.size(), self.quantization()
        inputs = [x, *self.parameters(x, (units, *taps, x.shape[3]), 0, out)]
        chosen = options("Conv2D", **fields)
        return self.builder.add("CONV_2D", inputs, (1, *sizes, units), out, chosen)

    def depthwise(self, x):
        (taps, sizes, fields), out = self.sliding(x, True), self.quantization()
        multiplier = self.choice((1, 1, 1, 2, 3, 4)) if x.shape[3] < 20 else 1
        units = multiplier * x.shape[3]
        inputs = [x, *self.parameters(x, (1, *taps, units), 3, out)]
        chosen = options("DepthwiseConv2D", depthMultiplier=multiplier, **fields)
        return self.builder.add("DEPTHWISE_CONV_2D", inputs, (1, *sizes, units), out, chosen)

    def pool(self, x):
        (height, width), sizes, fields = self.sliding(x, False)
        chosen = options("Pool2D", filterHeight=height, filterWidth=width, **fields)
        name = self.choice(("MAX_POOL_2D", "AVERAGE_POOL_2D"))
        return self.builder.add(name, [x], (1, *sizes, x.shape[3]), x.quantization, chosen)

    def dense(self, x):
        depth, units, out = (
            math.prod(x.shape[self.randint(1, 3) :]),
            self.size(),
            self.quantization(),
        )
        inputs = [x, *self.parameters(x, (units, depth), 0, out)]
        chosen = options("FullyConnected", fusedActivationFunction=self.randint(0, 1))
        shape = (math.prod(x.shape) // depth, units)
        return self.builder.add("FULLY_CONNECTED", inputs, shape, out, chosen)

    def arithmetic(self, x):
        shape = tuple(self.choice((1, size)) for size in x.shape[self.randint(0, 3) :])
        other = replace(Tensor.activation(shape, self.quantization()), data=self.values(shape))
        other = self.choice([other, other, *(t for t in self.made if t.shape == x.shape)])
        name = self.choice(("Add", "Mul"))
        chosen = options(name, fusedActivationFunction=self.randint(0, 3))
        inputs = self.sample([x, other], 2)
        return self.builder.add(name.upper(), inputs, x.shape, self.quantization(), chosen)

    def reduce(self, x):
        axes = self.sample(range(4), self.randint(1, 2))
        shape = tuple(1 if axis in axes else size for axis, size in enumerate(x.shape))
        name, chosen = self.choice(("MEAN", "SUM")), options("Reducer", keepDims=True)
        return self.builder.add(name, [x, _numbers(axes)], shape, self.quantization(), chosen)

    def squash(self, x):
        name = self.choice(("LOGISTIC", "TANH", "LEAKY_RELU", "SOFTMAX"))
        if name == "SOFTMAX":
            return softmax(self.builder, x, self.choice((1.0, 30.0)))
        if name == "LEAKY_RELU":
            chosen = options("LeakyRelu", alpha=self.choice((0, 1, self.random())))
            return self.builder.add(name, [x], x.shape, self.quantization(), chosen)
        out = PROBABILITIES if name == "LOGISTIC" else Quantization(1 / 128, 0)
        return self.builder.add(name, [x], x.shape, out)

    def rearrange(self, x):
        margins = [(0, 0)] + [(self.randint(0, 2), self.randint(0, 2)) for _ in range(3)]
        starts, order = [self.randrange(size) for size in x.shape], [0, *self.sample((1, 2, 3), 3)]
        sizes = [self.randint(1, size - at) for size, at in zip(x.shape, starts, strict=True)]
        name, numbers, shape = self.choice(
            [
                ("PAD", [margins], np.sum(margins, 1) + x.shape),
                ("SLICE", [starts, sizes], sizes),
                ("TRANSPOSE", [order], [x.shape[axis] for axis in order]),
            ]
        )
        inputs = [x, *map(_numbers, numbers)]
        return self.builder.add(name, inputs, tuple(map(int, shape)), x.quantization)

    def concatenate(self, x):
        along, count = self.randint(1, 3), self.choice((1, 2, 2, 10))
        shape = tuple(size * (count if axis == along else 1) for axis, size in enumerate(x.shape))
        chosen = options("Concatenation", axis=along)
        return self.builder.add("CONCATENATION", [x] * count, shape, x.quantization, chosen)

    def spoilt(self, graph):
        operator = self.choice(graph.operators)
        tensor = self.choice(operator.inputs + operator.outputs)
        fields = vars(operator.options) if operator.options else {}
        numbers = [name for name, value in fields.items() if type(value) is int]
        way = self.randrange(5)
        if way == 0 and numbers:
            name = self.choice(numbers)
            is_byte = not any(
                word in name for word in ("stride", "dilation", "filter", "axis", "dep")
            )
            fields[name] = self.near(fields[name]) % (128 if is_byte else 2**31)
        elif way == 1:
            others = [t for each in graph.operators for t in each.inputs + each.outputs]
            operator.inputs[self.randrange(len(operator.inputs))] = self.choice(others)
        elif way == 2 and tensor.scales:
            factor = 2 ** self.uniform(-40, 40)
            vars(tensor)["scales"] = [scale * factor for scale in tensor.scales]
        elif way == 3 and tensor.type == "int32":
            data = vars(tensor)["data"] = tensor.data.copy()
            at = self.randrange(data.size)
            data.flat[at] = self.near(int(data.flat[at]))
        else:
            shape, at = list(tensor.shape), self.randrange(len(tensor.shape))
            changed = [*shape[:at], self.near(shape[at]), *shape[at + 1 :]]
            vars(tensor)["shape"] = self.choice(
                (changed, self.sample(shape, len(shape)), shape[1:])
            )
        return graph

    def near(self, number):
        return self.choice((number - 1, number + 1, 0, -1, 3, 255, 16384, 65537, 2**31 - 1))
