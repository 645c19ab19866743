"""Nordic's nrfutil, with its `device` command installed."""

import json
import re
import shutil
from pathlib import Path

from bracelet.flashing.nrf5340 import APPLICATION, NETWORK, Core
from bracelet.flashing.probe import LockedError, Probe, run_tool, tool_error

_LOCKED = re.compile(r"protect", re.IGNORECASE)


class Nrfutil(Probe):
    @classmethod
    def serials(cls) -> list[str]:
        if not shutil.which("nrfutil"):
            return []
        lines = run_tool(["nrfutil", "--json", "device", "list"]).stdout.splitlines()
        events = [json.loads(line) for line in lines if line.startswith("{")]
        return [
            device["serialNumber"]
            for event in events
            if event["type"] == "task_end"
            for device in (event["data"].get("data") or {}).get("devices", ())
            if device["traits"].get("jlink")
        ]

    def recover(self) -> None:
        for core in (NETWORK, APPLICATION):  # recovering the network core erases the other again
            self._run("recover", "--core", core.name)

    def write(self, core: Core, file: Path) -> None:
        self._program(core, file, "ERASE_RANGES_TOUCHED_BY_FIRMWARE")

    def write_uicr(self, core: Core, file: Path) -> None:
        self._program(core, file, "ERASE_NONE")

    def holds(self, core: Core, file: Path) -> bool:
        command = self._command("fw-verify", "--core", core.name, "--firmware", str(file))
        return run_tool(command).returncode == 0

    def reset(self) -> None:
        # Not RESET_HARD, which can be the watchdog's doing, and so opens no window.
        self._run("reset", "--reset-kind", "RESET_DEBUG")

    def _program(self, core: Core, file: Path, erase: str) -> None:
        options = f"chip_erase_mode={erase}"
        self._run("program", "--core", core.name, "--firmware", str(file), "--options", options)

    def _command(self, *arguments: str) -> list[str]:
        return ["nrfutil", "device", *arguments, "--serial-number", self.serial]

    def _run(self, *arguments: str) -> None:
        if (result := run_tool(self._command(*arguments))).returncode:
            locked = _LOCKED.search(result.stdout) and arguments[0] != "recover"
            raise LockedError if locked else tool_error("nrfutil", result.stdout)
