"""What flashing needs of a programmer."""

import subprocess
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bracelet.errors import DeviceError
from bracelet.flashing.nrf5340 import Core

_TIMEOUT_S = 300


class LockedError(DeviceError):
    def __init__(self) -> None:
        super().__init__(
            "The chip is locked, as a new one is, or it has no power. If it is switched on, add "
            "--recover, which erases both cores, with all settings, bonds and models."
        )


@dataclass(frozen=True)
class Probe(ABC):
    serial: str

    def __str__(self) -> str:
        return f"{self.serial} through {type(self).__name__.lower()}"

    @classmethod
    @abstractmethod
    def serials(cls) -> list[str]:
        """Those that are plugged in; none if this tool is not installed."""

    @abstractmethod
    def recover(self) -> None:
        """Erase and unlock both cores."""

    @abstractmethod
    def write(self, core: Core, file: Path) -> None:
        """Erase only the pages that are written. Raises `LockedError`, and never unlocks."""

    def write_uicr(self, core: Core, file: Path) -> None:
        """Erase nothing: UICR can be erased only with the whole core."""
        self.write(core, file)

    @abstractmethod
    def holds(self, core: Core, file: Path) -> bool:
        """Read back."""

    @abstractmethod
    def reset(self) -> None:
        """Through the control access port, which needs no reset wire.

        The firmware opens its pairing window after that, but not after the processor's own reset
        request, which is what the vendors' tools use unless told otherwise.
        """


def run_tool(command: Sequence[str]) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=_TIMEOUT_S,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise DeviceError(f"{command[0]} did not finish: {error}. Replug the probe.") from error


def tool_error(tool: str, output: str) -> DeviceError:
    last = "\n".join(output.strip().splitlines()[-6:])
    return DeviceError(
        f"{tool} failed:\n{last}\nCheck the probe's wires, and that the board is on."
    )
