"""Counting what a model got right."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from bracelet.data import Interval, Recording
from bracelet.evaluation.waking import listen
from bracelet.model import Detection

GRACE_S = 1.0
"""A detection counts from a gesture's start until this long after its end."""


def match_events(made: Sequence[Interval], detections: Iterable[Detection]) -> list[float]:
    """For each gesture that was detected with the right label, how long after its end.

    A gesture takes one detection, and a detection counts for one gesture.
    """
    waiting, latencies_s = sorted(made), []
    for detection in detections:
        for gesture in waiting:
            in_time = gesture.start_s <= detection.time_s <= gesture.end_s + GRACE_S
            if in_time and gesture.label == detection.label:
                waiting.remove(gesture)
                latencies_s.append(detection.time_s - gesture.end_s)
                break
    return latencies_s


@dataclass(frozen=True)
class Scores:
    """A figure that the recordings cannot give is None."""

    accuracy: float | None
    """Of the INT8 model on windows cut at the gestures, choosing among the gestures alone."""
    float_accuracy: float | None
    f1: float | None
    """Of events in the recordings that hold gestures, run whole through the gate."""
    precision: float | None
    recall: float | None
    latency_ms: float | None
    """The median time from a gesture's labelled end to its detection."""
    false_per_hour: float | None
    """In the recordings that hold no gesture."""
    gestures: int
    everyday_hours: float
    wakes_per_hour: float | None = None
    """In the recordings that hold no gesture, if it listens only after the wake gesture."""
    listening_share: float | None = None


@dataclass
class Tally:
    confusion: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By the label that was made, and the one that was chosen."""
    float_verdicts: list[bool] = field(default_factory=list)
    latencies_s: list[float] = field(default_factory=list)
    gestures: int = 0
    detections: int = 0
    false_detections: int = 0
    everyday_s: float = 0.0
    wakes: int = 0
    listening_s: float = 0.0
    wakeable_s: float = 0.0
    """How long the wake gesture was watched for."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    def add_stream(self, made: Sequence[Interval], detections: Sequence[Detection]) -> None:
        self.latencies_s += match_events(made, detections)
        self.gestures += len(made)
        self.detections += len(detections)

    def add_waking(
        self, recording: Recording, detections: Sequence[Detection]
    ) -> Sequence[Detection]:
        """Count the wakes in everyday movement. Returns the detections made while listening."""
        heard = listen(recording, detections)
        self.wakes += len(heard.wakes_s)
        self.listening_s += heard.seconds
        self.wakeable_s += recording.duration_s
        return heard.detections

    def scores(self) -> Scores:
        hits = len(self.latencies_s)
        right = sum(count for (made, chosen), count in self.confusion.items() if made == chosen)
        return Scores(
            accuracy=_ratio(right, self.confusion.total()),
            float_accuracy=_ratio(sum(self.float_verdicts), len(self.float_verdicts)),
            f1=_ratio(2 * hits, self.gestures + self.detections),
            precision=_ratio(hits, self.detections),
            recall=_ratio(hits, self.gestures),
            latency_ms=1e3 * float(np.median(self.latencies_s)) if hits else None,
            false_per_hour=_ratio(self.false_detections, self.everyday_s / 3600),
            gestures=self.gestures or self.confusion.total(),
            everyday_hours=max(self.everyday_s, self.wakeable_s) / 3600,
            wakes_per_hour=_ratio(self.wakes, self.wakeable_s / 3600),
            listening_share=_ratio(self.listening_s, self.wakeable_s),
        )


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
