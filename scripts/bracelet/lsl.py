"""Publishing signals and gesture markers to Lab Streaming Layer."""

import asyncio
import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Self

import numpy as np

from bracelet.channels import (
    ACC,
    GYRO,
    LSB_PER_DPS,
    LSB_PER_G,
    LSB_PER_MV,
    QVAR,
    SAMPLE_RATE_HZ,
    select,
)
from bracelet.client import Block, Bracelet, Gesture
from bracelet.errors import DeviceError, MissingError, require
from bracelet.protocol import DEVICE_NAME

_KINDS = {
    **dict.fromkeys(ACC, ("Accelerometer", "g", LSB_PER_G)),
    **dict.fromkeys(GYRO, ("Gyroscope", "degrees/s", LSB_PER_DPS)),
    **dict.fromkeys(QVAR, ("QVAR", "millivolts", LSB_PER_MV)),
}
_FIRST_PROBES = 8
_PROBE_PERIOD_S = 2.0
_DRIFT = 500e-6  # what Bluetooth allows a sleep clock, and the device's time comes from one
_SLEW = 0.01  # of the time that passes, so that timestamps never jump or run backwards


class ClockOffset:
    """Host time minus device time, from the most certain round trip so far."""

    def __init__(self) -> None:
        self._measured_s = 0.0
        self._measured_at_s = 0.0
        self._uncertainty_s = math.inf
        self._applied: tuple[float, float] | None = None

    def observe(self, asked_s: float, device_s: float, answered_s: float) -> None:
        uncertainty_s = (answered_s - asked_s) / 2
        if uncertainty_s < self._uncertainty_s + _DRIFT * (answered_s - self._measured_at_s):
            self._measured_s = asked_s + uncertainty_s - device_s
            self._measured_at_s, self._uncertainty_s = answered_s, uncertainty_s

    def at(self, device_s: float) -> float:
        """The offset at any time. Asking changes nothing, since gestures overtake samples."""
        since_s, offset_s = self._applied or (device_s, self._measured_s)
        limit_s = _SLEW * max(device_s - since_s, 0.0)
        return offset_s + min(max(self._measured_s - offset_s, -limit_s), limit_s)

    def stamp(self, sample_s: float) -> float:
        """The host time of the next sample, a small step closer to the measured offset."""
        offset_s = self.at(sample_s)
        self._applied = (sample_s, offset_s)
        return sample_s + offset_s


class Outlets:
    """Three LSL streams, open for the length of an `async with` block.

    Timestamps say when the device took the sample or made the decision, on LSL's clock.
    """

    def __init__(self, device: Bracelet, channels: str | Iterable[str] = "all") -> None:
        try:
            self._pylsl = require("pylsl", extra="lsl")
        except RuntimeError as error:
            raise MissingError(f"pylsl cannot load liblsl: {error}") from error
        self._device = device
        self._channels = select(channels)
        self._lsb_per_unit = np.array([_KINDS[name][2] for name in self._channels])
        self._offset = ClockOffset()
        self._is_listening: bool | None = None

    async def __aenter__(self) -> Self:
        for _ in range(_FIRST_PROBES):
            await self._probe()
        signals = self._describe("signals", "Mixed", len(self._channels), SAMPLE_RATE_HZ, "float32")
        signals.set_channel_labels(list(self._channels))
        signals.set_channel_types([_KINDS[name][0] for name in self._channels])
        signals.set_channel_units([_KINDS[name][1] for name in self._channels])
        markers = self._describe("gestures", "Markers", 1, self._pylsl.IRREGULAR_RATE, "string")
        self._signals, self._markers = map(self._pylsl.StreamOutlet, (signals, markers))
        state = self._describe("listening", "State", 1, self._pylsl.IRREGULAR_RATE, "int32")
        self._listening = self._pylsl.StreamOutlet(state)
        self._probing = asyncio.create_task(self._keep_probing())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._probing.cancel()
        await asyncio.wait([self._probing])
        # pylsl closes an outlet when it is collected.
        del self._signals, self._markers, self._listening

    def push_block(self, block: Block) -> None:
        """Publish in physical units, with NaN where data was lost."""
        columns = [block.channels.index(name) for name in self._channels]
        values = block.samples[:, columns] / self._lsb_per_unit
        values[~block.valid[:, columns]] = np.nan
        self._signals.push_chunk(values, [self._offset.stamp(t) for t in block.time_s.tolist()])

    def push_gesture(self, gesture: Gesture) -> None:
        self._markers.push_sample([gesture.label], gesture.time_s + self._offset.at(gesture.time_s))

    def push_listening(self, listening: bool) -> None:
        """It is stamped now, and repeated every two seconds for inlets that join later."""
        self._is_listening = listening
        self._listening.push_sample([int(listening)])

    def _describe(self, name: str, kind: str, count: int, rate_hz: float, value_type: str) -> Any:
        source_id = f"{self._device.gatt.address} {name}"
        info = self._pylsl.StreamInfo(
            f"{DEVICE_NAME} {name}", kind, count, rate_hz, value_type, source_id
        )
        simulated = "true" if self._device.simulation else "false"
        info.desc().append_child("acquisition").append_child_value("simulated", simulated)
        return info

    async def _probe(self) -> None:
        asked_s = self._pylsl.local_clock()
        device_s = await self._device.time_s()
        self._offset.observe(asked_s, device_s, self._pylsl.local_clock())

    async def _keep_probing(self) -> None:
        while True:
            await asyncio.sleep(_PROBE_PERIOD_S)
            if self._is_listening is not None:
                self.push_listening(self._is_listening)
            with suppress(DeviceError):  # the streams report a lost link
                await self._probe()
