"""Movements that are not a given gesture, made up for when there are no recordings of them.

A few examples say what a gesture is. These say where it ends: some are near misses, made from the
examples themselves, and the others are any movement at all.
"""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from bracelet.channels import CHANNELS, SAMPLE_RATE_HZ
from bracelet.data import Recording
from bracelet.data.recording import to_counts
from bracelet.training.augmenting import interpolate
from bracelet.training.examples import Example
from bracelet.training.network import Random

Array = NDArray[np.floating]

_LENGTH = 4 * SAMPLE_RATE_HZ
_END = round(2.8 * SAMPLE_RATE_HZ)  # of a decoy's movement, unless it goes on throughout
_GROUPS = (slice(0, 3), slice(3, 6), slice(6, 12))
_WIDTHS = [group.stop - group.start for group in _GROUPS]
_OFFSETS = np.arange(_LENGTH, dtype=float) - _END


def decoys(examples: Sequence[Example], random: Random) -> Iterator[Example]:
    """Without end, and about as strong as the examples on each kind of sensor."""
    sources = []
    for example in examples:
        own = _excerpt(example, _OFFSETS)
        sources.append((example, own, _sizes(own)))
    for example, own, sizes in cycle(sources):
        kind = random.integers(5)
        if kind == 0:
            clip = _elsewhere(own, random)
        elif kind == 1:
            clip = _retimed(example, random)
        elif kind == 2:
            clip = own * random.uniform(0.3, 1) + _any_movement(sizes, random, burst=False)
        else:
            clip = _any_movement(sizes * random.lognormal(-0.3, 0.7), random, burst=kind == 3)
        start = max(_END - (example.end - example.start), 0)
        yield Example(Recording(to_counts(clip)), example.label, start, _END)


def _sizes(clip: Array) -> Array:
    """For each channel, the RMS of its kind of sensor."""
    squares = np.square(clip[::4]).mean(0)
    return np.sqrt([squares[group].mean() for group in _GROUPS]).repeat(_WIDTHS)


def _excerpt(example: Example, offsets: NDArray[np.float64]) -> Array:
    clip = interpolate(example.recording.samples, example.end + offsets)
    centred: Array = clip - np.median(clip[::8], 0)
    return centred


def _elsewhere(clip: Array, random: Random) -> Array:
    """In another direction, and under other electrodes."""
    acc, gyro, qvar = (clip[:, group] for group in _GROUPS)
    turns = Rotation.from_quat(random.normal(size=(2, 4))).as_matrix()
    electrodes = random.permutation(np.eye(6)) * random.choice([1, 1, -1], 6)
    return np.hstack([acc @ turns[0], gyro @ turns[random.integers(2)], qvar @ electrodes])


def _retimed(example: Example, random: Random) -> Array:
    """Backwards, in part, far too slowly, or over and over."""
    length, offsets = max(example.end - example.start, 1), _OFFSETS
    match random.integers(4):
        case 0:
            return _excerpt(example, -offsets - length)
        case 1:
            first = random.uniform(-1.4, -0.1) * length
            inside = np.clip(1.5 - np.abs(offsets - first - length / 4) / (length / 4), 0, 1)
            return _excerpt(example, offsets) * inside[:, None]
        case 2:
            return _excerpt(example, offsets / random.uniform(2, 3))
    return _excerpt(example, offsets % (length * random.uniform(0.5, 1)) - length)


def _any_movement(sizes: Array, random: Random, *, burst: bool) -> Array:
    """A few smooth paths, which may repeat, spread unevenly over the channels."""
    step = SAMPLE_RATE_HZ / np.exp(random.uniform(np.log(2), np.log(16)))
    knots = random.normal(size=(int(_LENGTH / step) + 2, random.integers(1, 5)))
    if not burst and random.random() < 0.5:
        knots = np.resize(knots[: random.integers(2, 9)], knots.shape) + 0.2 * knots
    paths = interpolate(knots.astype(np.float32), (_OFFSETS + _END) / step)
    if burst:
        half = random.uniform(0.15, 0.9) * SAMPLE_RATE_HZ
        inside = np.clip(2 - 2 * np.abs(_OFFSETS + half) / half, 0, 1)
        paths = paths * (inside + 0.3 * random.random() ** 2)[:, None]
    mixing = random.normal(size=(paths.shape[1], len(CHANNELS)))
    mixing *= random.lognormal(0, 0.6, len(CHANNELS))
    mixing *= sizes * random.lognormal(0, 0.4, 3).repeat(_WIDTHS) / _sizes(paths @ mixing)
    clip: Array = paths.astype(np.float32) @ mixing.astype(np.float32)
    return clip
