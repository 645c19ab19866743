"""The checks. Each returns what it found, and raises `Failed` if that is wrong."""

import itertools
import math

import numpy as np

from bracelet import channels as ch
from bracelet import protocol
from bracelet.client import Packet
from bracelet.core import lib
from bracelet.model import self_test_outputs
from bracelet.model.interpreter import same_outputs
from bracelet.validation.evidence import Evidence, Failed, none_of, unless
from bracelet.validation.observing import SELF_TEST_SEEDS

_RATE_TOLERANCE = 0.04
_JITTER_S = 0.005
_RAILED_SHARE = 0.01
_NOISE_LIMITS_LSB = {
    **dict.fromkeys(ch.ACC, 0.03 * ch.LSB_PER_G),
    **dict.fromkeys(ch.GYRO, 5 * ch.LSB_PER_DPS),
    **dict.fromkeys(ch.QVAR, 3 * max(ch.PROTOTYPE_NOISE_LSB)),
}
_GRAVITY_TOLERANCE_G = 0.08


def advertising(e: Evidence) -> str:
    heard = next((each for each in e.seen.advertisers if each.address == e.seen.address), None)
    if not heard or not heard.name:
        raise Failed("not heard in time, with its name and the gesture service")
    return f"{heard.name}, {heard.signal}"


def gatt_table(e: Evidence) -> str:
    wanted = {protocol.LABEL: protocol.GESTURE_SERVICE} | {
        uuid: protocol.QVAR_SERVICE if name in ch.QVAR else protocol.IMU_SERVICE
        for name, uuid in protocol.STREAMS.items()
    }
    for uuid, service in wanted.items():
        found, properties = e.seen.table.get(uuid, ("", []))
        if found != service or "notify" not in properties:
            raise Failed(f"{uuid} is missing, in another service, or does not notify")
    return f"all {len(wanted)} characteristics of the three services"


def mtu(e: Evidence) -> str:
    if not e.seen.statuses:
        return unless(not e.seen.packets, "known only by whether packets arrive whole")
    agreed = e.seen.statuses[-1].mtu
    return unless(agreed < lib.QB_STREAM_MIN_MTU, f"{agreed}; streams need {lib.QB_STREAM_MIN_MTU}")


def sensors(e: Evidence) -> str:
    for number, (before, after) in enumerate(
        zip(*(s.sensors for s in e.seen.statuses), strict=True)
    ):
        if after.health not in ("ok", "not_fitted"):
            raise Failed(f"sensor {number} is {after.health}")
        if after.recoveries != before.recoveries:
            raise Failed(f"sensor {number} had to be restarted")
    e.require_streams()
    return f"{len(e.packets)} channels stream"


def packet_layout(e: Evidence) -> str:
    if e.seen.wrong_sizes:
        raise Failed(f"packets of {sorted(e.seen.wrong_sizes)} bytes, not 64")

    def disordered(name: str) -> bool:
        return any(not 0 < step_s < 10 for step_s in np.diff([p.time_s for p in e.packets[name]]))

    return none_of(e, disordered, "timestamps do not advance", "64 bytes, with advancing times")


def sample_rate(e: Evidence) -> str:
    rates = [quality.rate_hz for quality in e.quality.values()] or [0]
    return none_of(
        e,
        lambda name: not abs(e.quality[name].rate_hz / ch.SAMPLE_RATE_HZ - 1) <= _RATE_TOLERANCE,
        f"over {_RATE_TOLERANCE:.0%} from {ch.SAMPLE_RATE_HZ} Hz",
        f"{min(rates):.1f} to {max(rates):.1f} Hz",
    )


def cadence(e: Evidence) -> str:
    limit_s = _JITTER_S + _RATE_TOLERANCE * protocol.PACKET_PERIOD_S

    def uneven(name: str) -> bool:
        steps_s = [
            b.time_s - a.time_s for a, b in itertools.pairwise(e.packets[name]) if not b.lost
        ]
        return not steps_s or max(abs(s - protocol.PACKET_PERIOD_S) for s in steps_s) > limit_s

    return none_of(e, uneven, "not every 125 ms", f"every 125 ± {1e3 * limit_s:.0f} ms")


def loss(e: Evidence) -> str:
    e.require_streams()
    lost = sum(packet.lost for packet in e.seen.packets)
    before, after = [status.samples_missed for status in e.seen.statuses] or [0, 0]
    detail = f"{lost} of {lost + len(e.seen.packets)} packets, and {after - before} samples, lost"
    return unless(lost or after != before, detail)


def alignment(e: Evidence) -> str:
    """Packets are sent as they fill, so on one time base their last samples come in order."""
    e.require_streams()

    def end_s(packet: Packet) -> float:
        return packet.time_s + (protocol.PACKET_SAMPLES - 1) / e.quality[packet.channel].rate_hz

    ends_s = np.array([end_s(packet) for packet in e.seen.packets])
    apart_s = float((np.maximum.accumulate(ends_s) - ends_s).max())
    return unless(not apart_s <= 1 / lib.QB_FRAME_RATE_HZ, f"{1e3 * apart_s:.1f} ms apart at most")


def stuck(e: Evidence) -> str:
    return none_of(
        e, lambda name: not e.quality[name].noise_lsb, "constant", "every channel varies"
    )


def railed(e: Evidence) -> str:
    def at_limit(name: str) -> bool:
        return bool(np.mean(np.abs(e.samples[name].astype(int)) >= 32_700) > _RAILED_SHARE)

    return none_of(e, at_limit, "at the end of the range", "none at the end of its range")


def noise(e: Evidence) -> str:
    return none_of(
        e,
        lambda name: e.quality[name].noise_lsb > _NOISE_LIMITS_LSB[name],
        "noisy, or moved",
        f"QVAR under {_NOISE_LIMITS_LSB[ch.QVAR[0]]:.0f} LSB RMS, and the IMU still",
    )


def gravity(e: Evidence) -> str:
    if not e.samples.keys() >= set(ch.ACC):
        raise Failed("no acceleration")
    size_g = math.hypot(*(e.samples[name].mean() for name in ch.ACC)) / ch.LSB_PER_G
    return unless(abs(size_g - 1) > _GRAVITY_TOLERANCE_G, f"{size_g:.3f} g at rest")


def reconnection(e: Evidence) -> str:
    return unless(e.seen.reconnection_error, e.seen.reconnection_error or "it streams again")


def model_self_test(e: Evidence) -> str:
    if not e.seen.model:
        raise Failed("the bracelet has no model that it can run")
    if e.seen.model.crc32 != e.model.native.crc32:
        raise Failed(
            f"it runs another model, {e.seen.model.crc32:08x}: name that file with --model"
        )
    equal = sum(
        same_outputs(outputs, self_test_outputs(e.model, seed))
        for seed, outputs in zip(SELF_TEST_SEEDS, e.seen.outputs, strict=True)
    )
    total = len(SELF_TEST_SEEDS)
    return unless(equal < total, f"{equal} of {total} outputs equal this computer's")


CHECKS = {
    check.__name__: check
    for check in (
        *(advertising, gatt_table, mtu, sensors, packet_layout, sample_rate, cadence, loss),
        *(alignment, stuck, railed, noise, gravity, reconnection, model_self_test),
    )
}
