import time

import pytest

from bracelet.client.clock import DeviceClock
from bracelet.client.status import parse_status
from bracelet.errors import DeviceError

FIRST_RELEASE_BYTES = 284


def test_the_first_releases_shorter_status_is_read_and_a_cut_one_is_not():
    status = parse_status(b"\x01" + bytes(FIRST_RELEASE_BYTES - 1))
    assert (status.centrals, status.backlog, status.updater) == (1, 0, "nobody")
    with pytest.raises(DeviceError, match="283 bytes"):
        parse_status(bytes(FIRST_RELEASE_BYTES - 1))


def test_late_packets_do_not_hide_a_restart_or_turn_time_back(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    clock = DeviceClock()
    clock.anchor(6_000_000)
    assert clock.unwrap(1_000_000) == 1
    assert clock.anchor(2_000_000) == 6
