"""Build, flash, record, train, measure and validate the QVAR gesture bracelet.

>>> async with bracelet.connect() as device:
...     async for gesture in device.gestures():
...         print(gesture.label)
"""

import importlib
from typing import TYPE_CHECKING, Any

from bracelet.errors import BraceletError

if TYPE_CHECKING:
    from bracelet.bodies import Fault, SimulationOptions, simulate
    from bracelet.client import Block, Bracelet, Gesture, Packet
    from bracelet.connecting import connect, scan

__all__ = [
    "Block",
    "Bracelet",
    "BraceletError",
    "Fault",
    "Gesture",
    "Packet",
    "SimulationOptions",
    "connect",
    "scan",
    "simulate",
]


def __getattr__(name: str) -> Any:
    # The Bluetooth stacks take a second to import, which most commands need not wait for.
    if name in __all__:
        for module in map(importlib.import_module, ("bracelet.bodies", "bracelet.client")):
            if name in module.__all__:
                return getattr(module, name)
    raise AttributeError(f"module 'bracelet' has no attribute {name!r}")
