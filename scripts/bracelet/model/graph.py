"""A .tflite file as tensors and operators, through the schema that the interpreter ships."""

import importlib
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import flatbuffers
import numpy as np
from numpy.typing import ArrayLike, NDArray

from bracelet.errors import InputError
from bracelet.model.interpreter import HAS_MICRO, import_litert

Shape = tuple[int, ...]

MALFORMED = (
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
    struct.error,
)
"""What following a damaged file's numbers can raise."""

SAME, VALID = 0, 1
"""Kinds of padding."""

_IDENTIFIER = b"TFL3"
_VERSION = 3
_NUMPY_TYPES = ("int8", "int32", "int64")
_LAST_BYTE_CODE = 127  # later operators are named by a wider field alone


class NetworkError(InputError):
    """What is wrong with a network, and the cure. It reads on from the file's name and a colon."""


class Quantization(NamedTuple):
    scale: float
    zero_point: int


PROBABILITIES = Quantization(1 / 256, -128)


@dataclass(frozen=True, eq=False)
class Tensor:
    shape: Shape
    type: str = "int8"
    scales: Sequence[float] = ()
    """One, or one for each step along `axis`. There are none if it is not quantised."""
    zero_point: int = 0
    axis: int = 0
    data: NDArray[Any] | None = None
    """Only a constant has any."""

    @classmethod
    def activation(cls, shape: Shape, quantization: Quantization) -> "Tensor":
        return cls(shape, "int8", (quantization.scale,), quantization.zero_point)

    @classmethod
    def constant(cls, data: NDArray[Any], scales: ArrayLike = (), axis: int = 0) -> "Tensor":
        return cls(data.shape, data.dtype.name, np.ravel(scales).tolist(), 0, axis, data)

    @property
    def quantization(self) -> Quantization:
        return Quantization(self.scales[0], self.zero_point)

    @property
    def values(self) -> NDArray[Any]:
        if self.data is None:
            raise NetworkError(
                "it computes weights, sizes or axes while it runs. Make them constants, and give "
                "its input a fixed shape"
            )
        return self.data


@dataclass(frozen=True, eq=False)
class Operator:
    name: str
    """As in the schema, such as CONV_2D."""
    inputs: list[Tensor]
    """Less the optional ones that it does without."""
    outputs: list[Tensor]
    options: Any = None


@dataclass(frozen=True, eq=False)
class Graph:
    inputs: list[Tensor]
    outputs: list[Tensor]
    operators: list[Operator]
    metadata: dict[str, bytes] = field(default_factory=dict)


def options(kind: str, **fields: object) -> Any:
    """An operator's options, such as options("Softmax", beta=1.0)."""
    return _table(f"{kind}Options", **fields)


def read_graph(content: bytes) -> Graph:
    """The main graph of any .tflite file."""
    try:
        if content[4:8] != _IDENTIFIER:
            raise ValueError("no identifier")
        return _read(content)
    except MALFORMED as error:
        raise NetworkError(
            "it is damaged, cut short, or not a .tflite file. Convert or copy it again"
        ) from error


def write_graph(graph: Graph) -> bytes:
    """Tensors have no names, which would only take flash."""
    used = [tensor for op in graph.operators for tensor in (*op.inputs, *op.outputs)]
    numbers = {tensor: n for n, tensor in enumerate(dict.fromkeys([*graph.inputs, *used]))}
    names = list(dict.fromkeys(op.name for op in graph.operators))
    buffers = [_table("Buffer")]

    def store(content: bytes) -> int:
        buffers.append(_table("Buffer", data=np.frombuffer(content, np.uint8)))
        return len(buffers) - 1

    def ends(part: Graph | Operator) -> dict[str, list[int]]:
        return {
            "inputs": [numbers[tensor] for tensor in part.inputs],
            "outputs": [numbers[tensor] for tensor in part.outputs],
        }

    tensors = [_write_tensor(t, 0 if t.data is None else store(t.data.tobytes())) for t in numbers]
    operators = [
        _table(
            "Operator",
            opcodeIndex=names.index(op.name),
            builtinOptions=op.options,
            builtinOptionsType=vars(_schema().BuiltinOptions).get(
                type(op.options).__name__[:-1], 0
            ),
            **ends(op),
        )
        for op in graph.operators
    ]
    codes = [getattr(_schema().BuiltinOperator, name) for name in names]
    model = _table(
        "Model",
        version=_VERSION,
        operatorCodes=[
            _table("OperatorCode", builtinCode=c, deprecatedBuiltinCode=min(c, _LAST_BYTE_CODE))
            for c in codes
        ],
        subgraphs=[_table("SubGraph", tensors=tensors, operators=operators, **ends(graph))],
        description="qvar-bracelet",
        metadata=[_table("Metadata", name=n, buffer=store(c)) for n, c in graph.metadata.items()],
        buffers=buffers,
    )
    builder = flatbuffers.Builder()
    builder.Finish(model.Pack(builder), _IDENTIFIER)
    return bytes(builder.Output())


