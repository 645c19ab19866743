"""The core's checks of a graph, against TFLite Micro as its makers built it."""

import numpy as np
import pytest

from bracelet.model.graph import (
    PROBABILITIES,
    SAME,
    NetworkError,
    Tensor,
    options,
    read_graph,
    write_graph,
)
from bracelet.model.lowering.builder import Builder
from bracelet.model.refusals import check_network
from support.graphs import is_accepted, random_graphs, wheel_outputs


def test_whatever_graph_the_core_accepts_runs():
    pytest.importorskip("tflite_micro")
    graphs = list(random_graphs(600, seed=0))
    ran = np.array([is_accepted(content) and bool(wheel_outputs(content)) for content in graphs])
    assert ran[0::2].mean() > 0.6, "most of the sound ones are accepted"
    assert 0.05 < ran[1::2].mean() < 0.5, "and few of the spoilt"
    accepted = [read_graph(content) for content in np.array(graphs, object)[ran]]
    assert len({operator.name for graph in accepted for operator in graph.operators}) == 18


def pools(count, size, taps):
    builder = Builder(Tensor.activation((1, size, size, 1), PROBABILITIES))
    x = builder.input
    window = options(
        "Pool2D", padding=SAME, strideW=1, strideH=1, filterWidth=taps, filterHeight=taps
    )
    for _ in range(count):
        x = builder.add("MAX_POOL_2D", [x], x.shape, PROBABILITIES, window)
    return write_graph(builder.finish(builder.view(x, (1, -1))))


def test_the_limit_on_operators_is_exact():
    assert check_network(pools(63, 4, 2)).outputs == 16
    with pytest.raises(NetworkError, match="65 operators, and the limit is 64"):
        check_network(pools(64, 4, 2))


def test_a_small_file_cannot_keep_the_wrist_from_its_watchdog():
    with pytest.raises(NetworkError, match=r"MAX_POOL_2D .* about a second"):
        check_network(pools(2, 64, 64))
