"""What `keys push` stores, as hosts with real XKB layouts would read it."""

import struct

import pytest

from bracelet.errors import InputError
from bracelet.keys import LAYOUTS, Profile, load_profile
from bracelet.keys.bindings import encode_bindings
from bracelet.keys.layouts import SHIFTED
from bracelet.keys.shortcuts import KEYS
from support.environment import ROOT, bracelet_json, run_bracelet
from support.xkb import Host

# Linux's code for each HID usage from 0x04 to 0x38, and for each bit of the modifiers.
LINUX_KEYS = dict(
    enumerate(
        map(
            int,
            "30 48 46 32 18 33 34 35 23 36 37 38 50 49 24 25 16 19 31 20 22 47 17 45 21 44 "  # noqa: SIM905
            "2 3 4 5 6 7 8 9 10 11 28 1 14 15 57 12 13 26 27 43 43 39 40 41 51 52 53".split(),
        ),
        0x04,
    )
) | {0x64: 86}
LINUX_MODIFIERS = (29, 42, 56, 125, 97, 54, 100, 126)
CHARACTERS = [name for name in KEYS if len(name) == 1]


def host_with(layout):
    return Host("us", layout) if layout in ("colemak", "dvorak") else Host(layout)


def received(host, layout, keys):
    value = encode_bindings(Profile("").bind("make_fist", keys), layout)
    modifiers, usage = struct.unpack_from("<BH", value, 9)
    held = [code for bit, code in enumerate(LINUX_MODIFIERS) if modifiers >> bit & 1]
    return host.strike(*(code + 8 for code in (*held, LINUX_KEYS[usage])))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_character_arrives_as_itself(layout):
    host = host_with(layout)
    for character in CHARACTERS:
        if character == "`" and layout not in ("us", "gb", "colemak", "dvorak"):
            with pytest.raises(InputError, match="No single keystroke gives `"):
                received(host, layout, character)
        else:
            assert received(host, layout, character)[0] == character
    for letter in filter(str.isalpha, CHARACTERS):
        assert received(host, layout, f"ctrl+{letter}") == (letter, {"ctrl"})


@pytest.mark.parametrize("layout", LAYOUTS)
def test_shift_with_a_symbol_that_needs_a_modifier_gives_its_partner(layout):
    host = host_with(layout)
    for symbol in "-=[]\\;',./":
        if symbol not in LAYOUTS[layout][0]:
            assert received(host, layout, f"shift+{symbol}")[0] == SHIFTED[symbol]


@pytest.mark.parametrize(
    ("layout", "keys", "expected"),
    [
        ("de", "ctrl+shift+z", ("Z", {"ctrl", "shift"})),
        ("de", "ctrl+shift+=", ("+", {"ctrl"})),
        ("de", "ctrl+shift+.", (":", {"ctrl", "shift"})),
        ("fr", "cmd+1", ("&", {"cmd"})),
    ],
)
def test_a_shortcut_is_pressed_as_a_person_would(layout, keys, expected):
    assert received(host_with(layout), layout, keys) == expected


def test_without_a_layout_a_profile_gives_the_positions_that_it_always_did():
    for name, usage in KEYS.items():
        for held, bits in (("", 0), ("shift+", 2), ("ctrl+shift+alt+cmd+", 15)):
            value = encode_bindings(Profile("").bind("make_fist", held + name))
            assert struct.unpack_from("<BH", value, 9) == (bits, usage)
    stored = ROOT / "tests" / "host" / "formats" / "v1"
    value = encode_bindings(load_profile(stored / "keys.toml"))
    assert value == (stored / "flash" / "bindings").read_bytes()


def test_the_command_takes_a_layout_and_refuses_an_unknown_one_before_connecting():
    pushed = bracelet_json("keys", "push", "slides", "-d", "virtual", "--layout", "DE")
    assert pushed["layout"] == "de"
    arguments = ("keys", "push", "music", "-d", "toaster", "--layout", "ru")
    assert "choose us" in run_bracelet(*arguments, status=2).stderr
