"""What a programmer must know of the chip."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Core:
    name: str
    start: int
    size: int


class Layout(NamedTuple):
    memory_port: int
    control_port: int
    nvmc: int
    page_bytes: int
    protection: tuple[int, ...]
    """UICR's APPROTECT and SECUREAPPROTECT. Unless they are `UNPROTECTED`, a reset locks."""


APPLICATION = Core("application", 0x0000_0000, 1024 * 1024)
NETWORK = Core("network", 0x0100_0000, 256 * 1024)
LAYOUTS = {
    APPLICATION: Layout(0, 2, 0x5003_9000, 4096, (0x00FF_8000, 0x00FF_801C)),
    NETWORK: Layout(1, 3, 0x4108_0000, 2048, (0x01FF_8000,)),
}
UNPROTECTED = 0x50FA_50FA

PORT_SHIFT = 24
"""Where an access port's number stands in the debug port's SELECT register."""

# The flash controller's registers, and the values of the second.
NVMC_READY, NVMC_CONFIG = 0x400, 0x504
READ_ONLY, WRITE, ERASE = 0, 1, 2
