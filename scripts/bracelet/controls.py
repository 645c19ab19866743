"""The controls of a simulated bracelet. Bodies provide them, and the client hands them on."""

from enum import Enum, auto
from typing import TYPE_CHECKING, Protocol

from bracelet.channels import Samples

if TYPE_CHECKING:
    from bracelet.ble.air import Air


class Fault(Enum):
    """What can be wrong with a simulated sensor, in the order of the firmware's emulator."""

    NONE = auto()
    ABSENT = auto()
    """It does not answer."""
    RESET = auto()
    """It loses its configuration, once."""
    STUCK_BUS = auto()
    """It holds its bus, so that its neighbour cannot be reached either."""
    HUNG = auto()
    """A transfer to it never ends, until the watchdog resets the bracelet. On native_sim only."""


class Simulation(Protocol):
    """A running simulated bracelet. Times are device time, in seconds since it last started."""

    air: "Air"
    conditions: str
    """How its band is worn; empty for ideally."""

    async def play(self, samples: Samples) -> float:
        """Queue (n, 12) counts at 240 Hz for the sensors. Returns at once, with their start time.

        They start on a frame boundary, after whatever was queued before.
        """

    async def time_s(self) -> float: ...

    async def sleep(self, seconds: float) -> None:
        """Wait while this much device time passes."""

    async def set_drift(self, sensor: int, drift: float) -> None: ...

    async def set_fault(self, sensor: int, fault: Fault) -> None: ...

    async def restart(self) -> None:
        """Switch off and on again. What is in flash survives."""
