"""What the two simulated bodies, `virtual` and `native_sim`, have in common."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from bracelet.channels import QVAR, Samples
from bracelet.controls import Fault as Fault
from bracelet.controls import Simulation as Simulation
from bracelet.progress import Progress, silent

if TYPE_CHECKING:
    from bracelet.synth import Wearer

ADDRESS = "C0:51:56:41:52:01"
WEARER_SEED = 1000
"""The simulated wearer who has the bracelet on. The default model has never seen them."""


def simulated_wearer(conditions: str = "") -> "Wearer":
    """Whoever has a simulated bracelet on, given its `conditions`."""
    from bracelet.synth import Conditions, Wearer

    return Wearer(WEARER_SEED, conditions=Conditions.parse(conditions) if conditions else None)


@dataclass(frozen=True)
class SimulationOptions:
    model: Path | None = None
    """The built-in model; by default, the project's."""
    speed: float = 1.0
    """Device seconds per second, at most. `math.inf` is as fast as the machine allows."""
    drifts: tuple[float, ...] = (0.0,) * len(QVAR)
    """Each sensor's clock error: 0.03 samples 3 % fast."""
    faults: Mapping[int, Fault] = field(default_factory=dict)
    """By sensor number, present from power-on."""
    rest: Samples | None = None
    """Looped whenever nothing is playing; by default, a wearer keeping still."""
    performing: bool = False
    """Without `rest`, the wearer makes the ten gestures over and over instead of keeping still."""
    counting: bool = False
    """In place of any signal, each sensor gives the number of its sample."""
    executable: Path | None = None
    """For native_sim: a firmware that is already built."""
    storage: Path | None = None
    """A folder that keeps the device's flash between simulations."""
    progress: Progress = silent
    """Told of the firmware build, when one is needed."""
    conditions: str = ""
    """How the band is worn, such as "hum=2000,loose=2": see `bracelet.synth.Conditions`."""

    @contextmanager
    def storage_folder(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory() as temporary:
            folder = self.storage or Path(temporary)
            folder.mkdir(parents=True, exist_ok=True)
            yield folder

    def rest_samples(self) -> Samples:
        from bracelet.data import GESTURES

        if self.rest is not None:
            return self.rest
        wearer = simulated_wearer(self.conditions)
        return (wearer.perform(GESTURES) if self.performing else wearer.rest(10.0)).samples
