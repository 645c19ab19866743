"""What a model's metadata says. `qb/model.h` has the layout, and docs/models.md the meaning."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bracelet.channels import CHANNELS, QVAR, from_mask, to_mask
from bracelet.core import ffi, lib
from bracelet.errors import InputError

FEATURES = tuple(
    ffi.string(ffi.cast("enum qb_feature", number)).removeprefix("QB_FEATURE_").lower()
    for number in range(lib.QB_FEATURE_COUNT)
)
_STAGES = {"hum": lib.QB_WINDOW_HUM, "electrodes": lib.QB_WINDOW_ELECTRODES}
FRONT_END = tuple(_STAGES)


@dataclass(frozen=True)
class Window:
    """Which features are computed, from what."""

    channels: tuple[str, ...]
    features: tuple[str, ...]
    segments: int
    segment_frames: int
    invariant: bool = False
    notch_hz: int = 0
    front_end: tuple[str, ...] = ()
    """Stages for the QVAR channels, out of `FRONT_END`. docs/signals.md describes them."""

    @property
    def frames(self) -> int:
        return self.segments * self.segment_frames

    @property
    def width(self) -> int:
        return int(lib.qb_features_width(self.native))

    @cached_property
    def native(self) -> Any:
        features = sum(1 << FEATURES.index(name) for name in set(self.features))
        self._check_front_end()
        options = sum(_STAGES[name] for name in set(self.front_end))
        options |= self.invariant * lib.QB_WINDOW_INVARIANT
        fields = (self.segments, self.segment_frames, options, self.notch_hz)
        window = ffi.new("struct qb_window *", (to_mask(self.channels), features, *fields))
        if not lib.qb_features_supported(window):
            raise InputError(
                f"{len(self.features)} features of {len(self.channels)} channels in "
                f"{self.segments} segments are more than the firmware's {lib.QB_MAX_FEATURES} "
                "inputs, or do not fit its window. Choose fewer features or channels."
            )
        return window

    def _check_front_end(self) -> None:
        allowed = [{"hum"}, set(FRONT_END)] if self.invariant else [{"hum"}]
        suits = set(self.channels) & set(QVAR) and not self.notch_hz
        if self.front_end and not (suits and set(self.front_end) in allowed):
            raise InputError(
                f"The front end cannot be {', '.join(self.front_end)} here. It needs QVAR and "
                "no notch, and is hum, or in an invariant window hum and electrodes."
            )


@dataclass(frozen=True)
class Gate:
    floors: Mapping[str, int]
    rise_percent: int = 0
    linger_frames: int = 0

    @property
    def native(self) -> Any:
        floors = [self.floors.get(name, 0) for name in CHANNELS]
        return ffi.new("struct qb_gate *", (floors, self.rise_percent, self.linger_frames))


@dataclass(frozen=True)
class Decision:
    thresholds: tuple[int, ...]
    """For each label, out of 255."""
    rejects: bool = False
    hop_frames: int = 0
    confirmations: int = 1
    holdoff_frames: int = 0
    doze_frames: int = 0
    repeat_frames: tuple[int, ...] = ()

    @property
    def native(self) -> Any:
        timing = (self.hop_frames, self.confirmations, self.holdoff_frames, self.doze_frames)
        fields = (
            len(self.thresholds),
            self.rejects,
            *timing,
            self.thresholds,
            self.repeat_frames,
        )
        return ffi.new("struct qb_decision *", fields)


@dataclass(frozen=True, eq=False)
class Metadata:
    labels: tuple[str, ...]
    window: Window
    gate: Gate
    decision: Decision
    scales: NDArray[np.int32]
    """An offset and a gain for each column of features."""
    simulated: bool = False
    input_zero: int = 0
    """The zero point of the network's input."""

    def encode(self) -> bytes:
        owners = (self.window.native, self.gate.native, self.decision.native)
        flags = self.simulated * lib.QB_MODEL_SIMULATED
        fields = (0, flags, self.input_zero, 0, *(owner[0] for owner in owners))
        header = ffi.new("struct qb_model_header *", fields)
        header.version = lib.qb_model_version_for(header)
        return (
            bytes(ffi.buffer(header))
            + self.scales.astype("<i4").tobytes()
            + encode_labels(self.labels)
        )

    @classmethod
    def decode(cls, model: Any) -> "Metadata":
        """From a struct qb_model."""
        raw, gate, decision = model.header.window, model.header.gate, model.header.decision
        window = Window(
            from_mask(raw.channels),
            tuple(name for bit, name in enumerate(FEATURES) if raw.features >> bit & 1),
            raw.segments,
            raw.segment_frames,
            bool(raw.options & lib.QB_WINDOW_INVARIANT),
            raw.notch_hz,
            tuple(name for name, bit in _STAGES.items() if raw.options & bit),
        )
        labels = ffi.unpack(model.labels, model.label_bytes).decode(errors="replace")
        scales = ffi.buffer(model.scales, window.width * ffi.sizeof("struct qb_scale"))
        floors = {name: floor for name, floor in zip(CHANNELS, gate.floors, strict=True) if floor}
        return cls(
            tuple(labels.split("\0")[:-1]),
            window,
            Gate(floors, gate.rise_percent, gate.linger_frames),
            Decision(
                tuple(decision.thresholds)[: decision.label_count],
                bool(decision.rejects),
                decision.hop_frames,
                decision.confirmations,
                decision.holdoff_frames,
                decision.doze_frames,
                tuple(decision.repeat_frames)[: decision.label_count],
            ),
            np.frombuffer(bytes(scales), "<i4").reshape(-1, 2),
            bool(model.header.flags & lib.QB_MODEL_SIMULATED),
            model.header.input_zero,
        )


def encode_labels(labels: tuple[str, ...]) -> bytes:
    encoded = "".join(f"{label}\0" for label in labels).encode()
    if len(labels) > lib.QB_MAX_LABELS or len(encoded) > lib.QB_MAX_LABEL_BYTES:
        raise InputError(
            f"There are {len(labels)} gestures, whose names take {len(encoded)} bytes. A model "
            f"holds {lib.QB_MAX_LABELS}, in {lib.QB_MAX_LABEL_BYTES}. "
            "Leave some out, or shorten them."
        )
    return encoded
