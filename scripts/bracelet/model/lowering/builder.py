"""Our graph as it grows.

A reshape costs the wrist a copy and its place in the arena, and converters put two around every
1-D layer. So theirs are all dropped, and one is added only where an operator needs another shape.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from bracelet.model.graph import Graph, NetworkError, Operator, Quantization, Shape, Tensor, options

AXES = 4


def four_axes(shape: Shape) -> Shape:
    """With ones in front, as broadcasting has it."""
    if len(shape) > AXES:
        raise NetworkError(
            f"it has a tensor of {len(shape)} axes, and the firmware takes {AXES}. "
            "Use 1-D or 2-D layers"
        )
    return (1,) * (AXES - len(shape)) + shape


class Builder:
    def __init__(self, their_input: Tensor) -> None:
        self.input = replace(their_input, axis=0)
        self._ours = {their_input: self.input}
        self._views: dict[tuple[Tensor, Shape], Tensor] = {}
        self._operators: list[Operator] = []

    def ours(self, theirs: Tensor) -> Tensor:
        """What holds the values of their tensor, in whatever shape."""
        return self._ours[theirs] if theirs.data is None else replace(theirs, axis=0)

    def stand_for(self, theirs: Tensor, ours: Tensor) -> None:
        self._ours[theirs] = ours

    def operand(self, theirs: Tensor) -> Tensor:
        """Their tensor in its own shape, on four axes."""
        return self.view(self.ours(theirs), four_axes(theirs.shape))

    def view(self, tensor: Tensor, shape: Shape) -> Tensor:
        """One size may be -1, for the rest."""
        rest = math.prod(tensor.shape) // abs(math.prod(shape))
        shape = tuple(rest if size == -1 else size for size in shape)
        if tensor.shape == shape:
            return tensor
        if tensor.data is not None:
            return replace(tensor, shape=shape, data=tensor.data.reshape(shape))
        if tensor is self.input and not self._operators:
            return self.replace_input(replace(tensor, shape=shape))
        if (tensor, shape) not in self._views:
            chosen = options("Reshape", newShape=np.array(shape, np.int32))
            self._views[tensor, shape] = self.add(
                "RESHAPE", [tensor], shape, tensor.quantization, chosen
            )
        return self._views[tensor, shape]

    def replace_input(self, tensor: Tensor) -> Tensor:
        """Before any operator has read it."""
        self.input = tensor
        self._ours = dict.fromkeys(self._ours, tensor)
        return tensor

    def add(
        self,
        name: str,
        inputs: list[Tensor],
        shape: Shape,
        quantization: Quantization,
        chosen: Any = None,
    ) -> Tensor:
        output = Tensor.activation(shape, quantization)
        self._operators.append(Operator(name, inputs, [output], chosen))
        return output

    def finish(self, output: Tensor) -> Graph:
        return Graph([self.input], [output], self._operators)
