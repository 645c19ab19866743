"""Polling a free-running sensor, against a plain model of its registers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bracelet.core import ffi, lib

seeded = settings(derandomize=True, deadline=None, max_examples=30, database=None)
drifts = st.floats(-0.03, 0.03)
starts = st.sampled_from([0, 2**31 - 10**6, 2**32 - 10**6])
seeds = st.integers(0, 99)
COUNT = 3000
SAMPLE = np.dtype([(name, int) for name in ("number", "error_us", "missed", "transfers")])


def noise(rms, seed=0):
    return np.random.default_rng(seed).normal(0, rms, COUNT).round().astype(int)


def poll_sensor(drift, values, delays_us, start_us=0, rate_ppm=0):
    """A row for each sample that is delivered. `drift` may differ from one sample to the next."""
    times_us = np.cumsum(np.broadcast_to(1e6 / 240 / (1 + np.asarray(drift)), len(values)))
    poll, delays_us, rows = ffi.new("struct qb_poll *"), iter(delays_us), []
    lib.qb_poll_start(poll, start_us, rate_ppm, False)
    now_us, read, transfers = 0, -1, 0
    while now_us < times_us[-30]:
        now_us += max((poll.due_us - start_us - now_us + 2**31) % 2**32 - 2**31, 0)
        now_us += next(delays_us, 0)
        newest, clock_us = np.searchsorted(times_us, now_us) - 1, (start_us + now_us) % 2**32
        asked = not poll.blind
        transfers += asked
        if asked and newest == read:
            lib.qb_poll_empty(poll, clock_us)
            continue
        read, transfers = newest, transfers + 1
        if lib.qb_poll_value(poll, clock_us, values[read], asked):
            error_us = (poll.sample_us - start_us - times_us[read] + 2**31) % 2**32 - 2**31
            rows.append((read, error_us, poll.missed, transfers))
    return np.array(rows, SAMPLE)


def jitter(most_us, seed):
    return np.random.default_rng(seed).integers(0, most_us, 2 * COUNT).tolist()


@seeded
@given(drifts, starts, st.booleans(), seeds, st.sampled_from([0, 0.5, 3, 30, 3000]))
def test_every_sample_is_read_once_and_stamped_closely(drift, start_us, trimmed, seed, rms):
    rate_ppm = round(drift * 1e6) * trimmed
    got = poll_sensor(drift, noise(rms, seed), jitter(900, seed), start_us, rate_ppm)
    assert (np.diff(got["number"]) == 1).all()
    assert not got["missed"].any()
    assert np.abs(got["error_us"][200:]).max() < 1500


@pytest.mark.parametrize("drift", [-0.03, 0, 0.03])
def test_a_live_signal_takes_few_transfers_and_a_railed_one_two(drift):
    live, railed = (poll_sensor(drift, noise(rms), jitter(100, 0)) for rms in (15, 0))
    assert live["transfers"][-1] / len(live) <= 1.3
    assert railed["transfers"][-1] / len(railed) <= 2.25


@seeded
@given(seeds, st.sampled_from([0.5, 30]))
def test_a_clock_that_jumps_about_loses_nothing(seed, rms):
    drift = np.random.default_rng(seed).choice([-0.03, 0.03], COUNT // 10).repeat(10)
    got = poll_sensor(drift, noise(rms, seed), jitter(900, seed))
    assert (np.diff(got["number"]) == 1).all()


@seeded
@given(drifts, seeds, st.sampled_from([0, 0.5, 30]))
def test_however_late_the_polls_no_sample_comes_twice_and_misses_are_counted(drift, seed, rms):
    delays_us = np.random.default_rng(seed).exponential(1000, 2 * COUNT).astype(int).tolist()
    got = poll_sensor(drift, noise(rms, seed), delays_us, rate_ppm=round(drift * 1e6))
    skipped = np.diff(got["number"]) - 1
    assert skipped.min() == 0
    assert got["missed"].sum() == pytest.approx(skipped.sum(), rel=0.15)


@seeded
@given(drifts, starts, st.integers(8500, 90_000), st.sampled_from([0, 0.5, 30]))
def test_samples_lost_in_a_stall_are_counted(drift, start_us, stall_us, rms):
    got = poll_sensor(drift, noise(rms), [0] * 900 + [stall_us], start_us, round(drift * 1e6))
    assert got["missed"].sum() >= 1
    assert abs(got["missed"].sum() - (np.diff(got["number"]) - 1).sum()) <= 1


@seeded
@given(drifts, seeds)
def test_polls_stay_on_their_grid_through_delays(drift, seed):
    poll, now_us = ffi.new("struct qb_poll *"), 0
    lib.qb_poll_start(poll, 0, round(drift * 1e6), False)
    for value, delay_us in zip(noise(0.5, seed), jitter(9000, seed), strict=False):
        now_us = max(now_us, poll.due_us) + delay_us
        lib.qb_poll_value(poll, now_us, value, not poll.blind)
        assert poll.due_us % lib.QB_POLL_RETRY_US == 0
