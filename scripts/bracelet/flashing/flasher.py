"""Choosing a probe, and carrying out a plan with it."""

from bracelet.errors import CheckError, InputError, MissingError
from bracelet.flashing.jlink import JLink
from bracelet.flashing.nrf5340 import APPLICATION, NETWORK
from bracelet.flashing.nrfutil import Nrfutil
from bracelet.flashing.plan import Plan
from bracelet.flashing.probe import Probe
from bracelet.flashing.pyocd import PyOcd
from bracelet.progress import Progress, silent

TOOLS: dict[str, type[Probe]] = {"nrfutil": Nrfutil, "jlink": JLink, "pyocd": PyOcd}
"""In the order of preference."""


def choose_probe(tool: str | None = None, serial: str | None = None) -> Probe:
    """The only probe, or the one with this serial number, through the first tool that sees it."""
    if tool and tool not in TOOLS:
        raise InputError(f"There is no tool {tool!r}. Choose from {', '.join(TOOLS)}.")
    probes: dict[str, Probe] = {}
    for kind in [TOOLS[tool]] if tool else TOOLS.values():
        for number in kind.serials():
            probes.setdefault(_plain(number), kind(number))
    present = ", ".join(probe.serial for probe in probes.values())
    if not probes:
        raise MissingError(
            f"No debug probe was found{f' by {tool}' if tool else ''}. Plug one in; a J-Link also "
            "needs SEGGER's software, and on Linux any probe needs its udev rule."
        )
    if serial and _plain(serial) not in probes:
        raise MissingError(f"There is no probe {serial}. These are plugged in: {present}.")
    if not serial and len(probes) > 1:
        raise InputError(f"Several probes are plugged in: {present}. Choose one with --serial.")
    return probes[_plain(serial)] if serial else next(iter(probes.values()))


def _plain(serial: str) -> str:
    return serial.lower().lstrip("0")  # the tools disagree about leading zeros


def flash(plan: Plan, probe: Probe, *, recover: bool = False, progress: Progress = silent) -> None:
    """Write and read back both cores. Settings, bonds and models are kept, unless `recover`."""
    if recover:
        progress("Erasing and unlocking both cores", None)
        probe.recover()
    for core in (NETWORK, APPLICATION):
        progress(f"Writing the {core.name} core", None)
        probe.write(core, plan.file(core))
        if not probe.holds(core, plan.uicr_file(core)):
            probe.write_uicr(core, plan.uicr_file(core))
    # Only now, since writing one core can undo the other.
    for core in (NETWORK, APPLICATION):
        progress(f"Reading the {core.name} core back", None)
        if not probe.holds(core, plan.file(core)):
            raise CheckError(
                f"The {core.name} core does not hold its image, so the bracelet will not "
                "advertise. Try another --tool or, if the core is locked, --recover."
            )
        if not probe.holds(core, plan.uicr_file(core)):
            raise CheckError(
                f"The {core.name} core holds its image, but its UICR.APPROTECT could not be set, "
                "so it will lock at the next reset. Try another --tool, or --recover."
            )
    probe.reset()
