"""From a converter's graph to one that computes the same with the operators of the firmware."""

from bracelet.model.graph import MALFORMED, PROBABILITIES, Graph, NetworkError
from bracelet.model.lowering.builder import Builder
from bracelet.model.lowering.dilation import undo_batching
from bracelet.model.lowering.rules import RULES, requantise, softmax
from bracelet.model.lowering.survey import faults, needed

__all__ = ["faults", "lower"]

_SLACK = 0.01  # the converter moves a range by up to a step, so that it holds zero exactly


def lower(graph: Graph) -> Graph:
    """Its input is int8, and its output a row of probabilities. `NetworkError` says why not."""
    if found := faults(graph):
        raise NetworkError(". Also, ".join(found))
    try:
        return _lower(graph)
    except MALFORMED as error:
        raise NetworkError("its operators and tensors do not fit. Convert it again") from error


def _lower(graph: Graph) -> Graph:
    builder = Builder(graph.inputs[0])
    for operator in undo_batching(needed(graph)):
        builder.stand_for(operator.outputs[0], RULES[operator.name](builder, operator))
    scores = builder.view(builder.ours(graph.outputs[0]), (1, -1))
    scale, zero_point = scores.quantization
    if scale * (-128 - zero_point) > -_SLACK and scale * (127 - zero_point) < 1 + _SLACK:
        return builder.finish(requantise(builder, scores, PROBABILITIES))
    return builder.finish(softmax(builder, scores, 1.0))
