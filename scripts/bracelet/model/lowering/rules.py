"""For each of their operators, how to make its output with ours."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bracelet.model.graph import (
    PROBABILITIES,
    VALID,
    NetworkError,
    Operator,
    Quantization,
    Shape,
    Tensor,
    options,
)
from bracelet.model.lowering.builder import AXES, Builder, four_axes
from bracelet.model.lowering.layers import convolution, dense, ends_by_six

RESHAPES = ("RESHAPE", "EXPAND_DIMS", "SQUEEZE")


def requantise(builder: Builder, source: Tensor, quantization: Quantization) -> Tensor:
    if source.quantization == quantization:
        return source
    return _leak(builder, source, quantization, 1.0)


def softmax(builder: Builder, rows: Tensor, beta: float) -> Tensor:
    return builder.add("SOFTMAX", [rows], rows.shape, PROBABILITIES, options("Softmax", beta=beta))


def _leak(builder: Builder, source: Tensor, quantization: Quantization, alpha: float) -> Tensor:
    """One kernel is a ReLU, a leaky ReLU and a change of scale."""
    chosen = options("LeakyRelu", alpha=alpha)
    return builder.add("LEAKY_RELU", [source], source.shape, quantization, chosen)


def _same_values(builder: Builder, operator: Operator) -> Tensor:
    return builder.ours(operator.inputs[0])


def _quantise(builder: Builder, operator: Operator) -> Tensor:
    source, (output,) = builder.ours(operator.inputs[0]), operator.outputs
    if output.type != "int8":
        return source
    if source.type != "int8":
        return builder.replace_input(Tensor.activation(source.shape, output.quantization))
    return requantise(builder, source, output.quantization)


def _relu(builder: Builder, operator: Operator) -> Tensor:
    (output,) = operator.outputs
    if operator.name == "RELU6" and not ends_by_six(output):
        raise NetworkError("a RELU6 stands by itself. Put it right after a layer with weights")
    alpha = operator.options.alpha if operator.name == "LEAKY_RELU" else 0.0
    return _leak(builder, builder.ours(operator.inputs[0]), output.quantization, alpha)


def _squash(builder: Builder, operator: Operator) -> Tensor:
    source = builder.ours(operator.inputs[0])
    return builder.add(operator.name, [source], source.shape, operator.outputs[0].quantization)


def _softmax(builder: Builder, operator: Operator) -> Tensor:
    (source,) = operator.inputs
    rows = builder.view(builder.ours(source), (-1, source.shape[-1]))
    return softmax(builder, rows, operator.options.beta if operator.options else 1.0)


def _arithmetic(builder: Builder, operator: Operator) -> Tensor:
    a, b = (_broadcastable(builder, tensor) for tensor in operator.inputs)
    if operator.name == "SUB":
        if b.data is None:
            raise NetworkError("its SUB takes away more than a constant. Use Add, or a dense layer")
        b = replace(b, data=~b.data, zero_point=~b.zero_point)  # negates it, and cannot overflow
    name = "MUL" if operator.name == "MUL" else "ADD"
    activation = operator.options.fusedActivationFunction if operator.options else 0
    return builder.add(
        name,
        [a, b],
        np.broadcast_shapes(a.shape, b.shape),
        operator.outputs[0].quantization,
        options(name.title(), fusedActivationFunction=activation),
    )


def _broadcastable(builder: Builder, theirs: Tensor) -> Tensor:
    ours = builder.ours(theirs)
    if four_axes(ours.shape) != four_axes(theirs.shape):
        return builder.operand(theirs)
    return builder.view(ours, ours.shape or (1,))


def _pool(builder: Builder, operator: Operator) -> Tensor:
    shape = four_axes(operator.outputs[0].shape)
    return _move(builder, operator, operator.name, shape, [], operator.options)


def _reduce(builder: Builder, operator: Operator) -> Tensor:
    theirs, stated = operator.inputs
    source = builder.operand(theirs)
    axes = sorted({_axis(theirs, axis) for axis in stated.values.ravel().tolist()})
    shape = tuple(1 if axis in axes else size for axis, size in enumerate(source.shape))
    if operator.name != "REDUCE_MAX":
        inputs, kept = [source, _numbers(axes)], options("Reducer", keepDims=True)
        return builder.add(operator.name, inputs, shape, operator.outputs[0].quantization, kept)
    if shape[3] != source.shape[3]:
        raise NetworkError("it takes a REDUCE_MAX across channels. Take it over time, or a mean")
    height, width = (source.shape[axis] // shape[axis] for axis in (1, 2))
    window = options(
        "Pool2D", padding=VALID, strideW=1, strideH=1, filterHeight=height, filterWidth=width
    )
    return _move(builder, operator, "MAX_POOL_2D", shape, [], window)


def _concatenate(builder: Builder, operator: Operator) -> Tensor:
    (output,) = operator.outputs
    parts = [requantise(builder, builder.operand(t), output.quantization) for t in operator.inputs]
    chosen = options(
        "Concatenation",
        axis=_axis(output, operator.options.axis),
        fusedActivationFunction=operator.options.fusedActivationFunction,
    )
    return builder.add("CONCATENATION", parts, four_axes(output.shape), output.quantization, chosen)


def _pad(builder: Builder, operator: Operator) -> Tensor:
    margins = operator.inputs[1].values
    margins = np.pad(margins, ((AXES - len(margins), 0), (0, 0)))
    return _move(builder, operator, "PAD", four_axes(operator.outputs[0].shape), [margins])


def _transpose(builder: Builder, operator: Operator) -> Tensor:
    theirs, stated = operator.inputs
    order = [*range(AXES - len(theirs.shape)), *(_axis(theirs, a) for a in stated.values.tolist())]
    return _move(builder, operator, "TRANSPOSE", four_axes(operator.outputs[0].shape), [order])


def _slice(builder: Builder, operator: Operator) -> Tensor:
    theirs, *numbers = operator.inputs
    bounds = zip(theirs.shape, *(each.values.tolist() for each in numbers), strict=True)
    if operator.name == "SLICE":
        kept = [range(start, whole if size < 0 else start + size) for whole, start, size in bounds]
    else:
        kept = [_strided(operator, 1 << axis, *each) for axis, each in enumerate(bounds)]
    kept = [range(1)] * (AXES - len(kept)) + kept
    shape = tuple(map(len, kept))
    return _move(builder, operator, "SLICE", shape, [[each.start for each in kept], shape])


def _strided(operator: Operator, bit: int, size: int, start: int, end: int, step: int) -> range:
    masks = operator.options
    if step != 1 or masks.ellipsisMask or masks.newAxisMask or masks.offset:
        raise NetworkError(
            "its STRIDED_SLICE does more than take one stretch of each axis. "
            "Use a cropping layer, or a stride in a convolution or pool"
        )
    kept = range(size)[None if masks.beginMask & bit else start :]
    if masks.shrinkAxisMask & bit:
        return kept[:1]
    return range(size)[kept.start : None if masks.endMask & bit else end]


def _move(
    builder: Builder,
    operator: Operator,
    name: str,
    shape: Shape,
    numbers: list[ArrayLike],
    chosen: object = None,
) -> Tensor:
    """For a kernel that keeps the scale of its input."""
    source = builder.operand(operator.inputs[0])
    moved = builder.add(name, [source, *map(_numbers, numbers)], shape, source.quantization, chosen)
    return requantise(builder, moved, operator.outputs[0].quantization)


def _axis(tensor: Tensor, axis: int) -> int:
    """One of a tensor's own axes, among four."""
    return range(AXES - len(tensor.shape), AXES)[axis]


def _numbers(values: ArrayLike) -> Tensor:
    return Tensor.constant(np.array(values, np.int32))


RULES: dict[str, Callable[[Builder, Operator], Tensor]] = {
    **dict.fromkeys(("CONV_2D", "DEPTHWISE_CONV_2D"), convolution),
    "FULLY_CONNECTED": dense,
    **dict.fromkeys(("AVERAGE_POOL_2D", "MAX_POOL_2D"), _pool),
    **dict.fromkeys(("MEAN", "SUM", "REDUCE_MAX"), _reduce),
    **dict.fromkeys(("ADD", "SUB", "MUL"), _arithmetic),
    **dict.fromkeys(("RELU", "RELU6", "LEAKY_RELU"), _relu),
    **dict.fromkeys(("LOGISTIC", "TANH"), _squash),
    "SOFTMAX": _softmax,
    "CONCATENATION": _concatenate,
    "PAD": _pad,
    "TRANSPOSE": _transpose,
    **dict.fromkeys(("SLICE", "STRIDED_SLICE"), _slice),
    "QUANTIZE": _quantise,
    **dict.fromkeys((*RESHAPES, "DEQUANTIZE"), _same_values),
}
