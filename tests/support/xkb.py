"""What a program makes of keys, according to libxkbcommon and the system's own XKB data."""

import ctypes
import os

import pytest

KEY_UP, KEY_DOWN = 0, 1
_EFFECTIVE = 1 << 3
_COMMANDS = {"ctrl": b"Control", "shift": b"Shift", "alt": b"Mod1", "cmd": b"Mod4"}


def _call(name, *arguments, gives=ctypes.c_int):
    try:
        function = getattr(ctypes.CDLL("libxkbcommon.so.0"), f"xkb_{name}")
    except OSError:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs libxkbcommon")
    function.restype = gives
    result = function(*arguments)
    return ctypes.c_void_p(result) if gives is ctypes.c_void_p else result


class Host:
    """A computer with this layout. Key codes are X's, which are Linux's plus eight."""

    def __init__(self, layout, variant=""):
        names = (ctypes.c_char_p * 5)(b"evdev", b"pc105", layout.encode(), variant.encode(), b"")
        context = _call("context_new", 0, gives=ctypes.c_void_p)
        keymap = _call("keymap_new_from_names", context, names, 0, gives=ctypes.c_void_p)
        assert keymap
        self._state = _call("state_new", keymap, gives=ctypes.c_void_p)

    def strike(self, *codes):
        """The last key's character, and the modifiers that are down with it."""
        for code in codes:
            keysym = _call("state_key_get_one_sym", self._state, code)
            _call("state_update_key", self._state, code, KEY_DOWN)
        held = {
            name
            for name, theirs in _COMMANDS.items()
            if _call("state_mod_name_is_active", self._state, theirs, _EFFECTIVE)
        }
        for code in reversed(codes):
            _call("state_update_key", self._state, code, KEY_UP)
        return chr(_call("keysym_to_utf32", keysym)), held
