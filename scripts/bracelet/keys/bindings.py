"""Storing a profile on the bracelet, which then acts as a Bluetooth keyboard."""

from collections.abc import Sequence

from bracelet import protocol
from bracelet.client import Bracelet
from bracelet.core import ffi, lib
from bracelet.data.labels import standard_label
from bracelet.errors import DeviceError, InputError
from bracelet.keys.layouts import check_layout, hid_stroke
from bracelet.keys.profiles import Profile
from bracelet.keys.shortcuts import MEDIA_KEYS, MODIFIERS, Shortcut

_ATT_WRITE_HEADER = 3
_MODIFIER_BITS = {name: bit for bit, name in enumerate(MODIFIERS)} | {"alt_gr": 6}


def encode_bindings(profile: Profile, layout: str = "us") -> bytes:
    """The value of the bindings characteristic."""
    if len(profile.bindings) > lib.QB_MAX_LABELS:
        raise InputError(
            f"{profile.name!r} binds {len(profile.bindings)} gestures, and a bracelet holds "
            f"{lib.QB_MAX_LABELS}. Unbind some."
        )
    check_layout(layout)
    items = [
        (lib.qb_bindings_hash(gesture.encode()), *_report_fields(shortcut, layout))
        for gesture, shortcut in profile.bindings.items()
    ]
    return _encode(items)


def _encode(items: Sequence[tuple[int, ...]]) -> bytes:
    bindings = ffi.new("struct qb_bindings *", (lib.QB_BINDINGS_VERSION, len(items), 0, items))
    return protocol.encode(bindings)[: lib.qb_bindings_size(bindings)]


def _report_fields(shortcut: Shortcut, layout: str) -> tuple[int, int, int]:
    if shortcut.key in MEDIA_KEYS:
        return lib.QB_REPORT_MEDIA, 0, MEDIA_KEYS[shortcut.key]
    modifiers, usage = hid_stroke(shortcut, layout)
    return lib.QB_REPORT_KEYBOARD, sum(1 << _MODIFIER_BITS[name] for name in modifiers), usage


async def push_bindings(
    device: Bracelet, profile: Profile, *, layout: str = "us"
) -> tuple[str, ...]:
    """Replace the device's bindings, pairing first if need be.

    `layout`, one of `LAYOUTS`, is the keyboard layout of the phone or computer that gets the keys.
    Returns the bound gestures that its model does not know. They are stored all the same.
    """
    if not profile.bindings:
        raise InputError(f"{profile.name!r} binds no gesture. Add one with `bracelet keys bind`.")
    await _write(device, encode_bindings(profile, layout))
    model = await device.model()
    return tuple(name for name in profile.bindings if not model or name not in model.labels)


async def bind_key(device: Bracelet, gesture: str, keys: str | None, *, layout: str = "us") -> None:
    """Make one gesture send `keys`, or nothing, and keep the device's other bindings."""
    check_layout(layout)
    shortcuts = Profile("").bind(gesture, keys).bindings.values()
    own = lib.qb_bindings_hash(standard_label(gesture).encode())
    value, stored = await device.link.read(protocol.BINDINGS), ffi.new("struct qb_bindings *")
    if lib.qb_bindings_parse(stored, value, len(value)):
        raise DeviceError("The bracelet's bindings cannot be read. Upgrade qvar-bracelet.")
    items: list[tuple[int, ...]] = [
        (item.label_hash, item.report, item.modifiers, item.usage)
        for item in list(stored.items)[: stored.count]
        if item.label_hash != own
    ]
    items += [(own, *_report_fields(shortcut, layout)) for shortcut in shortcuts]
    if len(items) > lib.QB_MAX_LABELS:
        raise InputError(
            f"The bracelet already holds {lib.QB_MAX_LABELS} bindings, which is all it can. "
            "Store fewer with `bracelet keys push`."
        )
    if (changed := _encode(items)) != value:
        await _write(device, changed)


async def _write(device: Bracelet, value: bytes) -> None:
    if (mtu := (await device.status()).mtu) < len(value) + _ATT_WRITE_HEADER:
        raise DeviceError(
            f"This link's MTU is {mtu}, and these bindings need {len(value) + _ATT_WRITE_HEADER}. "
            "Use another adapter, or bind fewer gestures."
        )
    await device.link.write(protocol.BINDINGS, value)
    if value != _encode([]):  # or Linux drops the link before it has seen the keyboard
        device.gatt.stay_connected = True


async def clear_bindings(device: Bracelet) -> None:
    """Remove the device's bindings, so that it is a keyboard no longer."""
    await device.link.write(protocol.BINDINGS, encode_bindings(Profile("")))
