"""Carrying out a plan."""

import asyncio
from contextlib import closing
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bracelet import firmware, flashing
from bracelet.bodies import Simulation
from bracelet.connecting import started
from bracelet.power.meter import RATE_HZ, Meter
from bracelet.power.phases import bring_into, prepare
from bracelet.power.plan import Phase, Plan
from bracelet.power.results import PhaseResult, Trace, write_results
from bracelet.power.tally import Tally
from bracelet.progress import Progress, silent


async def run_plan(
    plan: Plan,
    out: str | Path,
    *,
    device: str | Simulation = "ble",
    adapter: str | None = None,
    meter: Meter | None = None,
    progress: Progress = silent,
) -> list[PhaseResult]:
    """Measure each phase, into trace.csv, power.json, power.xml and power.png in the folder `out`.

    However it ends, those hold all that was measured. A folder with a trace in it is refused.
    """
    images = flashing.make_plan(firmware.open_build(plan.flash)) if plan.flash else None
    meter = meter or Meter(plan.volts)
    results: list[PhaseResult] = []
    with meter, closing(Trace(Path(out, "trace.csv"))) as trace:
        try:
            if images:
                flashing.flash(images, flashing.choose_probe(), progress=progress)
                await meter.power_cycle()
            async with started(device) as body:
                await prepare((phase.state for phase in plan.phases), body, adapter)
                for phase in plan.phases:
                    progress(f"Preparing: {phase.title}", None)
                    async with bring_into(phase.state, body, adapter=adapter):
                        await asyncio.sleep(phase.settle_s)
                        await _measure(phase, plan, meter, trace, results, progress)
        finally:
            write_results(Path(out), plan, results, trace)
    return results


async def _measure(
    phase: Phase,
    plan: Plan,
    meter: Meter,
    trace: Trace,
    results: list[PhaseResult],
    progress: Progress,
) -> None:
    tally, complete = Tally(RATE_HZ), False

    def take(currents_ua: NDArray[np.float64]) -> None:
        tally.add(currents_ua)
        trace.add(currents_ua)
        progress(f"Measuring: {phase.title}", tally.count / RATE_HZ / phase.seconds)

    try:
        await meter.record(phase.seconds, take)
        complete = True
    finally:
        results.append(PhaseResult.judge(phase, tally.result(), plan.battery_mah, complete))
