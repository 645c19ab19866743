"""TFLite Micro on this computer or, where it has no wheel, LiteRT's reference kernels."""

import importlib.util
from collections.abc import Callable
from types import ModuleType

from bracelet.errors import MissingError
from bracelet.model.signals import Int8

Interpreter = Callable[[Int8], Int8]
"""From one input to its scores."""

HAS_MICRO = importlib.util.find_spec("tflite_micro") is not None
LITERT_TOLERANCE = 16
"""LiteRT rounds once where TFLite Micro rounds twice, and the softmax magnifies the difference."""

_ARENA_BYTES = 1 << 18


def open_interpreter(content: bytes) -> Interpreter:
    return (open_micro if HAS_MICRO else open_litert)(content)


def open_micro(content: bytes) -> Interpreter:
    from tflite_micro import runtime

    micro = runtime.Interpreter.from_bytes(content, arena_size=_ARENA_BYTES)
    shape = tuple(micro.get_input_details(0)["shape"])

    def run(values: Int8) -> Int8:
        micro.set_input(values.reshape(shape), 0)
        micro.invoke()
        scores: Int8 = micro.get_output(0)[0].copy()
        return scores

    return run


def import_litert(module: str) -> ModuleType:
    try:
        return importlib.import_module(f"ai_edge_litert.{module}")
    except ImportError as error:
        raise MissingError(
            f"This computer cannot run or make a model, since LiteRT is missing ({error}). It "
            "exists for Python 3.11 to 3.14 on 64-bit Linux, Windows on x64 and Apple silicon. "
            "Without it, build, flash, record, stream, watch, keys and update still work."
        ) from error


def open_litert(content: bytes) -> Interpreter:
    interpreter = import_litert("interpreter")
    reference = interpreter.OpResolverType.BUILTIN_REF
    lite = interpreter.Interpreter(model_content=content, experimental_op_resolver_type=reference)
    lite.allocate_tensors()
    (first,), (last,) = lite.get_input_details(), lite.get_output_details()

    def run(values: Int8) -> Int8:
        lite.set_tensor(first["index"], values.reshape(first["shape"]))
        lite.invoke()
        scores: Int8 = lite.get_tensor(last["index"])[0]
        return scores

    return run


def same_outputs(theirs: Int8, ours: Int8) -> bool:
    """Exactly the same, unless LiteRT computed ours."""
    tolerance = 0 if HAS_MICRO else LITERT_TOLERANCE
    return theirs.shape == ours.shape and bool(abs(theirs.astype(int) - ours).max() <= tolerance)
