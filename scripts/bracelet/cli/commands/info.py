"""`bracelet info`."""

import asyncio
from typing import TYPE_CHECKING

import typer

from bracelet.cli import options, output

if TYPE_CHECKING:
    from bracelet.client import Info, Status

app = typer.Typer()


@app.command(rich_help_panel=options.USE)
def info(
    device: options.Device = "ble", adapter: options.Adapter = None, as_json: options.Json = False
) -> None:
    """Describe a bracelet: its firmware, model, counters and sensors.

    Example: bracelet info --device virtual
    """
    from bracelet.cli.connection import connected

    async def read() -> tuple["Info", "Status"]:
        async with connected(device, adapter) as bracelet:
            return await bracelet.info(), await bracelet.status()

    about, status = asyncio.run(read())
    if as_json:
        output.print_json({**vars(about), "status": status})
        return
    output.print_table((about.name, about.address), _facts(about, status))
    output.console.print()
    output.print_table(
        ("Sensor", "Health", "Mode", "Samples read", "Missed", "Recoveries"),
        (
            (number, s.health, s.mode, s.samples_read, s.samples_missed, s.recoveries)
            for number, s in enumerate(status.sensors)
        ),
    )


def _facts(about: "Info", status: "Status") -> list[tuple[str, str]]:
    facts = [
        ("Hardware", about.hardware),
        ("Firmware", f"{about.firmware_version} {about.source_revision}"),
        ("Uptime", f"{status.uptime_s:.0f} s, after a {status.reset_cause} reset"),
        ("Link", f"MTU {status.mtu}, interval {status.connection_interval_ms:g} ms"),
        ("Centrals", str(status.centrals)),
        ("Streams", status.streaming),
        ("Packets", f"{status.packets_sent} sent, {status.packets_dropped} dropped"),
        ("Recognition", status.recognition),
        ("Gate openings", str(status.gate_openings)),
        ("Inferences", str(status.inferences)),
        ("Gestures", str(status.gestures)),
    ]
    if model := about.model:
        origin = "simulated signals" if model.simulated else "recordings"
        facts += [
            ("Model", f"{model.crc32:08x}, trained on {origin}"),
            ("Its channels", ", ".join(model.channels)),
            ("Its labels", ", ".join(model.labels)),
        ]
    return facts