@cache
def _schema() -> Any:
    if not HAS_MICRO:
        return import_litert("schema_py_generated")
    return importlib.import_module("tflite_micro.tensorflow.lite.micro.python.schema_py_generated")


@cache
def _names(enumeration: str) -> dict[int, str]:
    members = vars(getattr(_schema(), enumeration))
    return {number: name for name, number in members.items() if name.isupper()}


def _table(kind: str, /, **fields: object) -> Any:
    table = getattr(_schema(), f"{kind}T")()
    vars(table).update(fields)
    return table


def _write_tensor(tensor: Tensor, buffer: int) -> Any:
    quantization = _table(
        "QuantizationParameters",
        scale=np.array(tensor.scales, np.float32),
        zeroPoint=np.full(len(tensor.scales), tensor.zero_point, np.int64),
        quantizedDimension=tensor.axis,
    )
    return _table(
        "Tensor",
        shape=list(tensor.shape),
        type=getattr(_schema().TensorType, tensor.type.upper()),
        buffer=buffer,
        quantization=quantization if tensor.scales else None,
    )


def _read(content: bytes) -> Graph:
    model = _schema().ModelT.InitFromPackedBuf(content, 0)
    graph = model.subgraphs[0]
    buffers = [
        content[each.offset : each.offset + each.size] if each.data is None else each.data.tobytes()
        for each in model.buffers
    ]
    tensors = [_read_tensor(each, buffers[each.buffer]) for each in graph.tensors]
    names = [_operator_name(code) for code in model.operatorCodes]

    def ends(part: Any) -> tuple[list[Tensor], list[Tensor]]:
        inputs = [tensors[index] for index in _listed(part.inputs) if index >= 0]
        return inputs, [tensors[index] for index in _listed(part.outputs)]

    return Graph(
        *ends(graph),
        [Operator(names[op.opcodeIndex], *ends(op), op.builtinOptions) for op in graph.operators],
        {_text(entry.name): buffers[entry.buffer] for entry in model.metadata or ()},
    )


def _operator_name(code: Any) -> str:
    number = max(code.builtinCode, code.deprecatedBuiltinCode)
    return _text(code.customCode) or _names("BuiltinOperator").get(number, f"operator {number}")


def _read_tensor(tensor: Any, content: bytes) -> Tensor:
    shape, kind = tuple(_listed(tensor.shape)), _names("TensorType")[tensor.type].lower()
    data = np.frombuffer(content, np.uint8) if content else None
    if data is not None and kind in _NUMPY_TYPES and not tensor.sparsity:
        data = data.view(kind).reshape(shape)
    if not (stated := tensor.quantization) or not (scales := _listed(stated.scale)):
        return Tensor(shape, kind, data=data)
    zero_point, *_ = _listed(stated.zeroPoint) or [0]
    return Tensor(shape, kind, scales, zero_point, stated.quantizedDimension, data)


def _listed(vector: NDArray[Any] | None) -> list[Any]:
    return [] if vector is None else list(vector.tolist())


def _text(name: bytes | None) -> str:
    return "".join(filter(str.isprintable, (name or b"").decode(errors="replace")))
