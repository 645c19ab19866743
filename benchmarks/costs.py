"""Measures what `bracelet power estimate` rests on, and writes it to the package.

For each state: the whole firmware's instructions on QEMU, and the radio's time on BabbleSim.

python benchmarks/costs.py
"""

import asyncio
import json
import math

from bracelet import firmware
from bracelet.bodies import Radio, SimulationOptions, simulate
from bracelet.core import lib
from bracelet.files import write_atomically
from bracelet.firmware_bench import bench_firmware
from bracelet.power.estimating import MEASURED
from bracelet.power.phases import STATES, bring_into

SETTLING_S = 7
SECONDS = 20


async def radio_ms(state, executable):
    options = SimulationOptions(
        speed=math.inf,
        executable=executable,
        performing=state == "recognising",
        radio=Radio(recorded=True),
    )
    async with simulate("bsim", options) as body, bring_into(state, body) as connected:
        await body.sleep(SETTLING_S if connected else lib.QB_FAST_ADVERTISING_S + SETTLING_S)
        start_s = await body.time_s()
        await body.sleep(SECONDS + 1)
        return round(body.medium.airtime(start_s, start_s + SECONDS).on_s * 1e3 / SECONDS, 2)


async def measure():
    loads, executable = await bench_firmware(), firmware.build("bsim").executable
    # The count needs a link to read the time over. Advertising is the controller's work alone.
    loads["advertising"] = loads["connected"]
    return {
        state: {
            "instructions": loads[state].instructions,
            "sleeps": loads[state].sleeps,
            "radio_ms": await radio_ms(state, executable),
        }
        for state in STATES
    }


if __name__ == "__main__":
    write_atomically(MEASURED, text := json.dumps(asyncio.run(measure()), indent=2) + "\n")
    print(text)
