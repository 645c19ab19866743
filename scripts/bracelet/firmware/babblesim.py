"""Finding the user's BabbleSim, where Zephyr's own build looks for it."""

import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bracelet.errors import MissingError
from bracelet.firmware.toolchain import Toolchain, find_host_toolchain
from bracelet.firmware.workspace import Workspace, find_workspace

_GUIDE = (
    "Install and build it by Zephyr's guide "
    "(https://docs.zephyrproject.org/4.3.0/boards/native/nrf_bsim/doc/nrf52_bsim.html), "
    "and set BSIM_OUT_PATH and BSIM_COMPONENTS_PATH."
)


@dataclass(frozen=True)
class BabbleSim:
    """An installation that has been built."""

    folder: Path
    components: Path

    @property
    def phy(self) -> Path:
        """The program that models the 2.4 GHz medium."""
        return self.folder / "bin" / "bs_2G4_phy_v1"


def find_babblesim() -> BabbleSim:
    """The one that BSIM_OUT_PATH names, or else the one that west put in the workspace."""
    if sys.platform != "linux":
        raise MissingError("bsim runs only on Linux. Use WSL, or use --device virtual.")
    if chosen := os.environ.get("BSIM_OUT_PATH"):
        folder = Path(chosen).expanduser().resolve()
        cause = f"BSIM_OUT_PATH is {chosen}, which holds no BabbleSim that has been built."
    else:
        cause = "bsim needs BabbleSim, and none was found."
        try:
            folder = find_workspace().root / "tools" / "bsim"
        except MissingError:
            raise MissingError(f"{cause} {_GUIDE}") from None
    components = Path(os.environ.get("BSIM_COMPONENTS_PATH") or folder / "components")
    found = BabbleSim(folder, components.expanduser().resolve())
    if not found.phy.is_file():
        raise MissingError(f"{cause} {_GUIDE}")
    if not (found.components / "libUtilv1").is_dir():
        raise MissingError(f"BabbleSim's sources are not in {found.components}. {_GUIDE}")
    return found


def find_bsim_toolchain(workspace: Workspace) -> Toolchain:
    """The host's compiler, once all else that a build for bsim needs is there."""
    babblesim, host = find_babblesim(), find_host_toolchain()
    if not (workspace.root / "modules" / "bsim_hw_models" / "nrf_hw_models").is_dir():
        raise MissingError(
            f"bsim needs Zephyr's module nrf_hw_models, which {workspace.root} lacks. "
            "Run there: west update nrf_hw_models"
        )
    if not _builds_32_bit_programs():
        raise MissingError(
            "bsim is a 32-bit program, which this compiler cannot build. "
            "On Debian and Ubuntu for x86-64: sudo apt install gcc-multilib g++-multilib"
        )
    paths = {"BSIM_OUT_PATH": babblesim.folder, "BSIM_COMPONENTS_PATH": babblesim.components}
    return Toolchain(host.name, {**host.environment, **{k: str(v) for k, v in paths.items()}})


def _builds_32_bit_programs() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        command = ["g++", "-m32", "-xc++", "-", "-o", str(Path(folder, "empty"))]
        return not subprocess.run(command, input=b"int main() {}", capture_output=True).returncode
