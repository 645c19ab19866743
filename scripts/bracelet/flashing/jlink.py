"""SEGGER's J-Link Commander."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from bracelet.errors import MissingError
from bracelet.flashing import nrf5340
from bracelet.flashing.nrf5340 import APPLICATION, LAYOUTS, NETWORK, Core
from bracelet.flashing.plan import segments
from bracelet.flashing.probe import LockedError, Probe, run_tool, tool_error

_DEVICES = {APPLICATION: "nRF5340_xxAA_APP", NETWORK: "nRF5340_xxAA_NET"}
_PAUSE = "Sleep 10"  # milliseconds, far longer than writing a word takes


def _find_commander() -> str | None:
    if sys.platform != "win32":
        return shutil.which("JLinkExe")
    # Java has a jlink.exe too. SEGGER's stands beside its library, and is seldom on PATH.
    ours = (folder for folder in _windows_folders() if any(folder.glob("JLink*.dll")))
    programs = (folder / "JLink.exe" for folder in ours)
    return next((str(program) for program in programs if program.is_file()), None)


def _windows_folders() -> Iterator[Path]:
    yield from map(Path, os.get_exec_path())
    if sys.platform == "win32":
        import winreg

        for root in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError), winreg.OpenKey(root, r"Software\SEGGER\J-Link") as key:
                yield Path(winreg.QueryValueEx(key, "InstallPath")[0])


def _commander(script: list[str], *options: str) -> subprocess.CompletedProcess[str]:
    if not (program := _find_commander()):
        raise MissingError("J-Link Commander was not found. Install SEGGER's J-Link software.")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "commands.jlink")
        file.write_text("\n".join([*script, "exit", ""]))
        return run_tool(
            [program, "-NoGui", "1", "-ExitOnError", "1", *options, "-CommandFile", str(file)]
        )


class JLink(Probe):
    @classmethod
    def serials(cls) -> list[str]:
        if not _find_commander():
            return []
        return re.findall(r"Serial number: (\d+)", _commander(["ShowEmuList USB"]).stdout)

    def recover(self) -> None:
        for core in (NETWORK, APPLICATION):
            self._run(_DEVICES[core], "erase")

    def write(self, core: Core, file: Path) -> None:
        # Told that the chip is an nRF5340, J-Link would unlock it, and so erase it, unasked.
        if self._connect("Cortex-M33", "mem32 0, 1").returncode:
            raise LockedError
        self._run(_DEVICES[core], f'loadfile "{file}"')

    def write_uicr(self, core: Core, file: Path) -> None:
        config = LAYOUTS[core].nvmc + nrf5340.NVMC_CONFIG
        words = [(at, int.from_bytes(word, "little")) for at, word in segments(file)]
        writes = [(config, nrf5340.WRITE), *words, (config, nrf5340.READ_ONLY)]
        self._run(_DEVICES[core], *(f"w4 {at:#x}, {word:#x}\n{_PAUSE}" for at, word in writes))

    def holds(self, core: Core, file: Path) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            wanted = {Path(folder, f"{at:x}.bin"): (at, data) for at, data in segments(file)}
            reads = [
                f'savebin "{to}", {at:#x}, {len(data):#x}' for to, (at, data) in wanted.items()
            ]
            self._run(_DEVICES[core], *reads)
            return all(to.is_file() and to.read_bytes() == data for to, (_, data) in wanted.items())

    def reset(self) -> None:
        # Commander has no command for this reset, so here it is in SWD's own terms.
        script = [
            "SWDSelect",
            "SWDReadDP 0",  # the identity, without which the port takes nothing else
            "SWDWriteDP 1 0x50000000",  # power the debug domain
            f"SWDWriteDP 2 {LAYOUTS[APPLICATION].control_port << nrf5340.PORT_SHIFT:#010x}",
            *("SWDWriteAP 0 1", _PAUSE, "SWDWriteAP 0 0"),
            "SWDReadDP 3",  # which completes the last write
        ]
        _check(_commander(script, *self._link))

    @property
    def _link(self) -> tuple[str, ...]:
        return ("-USB", self.serial, "-If", "SWD", "-Speed", "4000")

    def _connect(self, device: str, *script: str) -> subprocess.CompletedProcess[str]:
        return _commander(["connect", *script], *self._link, "-Device", device)

    def _run(self, device: str, *script: str) -> None:
        _check(self._connect(device, *script))


def _check(result: subprocess.CompletedProcess[str]) -> None:
    if result.returncode:
        raise tool_error("J-Link", result.stdout)
