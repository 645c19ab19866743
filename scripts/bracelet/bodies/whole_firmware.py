"""What native_sim and bsim share: the whole firmware as a program, with emulated sensors."""

from pathlib import Path
from typing import NamedTuple

from bracelet import firmware
from bracelet.bodies.lockstep import LOG, Lockstep, Verb
from bracelet.bodies.simulation import Fault, SimulationOptions
from bracelet.bodies.timekeeper import Timekeeper
from bracelet.channels import SAMPLE_RATE_HZ, Samples
from bracelet.errors import DeviceError

FIRST_RESET_STATUS = 100
"""A reset ends the program, with this plus its cause."""

_LOG_LINES = 15


class EmulatorCounts(NamedTuple):
    produced: int
    lost: int
    violations: int
    """Of the datasheet's rules."""


def executable_for(target: str, options: SimulationOptions) -> Path:
    if options.executable:
        return options.executable
    # Not in a thread, so that Ctrl-C reaches the build and ends it.
    built = firmware.build(target, model=options.model, progress=options.progress)
    assert built.executable
    return built.executable


class WholeFirmware(Timekeeper):
    process: Lockstep

    def __init__(self, options: SimulationOptions, executable: Path, folder: Path) -> None:
        super().__init__(options.speed, options.conditions)
        self.folder = folder
        """It holds flash.bin and firmware.log."""
        self._executable = executable
        self._rest = None if options.counting else options.rest_samples()
        self._drifts = dict(enumerate(options.drifts))
        self._faults = dict(options.faults)

    async def play(self, samples: Samples) -> float:
        if not len(samples):
            return await self.time_s()
        return self._request(Verb.PLAY, payload=samples.tobytes())[0] / SAMPLE_RATE_HZ

    async def time_s(self) -> float:
        return self.process.time_us / 1e6

    async def set_drift(self, sensor: int, drift: float) -> None:
        self._drifts[sensor] = drift
        self._request(Verb.DRIFT, round(drift * 1e6), sensor)

    async def set_fault(self, sensor: int, fault: Fault) -> None:
        self._faults[sensor] = Fault.NONE if fault in (Fault.RESET, Fault.HUNG) else fault
        self._request(Verb.FAULT, list(Fault).index(fault), sensor)

    def emulator_counts(self, sensor: int) -> EmulatorCounts:
        return EmulatorCounts(*self._request(Verb.COUNTS, sensor=sensor))

    def halt(self, seconds: float) -> None:
        """Stop the processor while the sensors go on, as erasing flash does on the board."""
        self._request(Verb.HALT, round(seconds * 1e6))

    async def _set_up_sensors(self) -> None:
        if self._rest is None:
            self._request(Verb.COUNT)
        else:
            self._request(Verb.REST, payload=self._rest.tobytes())
        for sensor, drift in self._drifts.items():
            await self.set_drift(sensor, drift)
        for sensor, fault in self._faults.items():
            await self.set_fault(sensor, fault)

    def _request(
        self, verb: Verb, value: int = 0, sensor: int = 0, payload: bytes = b""
    ) -> list[int]:
        try:
            return self.process.request(verb, value, sensor, payload)
        except EOFError:
            raise self._crash() from None

    def _crash(self) -> DeviceError:
        status = self.process.end(wait=True)
        lines = (self.folder / LOG).read_text(errors="replace").splitlines()
        return DeviceError(
            "\n".join([f"The firmware stopped with status {status}:", *lines[-_LOG_LINES:]])
        )
