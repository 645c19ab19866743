"""Aligning the streams of free-running sensors on one 240 Hz grid of device time."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bracelet.channels import SAMPLE_RATE_HZ, Samples
from bracelet.client.packets import Packet
from bracelet.protocol import PACKET_SAMPLES

# In samples. Over a half, so that jitter in the timestamps cannot cause slips.
_SLIP = 0.75
# A channel this far behind the others is not waited for.
_PATIENCE = SAMPLE_RATE_HZ


@dataclass(frozen=True)
class Loss:
    channel: str
    time_s: float
    """When the channel resumed."""
    packets: int


@dataclass(frozen=True)
class Block:
    """An eighth of a second of every subscribed channel. Blocks follow each other with no break.

    Values are never interpolated: a fast sensor's sample is now and then skipped, and a slow one's
    repeated. `Bracelet.packets` gives every sample exactly once instead.
    """

    channels: tuple[str, ...]
    time_s: NDArray[np.float64]
    samples: Samples
    """Raw counts, a column per channel; zero where `valid` is false."""
    valid: NDArray[np.bool_]
    """Shaped like `samples`; false where the data never arrived."""
    losses: tuple[Loss, ...]
    """Losses that came to light since the previous block."""

    def __getitem__(self, channel: str) -> Samples:
        return self.samples[:, self.channels.index(channel)]


class _Track:
    """One channel's samples, in runs that each start at a grid index."""

    def __init__(self) -> None:
        self.runs: deque[tuple[int, Samples]] = deque()
        self.end: int | None = None

    def place(self, packet: Packet, origin_s: float) -> None:
        position = (packet.time_s - origin_s) * SAMPLE_RATE_HZ
        start = round(position) if self.end is None or packet.lost else self.end
        ideal = position + packet.period_s * SAMPLE_RATE_HZ - start
        count = PACKET_SAMPLES if abs(ideal - PACKET_SAMPLES) < _SLIP else max(round(ideal), 1)
        nearest = (2 * np.arange(count) + 1) * PACKET_SAMPLES // (2 * count)
        self.runs.append((start, packet.samples[nearest]))
        self.end = start + count

    def cut(self, first: int, samples: Samples, valid: NDArray[np.bool_]) -> None:
        """Fill one column of the block that starts at `first`, and forget what lies before it."""
        last = first + len(samples)
        while self.runs and self.runs[0][0] < last:
            start, values = self.runs[0]
            low, high = max(start, first), min(start + len(values), last)
            if low < high:
                samples[low - first : high - first] = values[low - start : high - start]
                valid[low - first : high - first] = True
            if start + len(values) > last:
                return
            self.runs.popleft()


class BlockAssembler:
    """The grid starts once every channel has, so that subscribing in turn is not taken for loss."""

    def __init__(self, channels: tuple[str, ...]) -> None:
        self._tracks = {channel: _Track() for channel in channels}
        self._early: list[Packet] = []
        self._first_s: dict[str, float] = {}
        self._origin_s: float | None = None
        self._next = 0
        self._losses: list[Loss] = []

    def add(self, packet: Packet) -> Iterator[Block]:
        if packet.lost:
            self._losses.append(Loss(packet.channel, packet.time_s, packet.lost))
        if self._origin_s is not None:
            self._tracks[packet.channel].place(packet, self._origin_s)
        else:
            self._early.append(packet)
            self._first_s.setdefault(packet.channel, packet.time_s)
            # From the latest to join, since twelve subscriptions take seconds on a slow link.
            waited = (packet.time_s - max(self._first_s.values())) * SAMPLE_RATE_HZ
            if waited > 2 * _PATIENCE or len(self._first_s) == len(self._tracks):
                self._start()
        ends = self._ends()
        while max(min(ends), max(ends) - _PATIENCE) >= self._next + PACKET_SAMPLES:
            yield self._cut(PACKET_SAMPLES)

    def finish(self) -> Iterator[Block]:
        """What is left when the stream ends, up to where the channels still arriving all reach."""
        if self._early:
            self._start()
        ends = self._ends()
        end = min(end for end in ends if end >= max(ends) - 2 * PACKET_SAMPLES)
        while end > self._next:
            yield self._cut(min(end - self._next, PACKET_SAMPLES))

    def _start(self) -> None:
        self._origin_s = max(self._first_s.values())
        for packet in self._early:
            self._tracks[packet.channel].place(packet, self._origin_s)
        self._early.clear()

    def _ends(self) -> list[int]:
        return [track.end or 0 for track in self._tracks.values()]

    def _cut(self, count: int) -> Block:
        assert self._origin_s is not None
        samples = np.zeros((count, len(self._tracks)), np.int16)
        valid = np.zeros(samples.shape, np.bool_)
        for column, track in enumerate(self._tracks.values()):
            track.cut(self._next, samples[:, column], valid[:, column])
        time_s = self._origin_s + (self._next + np.arange(count)) / SAMPLE_RATE_HZ
        self._next += count
        losses, self._losses = tuple(self._losses), []
        return Block(tuple(self._tracks), time_s, samples, valid, losses)
