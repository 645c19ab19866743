"""The hum remover, on hum that is made here and not by the simulator."""

import numpy as np
import pytest
from scipy import signal

from bracelet.core import ffi, lib

HARMONICS = (1, 0.15, 0.35, 0.08, 0.15)
SECONDS = 10


def swelling(time_s, depth=0.3):
    return 1 + depth * np.sin(2 * np.pi * 0.3 * time_s)


def hum(time_s, hz, rms=2000, harmonics=HARMONICS, swell=0.3):
    waves = sum(a * np.cos(2 * np.pi * hz * k * time_s + k * k) for k, a in enumerate(harmonics, 1))
    return waves * rms / waves.std() * swelling(time_s, swell)


def sampled(drift, slipping=False):
    """When a sensor took the samples: all of its own, or the nearest to each of another clock's."""
    rows = np.arange(240 * SECONDS)
    return (np.round(rows * (1 + drift)) if slipping else rows) / 240 / (1 + drift)


def remove(counts, rate_hz=240, scale=256):
    """Returns the cleaned counts and the remover."""
    samples = np.clip(np.rint(counts * scale), -(2**23), 2**23 - scale).astype(np.int32)
    state = ffi.new("struct qb_hum *")
    lib.qb_hum_start(state, rate_hz, samples[0])
    start = ffi.from_buffer("int32_t[]", samples)
    for first in range(0, len(samples), rate_hz // 60):
        getattr(lib, f"qb_hum_remove_at_{rate_hz}_hz")(state, start + first)
    return samples / scale, state


def settled(values):
    return values[len(values) // 2 :]


def slow_part(values):
    return settled(signal.sosfilt(signal.butter(4, 20, fs=240, output="sos"), values))


def noise(count=240 * SECONDS, rms=25):
    return np.random.default_rng(0).normal(0, rms, count)


@pytest.mark.parametrize("slipping", [False, True], ids=["own clock", "aligned"])
@pytest.mark.parametrize("drift", [-0.03, 0.02])
@pytest.mark.parametrize("hz", [49.5, 50.5, 59.4, 60.6])
def test_hum_is_found_and_removed_with_its_folded_harmonics(hz, drift, slipping):
    time_s = sampled(drift, slipping)
    cleaned, state = remove(hum(time_s, hz, 4000) + noise())
    assert settled(cleaned).std() < 400
    assert slow_part(cleaned).std() < 150  # the low-pass alone leaves about 550 at 50 Hz
    assert lib.qb_hum_mains_hz(state) == round(hz, -1)
    assert lib.qb_hum_rms(state) / 256 == pytest.approx(4000 * swelling(time_s[-1]), rel=0.1)


@pytest.mark.parametrize("slipping", [False, True], ids=["own clock", "aligned"])
@pytest.mark.parametrize(("hz", "drift"), [(49.5, 0.03), (50.5, 0.03), (60, 0), (59.7, -0.01)])
def test_only_a_harmonic_that_folds_to_near_a_standstill_is_left(hz, drift, slipping):
    cleaned, _ = remove(hum(sampled(drift, slipping), hz, 4000) + noise())
    assert settled(cleaned).std() < 750  # the fifth alone has 560


def test_it_follows_a_move_from_one_mains_to_the_other():
    time_s = sampled(0.01)
    cleaned, state = remove(np.where(time_s < 3, hum(time_s, 50), hum(time_s, 60)) + noise())
    assert cleaned[-480:].std() < 200
    assert lib.qb_hum_mains_hz(state) == 60


@pytest.mark.parametrize("rms", [0, 2000])
def test_movement_passes_unchanged(rms):
    time_s = sampled(0.02)
    movement = 8000 * np.sin(2 * np.pi * 3 * time_s) * np.sin(np.pi * time_s / 2).clip(0) ** 2
    cleaned, _ = remove(movement + hum(time_s, 50, rms) + noise())
    assert slow_part(cleaned - movement).std() < 20 + rms / 20


@pytest.mark.parametrize("level", [-40_000, 20_000])
def test_a_jump_leaves_no_imagined_hum(level):
    cleaned, state = remove(np.where(sampled(0) < 1, level, 0) + noise())
    assert abs(settled(cleaned)).max() < 150
    assert lib.qb_hum_peak(state) / 256 < 50


def test_noise_is_not_called_hum():
    _, state = remove(noise(rms=500))
    assert (lib.qb_hum_rms(state), lib.qb_hum_mains_hz(state)) == (0, 0)


@pytest.mark.parametrize("level", [-29_000, 29_000])
def test_hum_that_is_partly_railed_leaves_the_true_level(level):
    raw = level + hum(sampled(0.02), 50, 4000, swell=0) + noise()
    assert 0.15 < (abs(raw) > 32_767).mean() < 0.3
    cleaned, _ = remove(raw)
    assert np.sqrt(np.mean(settled(cleaned - level) ** 2)) < 400


@pytest.mark.parametrize("hz", [50.2, 59.8])
def test_it_serves_24_bits_at_500_hz(hz):
    time_s = np.arange(500 * SECONDS) / 500
    wanted = noise(len(time_s), 2000)
    cleaned, _ = remove(wanted + hum(time_s, hz, 2_000_000, (1, 0, 0.1), swell=0), 500, 1)
    assert settled(cleaned - wanted).std() < 20_000
