"""How well each pair of electrodes is doing, as the core judges it. See docs/signals.md."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import median_low

import numpy as np

from bracelet.channels import CHANNELS, QVAR, SAMPLE_RATE_HZ, Samples, to_mask
from bracelet.core import ffi, lib
from bracelet.errors import InputError
from bracelet.model.signals import FRAME, pointer

SETTLING_S = 1.0
"""Until a meter has had this much, it may call a bad channel good."""

_READING_SAMPLES = SAMPLE_RATE_HZ // 10


class Quality(StrEnum):
    GOOD = "good"
    HUMMING = "humming"
    LOOSE = "loose"
    RAILED = "railed"
    FLAT = "flat"


_QUALITIES = {getattr(lib, f"QB_QUALITY_{quality.name}"): quality for quality in Quality}


@dataclass(frozen=True)
class ChannelQuality:
    channel: str
    quality: Quality
    noise_lsb: int
    """RMS of what is neither hum nor slow movement. Strong hum leaves a few percent in it."""
    hum_lsb: int
    """RMS, with the harmonics."""
    mains_hz: int
    """50 or 60, or 0 if no hum stands out of the noise."""

    @property
    def usable(self) -> bool:
        """Hum is normal on skin and is removed, so a humming channel is as usable as a good one."""
        return self.quality in (Quality.GOOD, Quality.HUMMING)


class QualityMeter:
    """Follows the QVAR channels among `channels`. Make a new one after a gap."""

    def __init__(self, channels: Iterable[str] = QVAR) -> None:
        wanted = set(channels)
        self._channels = [name for name in QVAR if name in wanted]
        self._native = ffi.new("struct qb_front_end *")
        self._waiting = np.empty((0, len(CHANNELS)), np.int16)
        lib.qb_front_end_start(self._native, to_mask(self._channels))

    def put(self, samples: Samples) -> None:
        """Any number of rows of raw counts, with a column for each of `CHANNELS`."""
        if samples.dtype != np.int16 or samples.shape[1:] != (len(CHANNELS),):
            raise InputError(
                f"Samples must be int16 with {len(CHANNELS)} columns, "
                f"not {samples.dtype} of shape {samples.shape}."
            )
        rows = np.concatenate([self._waiting, samples])
        frames = len(rows) // FRAME
        self._waiting = rows[frames * FRAME :].copy()
        lib.qb_batch_clean(self._native, pointer(rows), frames)

    def read(self) -> tuple[ChannelQuality, ...]:
        """As of the last sample. Loose and railed are held for two seconds."""
        found = (lib.qb_front_end_quality(self._native, QVAR.index(c)) for c in self._channels)
        return tuple(
            ChannelQuality(channel, _QUALITIES[raw.state], raw.noise, raw.hum, raw.mains_hz)
            for channel, raw in zip(self._channels, found, strict=True)
        )


def assess(samples: Samples, channels: Iterable[str] = QVAR) -> tuple[ChannelQuality, ...]:
    """For a whole take: each channel's usual quality and median levels, once settled.

    A fault that lasts a quarter of the time counts.
    """
    meter = QualityMeter(channels)
    settling = min(round(SETTLING_S * SAMPLE_RATE_HZ), len(samples))
    meter.put(samples[:settling])
    readings = [meter.read()]
    for first in range(settling, len(samples), _READING_SAMPLES):
        meter.put(samples[first : first + _READING_SAMPLES])
        readings.append(meter.read())
    return tuple(map(_summarise, zip(*readings, strict=True)))


def enough(qualities: Sequence[ChannelQuality]) -> bool:
    """Whether a model of these channels recognises anything: more than half must be usable."""
    unusable = to_mask(each.channel for each in qualities if not each.usable)
    return bool(lib.qb_quality_suffices(to_mask(each.channel for each in qualities), unusable))


def _summarise(readings: Sequence[ChannelQuality]) -> ChannelQuality:
    faults = [each for each in readings if not each.usable]
    telling = faults if 4 * len(faults) >= len(readings) else readings
    return ChannelQuality(
        readings[0].channel,
        Counter(each.quality for each in telling).most_common(1)[0][0],
        median_low(each.noise_lsb for each in readings),
        median_low(each.hum_lsb for each in readings),
        median_low(each.mains_hz for each in readings),
    )
