"""A recording in memory."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bracelet.channels import CHANNELS, EMG, SAMPLE_RATE_HZ, EmgSamples, Samples, emg_rows
from bracelet.data.labels import NO_GESTURE
from bracelet.errors import InputError

FORMAT_VERSION = 1
TAKE_S = 3.0
MAX_DURATION_S = 4 * 3600


class Interval(NamedTuple):
    """When a gesture was made, in seconds from the first sample."""

    start_s: float
    end_s: float
    label: str


class Gap(NamedTuple):
    """When data was lost, on any channel. The samples in it mean nothing."""

    start_s: float
    end_s: float


@dataclass(frozen=True, eq=False)
class Recording:
    """A take of one gesture, or a continuous stream whose `intervals` say what happened when."""

    samples: Samples = field(repr=False)
    """Raw counts at 240 Hz, a column for each of `CHANNELS`. Absent channels are zero."""
    channels: tuple[str, ...] = CHANNELS
    """The channels that are present."""
    gesture: str = NO_GESTURE
    person: str = ""
    sitting: str = ""
    """Recordings of one sitting were made without taking the band off."""
    intervals: tuple[Interval, ...] = ()
    gaps: tuple[Gap, ...] = ()
    simulated: bool = False
    source: str = ""
    """The public set or the tool that it came from."""
    activity: str = ""
    """What the wearer was doing, such as "walking"."""
    error_found: bool = False
    """Whoever recorded it flagged it as bad."""
    recorded_at: datetime | None = None
    path: Path | None = None
    emg: EmgSamples | None = field(default=None, repr=False)
    """If any of `EMG` is present: counts at 500 Hz, a column for each, from the same moment."""

    def __post_init__(self) -> None:
        if self.samples.dtype != np.int16 or self.samples.shape[1:] != (len(CHANNELS),):
            raise InputError(
                f"Samples must be int16 with {len(CHANNELS)} columns, "
                f"not {self.samples.dtype} of shape {self.samples.shape}."
            )
        shape = (emg_rows(len(self.samples)), len(EMG))
        if set(self.channels).isdisjoint(EMG):
            if self.emg is not None:
                raise InputError("A recording with EMG must name its channels of EMG.")
        elif self.emg is None or (self.emg.dtype, self.emg.shape) != (np.int32, shape):
            raise InputError(f"The EMG beside these samples must be int32 of shape {shape}.")

    def values(self, channel: str) -> NDArray[np.signedinteger[Any]]:
        """The counts of one of `channels`, at the rate of its group."""
        if self.emg is not None and channel in EMG:
            return self.emg[:, EMG.index(channel)]
        return self.samples[:, CHANNELS.index(channel)]

    @property
    def duration_s(self) -> float:
        return len(self.samples) / SAMPLE_RATE_HZ

    @property
    def labels(self) -> tuple[str, ...]:
        """A label for each gesture made in it, or just `NO_GESTURE`."""
        return tuple(interval.label for interval in self.intervals) or (self.gesture,)


def to_counts(values: ArrayLike) -> Samples:
    """Round to raw counts, and saturate as the sensors do."""
    limits = np.iinfo(np.int16)
    counts: Samples = np.clip(np.rint(values), limits.min, limits.max).astype(np.int16)
    return counts
