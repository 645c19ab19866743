"""Where the characters are on a keyboard. A key's name is its character, wherever that is."""

from collections.abc import Callable
from typing import NamedTuple

from bracelet.errors import InputError
from bracelet.keys.shortcuts import KEYS, Shortcut

SHIFTED = dict(zip("`-=[]\\;',./1234567890", '~_+{}|:"<>?!@#$%^&*()', strict=True))
"""What shift makes of a character on a US keyboard."""

# Each layout has XKB's name, and a line for each of the `LEVELS` with the four rows of keys. A
# raised dot stands for a dead key, or for a character that no shortcut needs. The third row ends
# with the key beside Enter, and the fourth starts with the one beside the left shift.
LAYOUTS: dict[str, tuple[str, ...]] = {
    "us": (
        "`1234567890-= qwertyuiop[] asdfghjkl;'\\ ·zxcvbnm,./",
        '~··········_+ ··········{} ·········:"| ········<>?',
    ),
    "be": (
        "···\"'·······- azertyuiop·· qsdfghjklm·· <wxcvbn,;:=",
        "·1234567890·_ ············ ············ >······?./+",
        "·|·······{}·· ··········[] ············ \\··········",
    ),
    "br": (
        "'1234567890-= qwertyuiop·[ asdfghjkl··] \\zxcvbnm,.;",
        '"··········_+ ···········{ ···········} |·······<>:',
        "············· /?·········· ············ ···········",
    ),
    "ch": (
        "·1234567890'· qwertzuiop·· asdfghjkl··· <yxcvbnm,.-",
        '·+"····/··=?· ············ ············ >·······;:_',
        "·······|····· ··········[] ··········{} \\··········",
    ),
    "colemak": (
        "`1234567890-= qwfpgjluy;[] arstdhneio'\\ ·zxcvbkm,./",
        '~··········_+ ·········:{} ··········"| ········<>?',
    ),
    "de": (
        "·1234567890·· qwertzuiop·+ asdfghjkl··· <yxcvbnm,.-",
        "··\"····/··=?· ············ ···········' >·······;:_",
        "·······{[]}\\· ···········~ ············ |··········",
    ),
    "dk": (
        "·1234567890+· qwertyuiop·· asdfghjkl··' <zxcvbnm,.-",
        '··"····/··=?· ············ ············ >·······;:_',
        "·······{[]}·| ············ ············ \\··········",
    ),
    "dvorak": (
        "`1234567890[] ',.pyfgcrl/= aoeuidhtns-\\ ·;qjkxbmwvz",
        '~··········{} "<>·······?+ ··········_| ·:·········',
    ),
    "es": (
        "·1234567890'· qwertyuiop·+ asdfghjkl··· <zxcvbnm,.-",
        '··"····/··=?· ············ ············ >·······;:_',
        "\\|··········· ··········[] ··········{} ···········",
    ),
    "fr": (
        "···\"'·-·_···= azertyuiop·· qsdfghjklm·· <wxcvbn,;:·",
        "·1234567890·+ ············ ············ >······?./·",
        "····{[|·\\··]} ············ ············ ···········",
    ),
    "gb": (
        "`1234567890-= qwertyuiop[] asdfghjkl;'· \\zxcvbnm,./",
        '··"········_+ ··········{} ·········:·~ |·······<>?',
    ),
    "it": (
        "\\1234567890'· qwertyuiop·+ asdfghjkl··· <zxcvbnm,.-",
        '|·"····/··=?· ············ ············ >·······;:_',
        "············· ··········[] ············ ···········",
        "············· ··········{} ············ ···········",
    ),
    "latam": (
        "|1234567890'· qwertyuiop·+ asdfghjkl·{} <zxcvbnm,.-",
        '··"····/··=?· ············ ··········[] >·······;:_',
        "···········\\· ···········~ ············ ···········",
    ),
    "no": (
        "|1234567890+\\ qwertyuiop·· asdfghjkl··' <zxcvbnm,.-",
        '··"····/··=?· ············ ············ >·······;:_',
        "·······{[]}·· ············ ············ ···········",
    ),
    "pt": (
        "\\1234567890'· qwertyuiop+· asdfghjkl··· <zxcvbnm,.-",
        '|·"····/··=?· ············ ············ >·······;:_',
        "·······{[]}·· ············ ············ ···········",
    ),
    "se": (
        "·1234567890+· qwertyuiop·· asdfghjkl··' <zxcvbnm,.-",
        '··"····/··=?· ············ ············ >·······;:_',
        "·······{[]}\\· ············ ············ |··········",
    ),
}
LAYOUTS["fi"] = LAYOUTS["se"]

LEVELS: tuple[tuple[str, ...], ...] = ((), ("shift",), ("alt_gr",), ("shift", "alt_gr"))

_BESIDE_LEFT_SHIFT = 0x64
_USAGES = [KEYS.get(name, _BESIDE_LEFT_SHIFT) for name in LAYOUTS["us"][0].replace(" ", "")]


class Stroke(NamedTuple):
    modifiers: tuple[str, ...]
    code: int
    """A key, as whoever found it numbers them."""


def find_stroke(shortcut: Shortcut, find: Callable[[str], Stroke | None]) -> Stroke | None:
    """All that goes down for a shortcut that has a key, which `find` looks up by name."""
    assert shortcut.key
    key, modifiers = shortcut.key, shortcut.modifiers
    found = find(key)
    # Where = itself needs shift, shift+= can only mean the plus sign.
    if (
        "shift" in modifiers
        and key in SHIFTED
        and not key.isdigit()
        and (not found or found.modifiers)
    ):
        found, modifiers = find(SHIFTED[key]), tuple(m for m in modifiers if m != "shift")
    return found and Stroke(tuple(dict.fromkeys(modifiers + found.modifiers)), found.code)


def check_layout(layout: str) -> None:
    if layout not in LAYOUTS:
        raise InputError(
            f"There is no layout {layout!r}. Choose from {', '.join(sorted(LAYOUTS))}. With an "
            "alphabet other than the Latin one, choose us."
        )


def hid_stroke(shortcut: Shortcut, layout: str) -> Stroke:
    """What a keyboard must send to a host that has this layout. The code is a HID usage."""
    key = shortcut.key or ""
    # On an AZERTY keyboard a digit needs shift, but ctrl+1 is pressed without it.
    if len(key) != 1 or (key.isdigit() and shortcut.is_command):
        return Stroke(shortcut.modifiers, KEYS.get(key, 0))

    def find(character: str) -> Stroke | None:
        for modifiers, rows in zip(LEVELS, LAYOUTS[layout], strict=False):
            if character in rows:
                return Stroke(modifiers, _USAGES[rows.replace(" ", "").index(character)])
        return None

    if not (stroke := find_stroke(shortcut, find)):
        raise InputError(f"No single keystroke gives {shortcut} in the {layout} layout. Rebind it.")
    return stroke
