"""The EMG converter's samples: their times, and the frames that they go into."""

from itertools import pairwise

import pytest

from bracelet.core import ffi, lib

EMG, MIXED = lib.QB_EMG_CHANNELS, lib.QB_EMG_CHANNELS | lib.QB_ACC_CHANNELS
NEAR_THE_WRAP_US = 2**32 - 1_000_000


def ticks(rate_hz, seconds, drift=0.0):
    return [round(n * 1e6 / rate_hz / (1 + drift)) for n in range(round(seconds * rate_hz))]


def frames(channels, emg_us, imu_us=(), *, start_us=0, unread=range(0), gain=6, value=None):
    """Each frame's rows, or None where it has no EMG. A row is its sample's number."""
    aligner, others = ffi.new("struct qb_emg_aligner *"), ffi.new("struct qb_aligner *")
    frame, got = ffi.new("struct qb_frame *"), []
    events = [(t, "emg", n) for n, t in enumerate(emg_us) if t is not None]
    events += [(t, "imu", 0) for t in imu_us]
    events += [(t, "take", 0) for t in range(0, max(events)[0], 16_000) if t not in unread]
    for time_us, kind, number in sorted(events):
        now_us = (start_us + time_us) % 2**32
        if kind == "emg":
            fields = (now_us, 4 * (number == 100), [value or number] * 8)
            lib.qb_emg_aligner_put(aligner, ffi.new("struct qb_emg_sample *", fields), gain)
        elif kind == "imu":
            lib.qb_aligner_put(others, 0, ffi.new("struct qb_sample *", (now_us, 0x47)))
        while kind == "take" and lib.qb_emg_aligner_take(aligner, others, now_us, channels, frame):
            rows = None
            if frame.channels & EMG:
                assert frame.channels == channels
                rows = [frame.emg.samples[row][7] for row in range(frame.emg.count)]
                assert value or frame.emg.leads_off == 4 * (100 in rows)
            got.append(rows)
    return got


def runs(got):
    """The rows of each unbroken run of frames."""
    found = [[]]
    for rows in got:
        found[-1].extend(rows) if rows else found.append([])
    return [run for run in found if run]


def unbroken(rows):
    return all(b - a == 1 for a, b in pairwise(rows))


@pytest.mark.parametrize("channels", [EMG, MIXED])
def test_frames_hold_the_rows_that_a_recording_gives_them(channels):
    got = frames(channels, ticks(500, 3), ticks(240, 3) * (channels == MIXED))
    assert len(got) > 175
    assert got == [list(range(f * 25 // 3, (f + 1) * 25 // 3)) for f in range(len(got))]


@pytest.mark.parametrize(("emg", "imu"), [(0.02, -0.03), (-0.02, 0.03), (0.001, 0)])
def test_every_sample_is_in_one_frame_whatever_the_clocks(emg, imu):
    got = frames(MIXED, ticks(500, 11, emg), ticks(240, 10, imu), start_us=NEAR_THE_WRAP_US)
    (run,) = runs(got)
    assert unbroken(run)
    assert len(run) > 4600
    assert {len(rows) for rows in got if rows} <= {7, 8, 9}


def test_a_sample_that_the_leading_sensor_missed_breaks_nothing():
    imu = ticks(240, 2)
    for missed in range(100, 112):
        (run,) = runs(frames(MIXED, ticks(500, 2), imu[:missed] + imu[missed + 1 :]))
        assert unbroken(run)


@pytest.mark.parametrize("channels", [EMG, MIXED])
@pytest.mark.parametrize(("missed", "pieces"), [(1, 1), (2, 2), (300, 2)])
def test_one_missed_sample_is_bridged_and_more_are_a_break(channels, missed, pieces):
    emg = ticks(500, 2)
    emg[300 : 300 + missed] = [None] * missed
    found = runs(frames(channels, emg, ticks(240, 2)))
    assert [unbroken(run) for run in found] == [True] * pieces
    assert found[-1][-1] > 970


@pytest.mark.parametrize("channels", [EMG, MIXED])
def test_a_reader_that_was_held_up_gets_a_break(channels):
    found = runs(frames(channels, ticks(500, 2), ticks(240, 2), unread=range(500_000, 900_000)))
    assert [unbroken(run) for run in found] == [True, True]


def test_samples_from_before_anyone_listened_make_no_frame():
    assert frames(EMG, ticks(500, 1), ticks(240, 2), unread=range(1_100_000)) == []


@pytest.mark.parametrize(
    ("gain", "raw", "counts"), [(12, -1000, -500), (1, 1000, 6000), (1, 2**22, 2**23 - 1)]
)
def test_frames_count_at_one_gain(gain, raw, counts):
    assert set(*runs(frames(EMG, ticks(500, 0.2), gain=gain, value=raw))) == {counts}


def timed(signalled_us):
    clock = ffi.new("struct qb_emg_clock *")
    for time_us in signalled_us:
        sample_us = lib.qb_emg_clock_sample(clock, (NEAR_THE_WRAP_US + time_us) % 2**32)
        yield (sample_us - NEAR_THE_WRAP_US) % 2**32, clock.missed


@pytest.mark.parametrize("drift", [-0.03, 0, 0.03])
def test_times_follow_the_converter_and_not_a_late_interrupt(drift):
    true = ticks(500, 3, drift)
    signalled = [t + -t % 31 + 1500 * (n % 50 == 49) for n, t in enumerate(true)]
    times, missed = zip(*timed(signalled), strict=True)
    assert times == pytest.approx(true, abs=250)
    assert not any(missed)


@pytest.mark.parametrize("missed", [1, 2, 44])
def test_missed_samples_are_counted(missed):
    true = ticks(500, 1, 0.002)
    del true[100 : 100 + missed]
    times, counts = zip(*timed(true), strict=True)
    assert (list(times), sum(counts)) == (true, missed)
