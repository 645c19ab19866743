"""Counting the grasps that were caught, and all else that was taken for one."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bracelet.grasp.movements import Movement

IN_TIME_S = (-0.05, 0.35)
"""From a grasp's start."""
RELEASE_IN_TIME_S = (-0.5, 1.0)


@dataclass(frozen=True)
class Scores:
    """A figure is None if nothing tested it."""

    grasps: int
    recall: float | None
    """The share of the grasps that were reported in time."""
    recall_from_lasting_rise: float | None
    """The same, if a start is only a rise that lasts."""
    latency_ms: float | None
    """Their median, from the start."""
    look_alikes: int
    look_alikes_taken: float | None
    """The share of them during which a grasp was reported."""
    releases: float | None
    """The share of the grasps reported in time whose release was, too."""
    release_latency_ms: float | None
    rest_hours: float
    false_per_hour: float | None
    """In recordings that hold no movement."""
    false_per_hour_in_pauses: float | None
    """Between movements, where the hand goes back to rest."""


@dataclass
class Tally:
    grasps: int = 0
    latencies_s: list[float] = field(default_factory=list)
    caught_from_lasting_rise: int = 0
    release_latencies_s: list[float] = field(default_factory=list)
    look_alikes: int = 0
    taken: list[str] = field(default_factory=list)
    """The label of each look-alike that was."""
    rest_s: float = 0.0
    false_at_rest: int = 0
    pauses_s: float = 0.0
    false_in_pauses: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    def add(
        self,
        label: str,
        movements: Sequence[Movement],
        duration_s: float,
        grasps_s: Sequence[float],
        releases_s: Sequence[float] = (),
    ) -> None:
        """Count one recording, given when grasps and releases were reported in it."""
        if not movements:
            self.rest_s += duration_s
            self.false_at_rest += len(grasps_s)
            return
        spans = [
            (min(each.cue.start_s, each.start_s + IN_TIME_S[0]), each.over_s) for each in movements
        ]
        self.pauses_s += duration_s - sum(min(end, duration_s) - start for start, end in spans)
        self.false_in_pauses += sum(
            not any(start <= time_s <= end for start, end in spans) for time_s in grasps_s
        )
        for movement, (start, end) in zip(movements, spans, strict=True):
            if movement.label == label:
                self._add_grasp(movement, grasps_s, releases_s)
            else:
                self.look_alikes += 1
                self.taken += [movement.label] * any(start <= time_s <= end for time_s in grasps_s)

    def _add_grasp(
        self, grasp: Movement, grasps_s: Sequence[float], releases_s: Sequence[float]
    ) -> None:
        self.grasps += 1
        self.caught_from_lasting_rise += bool(_in_time(grasps_s, grasp.lasting_s, IN_TIME_S))
        if latencies := _in_time(grasps_s, grasp.start_s, IN_TIME_S):
            self.latencies_s.append(latencies[0])
            following = [time_s for time_s in releases_s if time_s > grasp.start_s + latencies[0]]
            self.release_latencies_s += _in_time(following[:1], grasp.end_s, RELEASE_IN_TIME_S)

    def scores(self) -> Scores:
        return Scores(
            self.grasps,
            _ratio(len(self.latencies_s), self.grasps),
            _ratio(self.caught_from_lasting_rise, self.grasps),
            _median_ms(self.latencies_s),
            self.look_alikes,
            _ratio(len(self.taken), self.look_alikes),
            _ratio(len(self.release_latencies_s), len(self.latencies_s)),
            _median_ms(self.release_latencies_s),
            self.rest_s / 3600,
            _ratio(3600 * self.false_at_rest, self.rest_s),
            _ratio(3600 * self.false_in_pauses, self.pauses_s),
        )


def _in_time(times_s: Sequence[float], due_s: float, limits: tuple[float, float]) -> list[float]:
    delays = (round(time_s - due_s, 6) for time_s in times_s)
    return [delay for delay in delays if limits[0] <= delay <= limits[1]]


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None


def _median_ms(values_s: Sequence[float]) -> float | None:
    return 1e3 * float(np.median(values_s)) if values_s else None
