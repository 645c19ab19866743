"""Recordings through a simulated bracelet, and out again as gestures over BLE."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from bracelet.bodies import Simulation, SimulationOptions, simulate
from bracelet.channels import SAMPLE_RATE_HZ
from bracelet.client import Bracelet
from bracelet.connecting import connect
from bracelet.data import Recording
from bracelet.errors import DeviceError
from bracelet.model import Detection, check_channels, load_model
from bracelet.model.recognizer import TAIL_S
from bracelet.progress import Progress, silent

# A recording's first sample is held before it and its last after it, since a step from or to the
# simulated wearer's rest could pass for a gesture.
_LEADS_S = (2, 8, 32)  # the next is tried if subscribing took too long
_SETTLING_S = 1.0
_DELIVERY_S = 0.25
_REPORT_S = 10.0


async def replay(
    recordings: Sequence[Recording],
    *,
    device: str = "virtual",
    model: Path | None = None,
    speed: float = math.inf,
    progress: Progress = silent,
) -> list[list[Detection]]:
    """The gestures that a simulated body reports for each recording.

    Recognition starts afresh for each one, and the bracelet is kept from sleeping.
    """
    loaded = load_model(model)
    for recording in recordings:
        check_channels(loaded, recording)
    total_s, done_s = sum(recording.duration_s for recording in recordings), 0.0

    def report(played_s: float) -> None:
        progress("Replaying", (done_s + played_s) / total_s)

    options = SimulationOptions(model=model, speed=speed, progress=progress)
    detections = []
    async with simulate(device, options) as simulation, connect(simulation, reconnect_s=0) as body:
        await body.configure(sleep_delay_s=0)
        for recording in recordings:
            detections.append(await _replay_one(body, simulation, recording, report))
            done_s += recording.duration_s
    return detections


async def _replay_one(
    body: Bracelet, simulation: Simulation, recording: Recording, report: Callable[[float], None]
) -> list[Detection]:
    length_s = recording.duration_s + TAIL_S
    for lead_s in _LEADS_S:
        padding = (lead_s * SAMPLE_RATE_HZ, TAIL_S * SAMPLE_RATE_HZ)
        queued_s = await simulation.play(np.pad(recording.samples, (padding, (0, 0)), mode="edge"))
        start_s = queued_s + lead_s
        await simulation.sleep(max(queued_s - await simulation.time_s(), 0))
        async with body.gestures() as gestures:
            in_time = await simulation.time_s() < start_s - _SETTLING_S
            while (played_s := await simulation.time_s() - start_s) < length_s:
                report(min(max(played_s, 0), recording.duration_s))
                await simulation.sleep(min(length_s - played_s + _DELIVERY_S, _REPORT_S))
            await body.status()  # its answer follows every notification sent so far
        if in_time:
            return [
                Detection(gesture.label, round(gesture.time_s - start_s, 4), gesture.confidence)
                for gesture in gestures.drain()
                if 0 <= gesture.time_s - start_s <= length_s
            ]
    raise DeviceError("The simulation ran ahead of the subscription. Replay at a lower speed.")
