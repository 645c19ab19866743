"""Sending keys to whichever window of this computer has the focus."""

import logging
import os
import sys
from collections.abc import AsyncIterable, AsyncIterator, Callable
from contextlib import redirect_stdout

from bracelet.client import Gesture
from bracelet.errors import MissingError, require
from bracelet.keys.profiles import Profile
from bracelet.keys.pynput_keyboard import PynputKeyboard
from bracelet.keys.shortcuts import Shortcut

_log = logging.getLogger(__name__)

_USE_PUSH = "`bracelet keys push` makes the bracelet itself the keyboard"


class Desktop:
    """This computer's keyboard."""

    def __init__(self) -> None:
        self._send = PynputKeyboard().send if sys.platform in ("win32", "darwin") else _open_x11()

    def send(self, shortcut: Shortcut) -> None:
        """Press and release. Whatever fails, no key stays down."""
        self._send(shortcut)


def _open_x11() -> Callable[[Shortcut], None]:
    require("Xlib", extra="studio")
    from bracelet.keys.x11 import X11Keyboard

    try:
        with redirect_stdout(sys.stderr):  # Xlib prints its warnings
            keyboard = X11Keyboard()
    except OSError as error:
        raise MissingError(
            f"There is no desktop to send keys to ({error}). Run this inside one; or {_USE_PUSH}."
        ) from error
    if os.environ.get("XDG_SESSION_TYPE") == "wayland":
        _log.warning("Under Wayland, only X11 programs will get the keys. %s.", _USE_PUSH)
    return keyboard.send


async def send_keys(
    gestures: AsyncIterable[Gesture], profile: Profile, desktop: Desktop
) -> AsyncIterator[tuple[Gesture, Shortcut]]:
    """Send the keys of each bound gesture as it arrives, and then yield both."""
    async for gesture in gestures:
        if shortcut := profile.bindings.get(gesture.label):
            desktop.send(shortcut)
            yield gesture, shortcut
