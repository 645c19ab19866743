"""Any probe that pyOCD knows.

pyOCD has no built-in nRF5340, and with Nordic's pack it is known to miss the network core. So this
uses only its access ports, and works each core's flash controller as the datasheet describes.
"""

import io
import logging
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from pyocd.core import exceptions
from pyocd.core.helpers import ConnectHelper
from pyocd.coresight.ap import AccessPort, APv1Address

from bracelet.errors import DeviceError
from bracelet.flashing import nrf5340
from bracelet.flashing.nrf5340 import APPLICATION, LAYOUTS, NETWORK, PORT_SHIFT, Core
from bracelet.flashing.plan import segments
from bracelet.flashing.probe import LockedError, Probe, tool_error

_DEVICE_ENABLED = 1 << 6
_RESET, _ERASE_ALL, _ERASE_ALL_STATUS = 0x0, 0x4, 0x8
_NETWORK_FORCE_OFF = 0x5000_5614
_DHCSR, _HALT, _RUN = 0xE000_EDF0, 0xA05F_0003, 0xA05F_0000
_ERASED = 0xFFFF_FFFF
_TIMEOUT_S = 15.0

# It warns about each kind of probe that it cannot look for, and with no handler Python prints that.
logging.getLogger("pyocd").addHandler(logging.NullHandler())


class PyOcd(Probe):
    @classmethod
    def serials(cls) -> list[str]:
        return [probe.unique_id for probe in ConnectHelper.get_all_connected_probes(blocking=False)]

    def recover(self) -> None:
        with self._debug_port() as port:
            for core in (NETWORK, APPLICATION):
                _erase_all(port, LAYOUTS[core].control_port << PORT_SHIFT)

    def write(self, core: Core, file: Path) -> None:
        runs, size = segments(file), LAYOUTS[core].page_bytes
        pages = {
            p for at, data in runs for p in range(at // size, (at + len(data) - 1) // size + 1)
        }
        self._program(core, [page * size for page in sorted(pages)], runs)

    def write_uicr(self, core: Core, file: Path) -> None:
        self._program(core, [], segments(file))

    def holds(self, core: Core, file: Path) -> bool:
        with self._debug_port() as port:
            memory = _halted(port, core)
            return all(bytes(memory.read_memory_block8(a, len(d))) == d for a, d in segments(file))

    def reset(self) -> None:
        with self._debug_port() as port:
            for core in (NETWORK, APPLICATION):
                _halted(port, core).write32(_DHCSR, _RUN)
            for level in (1, 0):
                port.write_ap(LAYOUTS[APPLICATION].control_port << PORT_SHIFT | _RESET, level)

    def _program(self, core: Core, erased: list[int], runs: list[tuple[int, bytes]]) -> None:
        nvmc = LAYOUTS[core].nvmc
        steps = [(nrf5340.ERASE, page, [_ERASED]) for page in erased]
        steps += [(nrf5340.WRITE, at & ~3, _words(at, data)) for at, data in runs]
        with self._debug_port() as port:
            memory = _halted(port, core)
            for mode, address, words in steps:
                memory.write32(nvmc + nrf5340.NVMC_CONFIG, mode)
                memory.write_memory_block32(address, words)
                _wait(lambda: memory.read32(nvmc + nrf5340.NVMC_READY) & 1)
            memory.write32(nvmc + nrf5340.NVMC_CONFIG, nrf5340.READ_ONLY)

    @contextmanager
    def _debug_port(self) -> Iterator[Any]:
        with redirect_stdout(io.StringIO()):  # it prints what we say below
            session = ConnectHelper.session_with_chosen_probe(
                blocking=False,
                return_first=True,
                unique_id=self.serial,
                target_override="cortex_m",
                no_config=True,
            )
        if not session:
            raise DeviceError(f"The probe {self.serial} is gone. Plug it in again.")
        try:
            session.open(init_board=False)
            session.target.dp.connect()
            yield session.target.dp
            session.target.dp.flush()
        except exceptions.Error as error:
            raise tool_error("pyOCD", str(error) or type(error).__name__) from error
        finally:
            session.close()


def _halted(port: Any, core: Core) -> Any:
    """A core's memory. The network core has none until the application core releases it."""
    if core == NETWORK:
        _halted(port, APPLICATION).write32(_NETWORK_FORCE_OFF, 0)
    number = LAYOUTS[core].memory_port
    if not port.read_ap(number << PORT_SHIFT) & _DEVICE_ENABLED:
        raise LockedError
    memory = AccessPort.create(port, APv1Address(number))
    memory.write32(_DHCSR, _HALT)
    return memory


def _erase_all(port: Any, control: int) -> None:
    port.write_ap(control | _ERASE_ALL, 1)
    _wait(lambda: not port.read_ap(control | _ERASE_ALL_STATUS))


def _words(address: int, data: bytes) -> list[int]:
    padded = b"\xff" * (address % 4) + data + b"\xff" * (-(address + len(data)) % 4)
    return [word for (word,) in struct.iter_unpack("<I", padded)]


def _wait(done: Callable[[], object]) -> None:
    deadline = time.monotonic() + _TIMEOUT_S
    while not done():
        if time.monotonic() > deadline:
            raise DeviceError("The chip's flash stays busy. Switch the board off and on.")
