"""The one client, for real and simulated bracelets alike."""

import importlib
from typing import Any

from bracelet.client.blocks import Block, Loss
from bracelet.client.device import Bracelet, Gesture
from bracelet.client.discovery import Advertiser
from bracelet.client.info import Info, ModelInfo
from bracelet.client.packets import Packet
from bracelet.client.settings import Settings
from bracelet.client.status import SensorStatus, Status
from bracelet.client.subscription import Subscription

__all__ = [
    "Advertiser",
    "Block",
    "Bracelet",
    "Gesture",
    "Info",
    "Loss",
    "ModelInfo",
    "Packet",
    "SensorStatus",
    "Settings",
    "Status",
    "Subscription",
    "connect",
    "scan",
    "started",
]


def __getattr__(name: str) -> Any:
    # These choose a body, so they live above the client. Programs may still take them from here.
    if name in ("connect", "scan", "started"):
        return getattr(importlib.import_module("bracelet.connecting"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
