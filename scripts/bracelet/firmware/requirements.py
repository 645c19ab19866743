"""What Zephyr's build, Twister and SDK installer need besides the workspace and a compiler."""

import importlib.util
import shutil
import sys

from bracelet.errors import MissingError
from bracelet.firmware.workspace import search_path

# Module and distribution. Zephyr's own lists add some 400 MB that these never import.
_BUILD_PACKAGES = {
    "cbor2": "cbor2",
    "click": "click",
    "cryptography": "cryptography",
    "jsonschema": "jsonschema",
    "packaging": "packaging",
    "pykwalify": "pykwalify",
    "yaml": "PyYAML",
}
_TWISTER_PACKAGES = {
    "anytree": "anytree",
    "colorama": "colorama",
    "junitparser": "junitparser",
    "natsort": "natsort",
    "ply": "ply",
    "psutil": "psutil",
    "serial": "pyserial",
    "tabulate": "tabulate",
}
_SDK_PACKAGES = {"patoolib": "patool", "requests": "requests", "semver": "semver", "tqdm": "tqdm"}
# Program and the distribution that brings it. Zephyr 4.3 predates CMake 4's stricter rules.
_PROGRAMS = {"cmake": "cmake<4", "ninja": "ninja"}
# What the SDK's own setup script runs to get a compiler, and the package that brings each.
_SDK_PROGRAMS = {
    "linux": ("sudo apt install", {"wget": "wget", "xz": "xz-utils"}),
    "darwin": ("brew install", {"wget": "wget"}),
    "win32": ("choco install", {"wget": "wget", "7z": "7zip"}),
}


def missing_requirements(*, twister: bool, sdk: bool = False) -> list[str]:
    """What to ask pip for."""
    packages = _BUILD_PACKAGES | (_TWISTER_PACKAGES if twister else {})
    packages |= _SDK_PACKAGES if sdk else {}
    path = search_path()
    return [
        *(name for module, name in packages.items() if not importlib.util.find_spec(module)),
        *(name for program, name in _PROGRAMS.items() if not shutil.which(program, path=path)),
    ]


def check_requirements(*, twister: bool) -> None:
    if missing := missing_requirements(twister=twister):
        raise MissingError(
            f"{'Twister' if twister else 'The firmware build'} needs {', '.join(missing)}. "
            "Install them with: bracelet setup --install-packages"
        )


def check_sdk_programs() -> None:
    if sys.platform not in _SDK_PROGRAMS:
        raise MissingError(f"There is no Zephyr SDK for {sys.platform}. Install an Arm GCC.")
    installer, programs = _SDK_PROGRAMS[sys.platform]
    if missing := [name for name in programs if not shutil.which(name, path=search_path())]:
        raise MissingError(
            f"The Zephyr SDK's installer needs {' and '.join(missing)} on PATH. For example: "
            f"{installer} {' '.join(programs[name] for name in missing)}"
        )
