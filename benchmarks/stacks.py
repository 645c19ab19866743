"""The deepest use of each thread's stack, with the whole firmware on an emulated Cortex-M33.

It streams, recognises and stores settings meanwhile. Unless the image is the minimal one, it also
pairs, stores bindings and installs a model.

python benchmarks/stacks.py [--minimal]
"""

import argparse
import asyncio
import json
import re
import sys

from bracelet import connect, keys, update
from bracelet.bench import prototype_model
from bracelet.bodies.m33 import run_on_m33
from bracelet.firmware import qemu
from bracelet.firmware.west import west_build
from bracelet.paths import CHECKOUT
from bracelet.waiting import in_background

USAGE = re.compile(r" (\S.*?) *: STACK: unused \d+ usage (\d+) / (\d+)")


async def exercise(air, minimal):
    async with connect("ble", adapter=await air.central(), timeout_s=60) as device:
        async with device.packets() as packets, device.gestures() as gestures:
            if not minimal:
                await keys.push_bindings(device, keys.load_profile("slides"))
            await device.configure(sleep_delay_s=1)
            print("Recognised", (await anext(gestures)).label, file=sys.stderr)
            if not minimal:
                await update.update_model(device, prototype_model())
            await device.self_test(2)
            packets.drain()
        if not minimal:
            await update.clear_bonds(device)


async def follow(console, log, deepest, reports):
    """Keeps the deepest use that the thread analyzer prints. Each report ends with the ISR's."""
    async for line in console:
        log.write(line)
        if found := USAGE.search(line.decode(errors="replace")):
            name, used, size = found.groups()
            deepest[name] = max(deepest.get(name, ()), (int(used), int(size)))
            if name == "ISR0":
                reports.set()


async def measure(elf, minimal):
    deepest, reports = {}, asyncio.Event()
    with elf.with_name("console.log").open("wb") as log:
        async with (
            run_on_m33(elf) as (air, console),
            in_background(follow(console, log, deepest, reports)),
        ):
            await exercise(air, minimal)
            for _ in range(2):  # the first may have begun before the work ended
                reports.clear()
                await asyncio.wait_for(reports.wait(), 120)
    return {name: {"used": used, "size": size} for name, (used, size) in sorted(deepest.items())}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minimal", action="store_true")
    minimal = parser.parse_args().minimal
    folder = CHECKOUT / "build" / ("stacks-minimal" if minimal else "stacks")
    variables = {"EXTRA_CONF_FILE": "minimal.conf"} if minimal else {}
    with west_build(CHECKOUT / "app", folder, qemu.BOARD, variables=variables, inputs={}):
        stacks = asyncio.run(measure(folder / "zephyr" / "zephyr.elf", minimal))
    print(json.dumps(stacks, indent=2))
