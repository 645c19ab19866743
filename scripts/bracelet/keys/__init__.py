"""Gestures as keys: sent by this computer, or by the bracelet as a Bluetooth keyboard."""

from bracelet.keys.bindings import bind_key, clear_bindings, push_bindings
from bracelet.keys.desktop import Desktop, send_keys
from bracelet.keys.layouts import LAYOUTS
from bracelet.keys.profiles import (
    Profile,
    delete_profile,
    load_profile,
    profile_names,
    save_profile,
)
from bracelet.keys.shortcuts import Shortcut, parse_shortcut

__all__ = [
    "LAYOUTS",
    "Desktop",
    "Profile",
    "Shortcut",
    "bind_key",
    "clear_bindings",
    "delete_profile",
    "load_profile",
    "parse_shortcut",
    "profile_names",
    "push_bindings",
    "save_profile",
    "send_keys",
]
