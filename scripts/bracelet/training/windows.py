"""Cutting labelled windows of features from recordings, through the core."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bracelet.channels import SAMPLE_RATE_HZ, Samples
from bracelet.data import Recording
from bracelet.data.recording import to_counts
from bracelet.model import Gate, Window, signals
from bracelet.model.signals import FRAME, Features
from bracelet.training.augmenting import Augmenter, interpolate
from bracelet.training.design import choose_turn_rad
from bracelet.training.examples import Example
from bracelet.training.network import Classes, Random

Positions = NDArray[np.float64]

UNSURE = -1
"""The class of a window that is partly of a gesture."""
_UNKNOWN = -2
_STRETCH = 0.15  # the standard deviation of its logarithm
_SHIFT_FRAMES = 6
_EACH = 3  # windows of a gesture, and as many again around it, from each augmented clip


def _samples(seconds: float) -> int:
    return round(seconds * SAMPLE_RATE_HZ)


# A window shows a gesture if it ends near the gesture's end. One that ends well before or after
# shows none, and the network is not taught what to say in between.
_SHOWN_BEFORE, _SHOWN_AFTER = _samples(0.25), _samples(0.2)
_UNSURE_BEFORE, _UNSURE_AFTER = _samples(0.6), _samples(0.55)
_SURROUNDINGS = _samples(1.5)
_TRIGGER_LEAD = _samples(0.25)


class Windows(NamedTuple):
    features: Features
    classes: Classes
    people: NDArray[np.object_]
    """Whose recording each was cut from."""


def join(parts: Iterable[Windows]) -> Windows:
    return Windows(*map(np.concatenate, zip(*parts, strict=True)))


def _from(recording: Recording, features: Features, classes: Classes) -> Windows:
    return Windows(features, classes, np.full(len(classes), recording.person, object))


def cut_window(example: Example, window: Window, gate: Gate, sliding: bool) -> Features:
    """The window by which a model of this kind should know an example."""
    end = example.end if sliding else _triggered_end(example, window, gate)
    lead = window.frames * FRAME * 2
    clip = to_counts(interpolate(example.recording.samples, np.arange(end - lead, end, 1.0)))
    return signals.features(window, clip, [lead // FRAME - 1])


def _triggered_end(example: Example, window: Window, gate: Gate) -> int:
    first = max(example.start - 2 * _TRIGGER_LEAD, 0)
    skipped = max(example.start - _TRIGGER_LEAD - first, 0) // FRAME
    frame = signals.trigger(window, gate, example.recording.samples[first : example.end], skipped)
    return (example.start if frame is None else first + frame * FRAME) + window.frames * FRAME


class Cutter:
    """Every call gives new variations. The class after the labels' is that of no gesture."""

    def __init__(
        self,
        examples: Sequence[Example],
        labels: tuple[str, ...],
        window: Window,
        gate: Gate,
        random: Random,
        withheld: Container[Example] = (),
    ) -> None:
        """No window is given of the examples that are `withheld`, though clips of them are."""
        self._withheld = withheld
        self._labels, self._window, self._gate, self._random = labels, window, gate, random
        spoil = "electrodes" in window.front_end
        self._augmenter = Augmenter(window.channels, choose_turn_rad(examples), random, spoil)
        self._within: defaultdict[Recording, list[Example]] = defaultdict(list)
        for example in examples:
            self._within[example.recording].append(example)

    def triggered(self, example: Example) -> Windows:
        """The second after the trigger, with the prototype's four augmentations."""
        span = self._window.frames * FRAME
        shift = self._random.integers(-_SHIFT_FRAMES, _SHIFT_FRAMES + 1) * FRAME
        start = _triggered_end(example, self._window, self._gate) - span + shift
        positions = start + np.arange(span) * self._random.lognormal(0, _STRETCH)
        clip = self._augmenter.as_prototype(interpolate(example.recording.samples, positions))
        features = signals.features(self._window, clip, [self._window.frames - 1])
        return _from(example.recording, features, np.array([self._labels.index(example.label)]))

    def around(self, example: Example) -> Windows:
        """Windows that show an example, and others from just before and after it."""
        showing = self._random.uniform(*shown(example), _EACH)
        near = self._random.uniform(example.start, example.end + _SURROUNDINGS, _EACH)
        return self.at(example.recording, np.concatenate([showing, near]))

    def near(self, recording: Recording, position: float, spread: int = _SURROUNDINGS) -> Windows:
        return self.at(recording, position + self._random.uniform(-spread, spread, 2 * _EACH) / 2)

    def at(self, recording: Recording, ends: Positions, *, unsure: bool = False) -> Windows:
        """Augmented windows that end at these positions. Those `UNSURE` are usually left out."""
        ends = np.sort(ends)
        classes = self._classes(recording, ends)
        clip, first, step = self.clip(recording, ends[0], ends[-1])
        frames = ((ends - first) / step // FRAME).astype(int) - 1
        sure = classes >= (UNSURE if unsure else 0)
        return _from(recording, signals.features(self._window, clip, frames[sure]), classes[sure])

    def clip(self, recording: Recording, start: float, end: float) -> tuple[Samples, float, float]:
        """An augmented clip from a window before `start`, where it begins, and its step."""
        step = self._random.lognormal(0, _STRETCH)
        first = start - (self._window.frames + 2) * FRAME * step
        clip = interpolate(recording.samples, np.arange(first, end + step, step))
        return self._augmenter.invariantly(clip), first, step

    def _classes(self, recording: Recording, ends: Positions) -> Classes:
        classes = np.full(len(ends), len(self._labels))
        examples = [
            each
            for each in self._within.get(recording, ())
            if ends[0] - _UNSURE_AFTER < each.end < ends[-1] + _UNSURE_BEFORE
        ]
        for each in examples:
            unsure = min(_UNSURE_BEFORE, 0.55 * (each.end - each.start))
            near = (ends > each.end - unsure) & (ends < each.end + _UNSURE_AFTER)
            classes[near] = _UNKNOWN if each in self._withheld else UNSURE
        for each in examples:
            first, last = shown(each)
            if each not in self._withheld:
                classes[(ends >= first) & (ends <= last)] = self._labels.index(each.label)
        for gap in recording.gaps:
            reach = _samples(gap.end_s) + 2 * self._window.frames * FRAME
            classes[(ends > _samples(gap.start_s)) & (ends < reach)] = _UNKNOWN
        return classes


def shown(example: Example) -> tuple[float, float]:
    """The first and the last position at which a window that ends there shows it."""
    before = min(_SHOWN_BEFORE, 0.25 * (example.end - example.start))
    return example.end - before, example.end + _SHOWN_AFTER
