"""Dilated convolutions, as the converter writes them when the batch size is left open.

It deals the input out into a batch with SPACE_TO_BATCH_ND, convolves that without dilation, and
gathers the result with BATCH_TO_SPACE_ND. The kernels dilate by themselves.
"""

import copy
from dataclasses import replace

import numpy as np

from bracelet.model.graph import VALID, NetworkError, Operator, Tensor
from bracelet.model.lowering.builder import four_axes
from bracelet.model.lowering.rules import RESHAPES

BATCHING = ("SPACE_TO_BATCH_ND", "BATCH_TO_SPACE_ND")


def undo_batching(operators: list[Operator]) -> list[Operator]:
    makers = {operator.outputs[0]: operator for operator in operators}
    replaced: dict[Operator, list[Operator]] = {}

    def before(operator: Operator, *names: str) -> Operator:
        """What made its input, behind any reshapes. None of them is needed any more."""
        maker = makers.get(operator.inputs[0])
        if not maker or maker in replaced or maker.name not in (*names, *RESHAPES):
            raise _stray()
        replaced[maker] = []
        return maker if maker.name in names else before(maker, *names)

    for gather in operators:
        if gather.name == "BATCH_TO_SPACE_ND":
            convolution = before(gather, "CONV_2D", "DEPTHWISE_CONV_2D")
            replaced[gather] = _dilated(before(convolution, BATCHING[0]), convolution, gather)
    result = [each for operator in operators for each in replaced.get(operator, [operator])]
    if any(operator.name in BATCHING for operator in result):
        raise _stray()
    return result


def _dilated(deal: Operator, convolution: Operator, gather: Operator) -> list[Operator]:
    source, block, added = deal.inputs
    margins = added.values - gather.inputs[2].values
    chosen = copy.copy(convolution.options)
    plain = (chosen.strideH, chosen.strideW, chosen.dilationHFactor, chosen.dilationWFactor)
    if chosen.padding != VALID or set(plain) != {1} or margins.min() < 0:
        raise _stray()
    chosen.dilationHFactor, chosen.dilationWFactor = [1, *block.values.tolist()][-2:]
    steps = []
    if margins.any():
        margins = np.pad(margins, ((3 - len(margins), 1), (0, 0)))
        shape = four_axes(source.shape) + margins.sum(1)
        padded = replace(source, shape=tuple(shape.tolist()))
        steps.append(Operator("PAD", [source, Tensor.constant(margins)], [padded]))
        source = padded
    inputs = [source, *convolution.inputs[1:]]
    return [*steps, Operator(convolution.name, inputs, gather.outputs, chosen)]


def _stray() -> NetworkError:
    return NetworkError(
        f"it uses {' and '.join(BATCHING)}, which the firmware lacks. "
        "Convert it with a batch size of 1: keras.Input(shape, batch_size=1)"
    )
