"""What each key of an X display gives. python-xlib knows nothing of XKB, so this asks libX11."""

import ctypes
from functools import cache
from typing import Self

KEYCODES = range(9, 256)
GROUPS = range(4)
"""XKB's word for the layouts that a user switches between."""

_CORE_KEYBOARD = 0x100
_GROUP_SHIFT = 13  # in a mask of modifiers
_STATE_BYTES = 18  # of XkbStateRec, which starts with the group


@cache
def library() -> ctypes.CDLL:
    x11 = ctypes.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    x11.XStringToKeysym.restype = ctypes.c_ulong
    return x11


def keysym_named(name: str) -> int:
    return int(library().XStringToKeysym(name.encode()))


class Keymap:
    """As it is when the `with` block starts."""

    def __enter__(self) -> Self:
        self._display = ctypes.c_void_p(library().XOpenDisplay(None))
        if not self._display:
            raise OSError("the display cannot be opened")
        return self

    def __exit__(self, *_: object) -> None:
        library().XCloseDisplay(self._display)

    def active_group(self) -> int:
        state = ctypes.create_string_buffer(_STATE_BYTES)
        library().XkbGetState(self._display, _CORE_KEYBOARD, state)
        return state.raw[0]

    def find(self, keysym: int, group: int, modifiers: tuple[int, ...] = ()) -> int | None:
        """The first key that gives `keysym` while the keys with those keysyms are down."""
        x11, state = library(), group << _GROUP_SHIFT
        for modifier in modifiers:
            state |= x11.XkbKeysymToModifiers(self._display, ctypes.c_ulong(modifier))
        used, given = ctypes.pointer(ctypes.c_uint()), ctypes.pointer(ctypes.c_ulong())
        for code in KEYCODES:
            if x11.XkbLookupKeySym(self._display, code, state, used, given) and given[0] == keysym:
                return code
        return None

    def switch_to(self, group: int) -> None:
        library().XkbLockGroup(self._display, _CORE_KEYBOARD, group)
        library().XSync(self._display, False)
