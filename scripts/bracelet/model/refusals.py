"""Why the core refuses a file, in words, with the cure."""

from typing import Any

from bracelet.core import ffi, lib
from bracelet.errors import MissingError
from bracelet.model.graph import NetworkError, read_graph
from bracelet.model.lowering import lower

METADATA_NAME = "qvar_bracelet"

_REFUSALS = {
    lib.QB_MODEL_CORRUPT: "it is damaged, cut short, or not a .tflite file",
    lib.QB_MODEL_MISSING_OPERATOR: "it uses an operator that the firmware lacks",
    lib.QB_MODEL_UNSUPPORTED: "its layers have types or options that the firmware does not run",
    lib.QB_MODEL_ARENA_TOO_SMALL: "it needs a larger arena than the firmware has",
    lib.QB_MODEL_TOO_LARGE: f"it is larger than the limit of {lib.QB_MAX_MODEL_BYTES:,} bytes",
    lib.QB_MODEL_NO_METADATA: "it does not say which labels and features it has",
    lib.QB_MODEL_BAD_METADATA: "its labels or feature settings are damaged",
    lib.QB_MODEL_NEWER_FORMAT: "its format is newer than this version reads",
    lib.QB_MODEL_KERNELS_LEFT_OUT: (
        "it needs kernels that the firmware has only with CONFIG_BRACELET_MORE_KERNELS=y"
    ),
    lib.QB_MODEL_OTHER_BOARD: "it is for another board, and needs channels that this one lacks",
}
_SIMPLER = "Use a simpler layer there; docs/networks.md has the limits"
_FLAWS = {
    lib.QB_FLAW_GRAPH: f"is not connected as the firmware needs. {_SIMPLER}",
    lib.QB_FLAW_TYPES: "is not int8 throughout. Convert the network with TFLITE_BUILTINS_INT8",
    lib.QB_FLAW_SHAPES: f"has shapes that the firmware does not run. {_SIMPLER}",
    lib.QB_FLAW_OPTIONS: f"has options that the firmware does not run. {_SIMPLER}",
    lib.QB_FLAW_SCALES: (
        "has scales that its kernel cannot work with. See that the layer has learnt something, "
        "and that the converter's representative_dataset is exported windows"
    ),
    lib.QB_FLAW_WORK: (
        "brings one inference to about a second on the wrist. Use fewer filters, or pool sooner"
    ),
}


def refusal(result: int) -> str:
    """An enum qb_model_result in words."""
    return _REFUSALS.get(result, f"reason {result}")


def check_network(content: bytes) -> Any:
    """Returns the file's struct qb_network, or raises `NetworkError` with the operator at fault."""
    network = ffi.new("struct qb_network *")
    result = lib.qb_network_parse(network, content, len(content))
    if result == lib.QB_MODEL_OK:
        return network
    names = [operator.name for operator in read_graph(content).operators]
    if result == lib.QB_MODEL_CORRUPT:
        raise NetworkError(f"{refusal(result)}. Convert or copy it again")
    if len(names) > lib.QB_MAX_OPERATORS:
        raise NetworkError(
            f"it comes to {len(names)} operators, and the limit is {lib.QB_MAX_OPERATORS}. "
            "Use fewer layers"
        )
    at = network.checked
    subject = f"{names[at]} (operator {at + 1} of {len(names)})" if at < len(names) else "output"
    flaw = _FLAWS.get(network.flaw, f"is an operator that the firmware lacks. {_SIMPLER}")
    raise NetworkError(f"its {subject} {flaw}")


def explain(content: bytes, result: int) -> str:
    """A converter's own file is told what stands between it and the wrist."""
    try:
        if result != lib.QB_MODEL_CORRUPT:
            graph = read_graph(content)
            if METADATA_NAME not in graph.metadata:
                lower(graph)
                return (
                    f"{refusal(lib.QB_MODEL_NO_METADATA)}. "
                    "Train it on windows from `bracelet export`, and then run `bracelet adopt`"
                )
            check_network(content)
    except NetworkError as error:
        return str(error)
    except MissingError:
        pass  # without an interpreter there is no schema, and the core's word is all there is
    return f"{refusal(result)}. Make one with `bracelet train` or `bracelet adopt`"
