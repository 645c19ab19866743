"""Device time without its wrap."""

import time

_WRAP_US = 1 << 32


class DeviceClock:
    """Turns 32-bit microseconds into seconds since the device started.

    If the device restarts during a session, time carries on from where it was.
    """

    def __init__(self) -> None:
        self._uptime_us: int | None = None
        self._heard_at_s = 0.0
        self._earlier_runs_us = 0

    def anchor(self, uptime_us: int) -> float:
        """Take in the device's full uptime, which must be done on every new connection."""
        if self._uptime_us is not None and uptime_us < self._uptime_us:
            self._earlier_runs_us += max(self._expected_us(self._uptime_us) - uptime_us, 0)
        self._uptime_us = None
        return self._heard(uptime_us)

    def unwrap(self, time_us: int) -> float:
        if self._uptime_us is None:
            return self._heard(time_us)
        # The host's clock bridges silences longer than a wrap, as between two gestures.
        wraps = round((self._expected_us(self._uptime_us) - time_us) / _WRAP_US)
        return self._heard(time_us + wraps * _WRAP_US)

    def _expected_us(self, last_us: int) -> int:
        return last_us + round((time.monotonic() - self._heard_at_s) * 1e6)

    def _heard(self, uptime_us: int) -> float:
        if self._uptime_us is None or uptime_us > self._uptime_us:  # packets can be seconds late
            self._uptime_us, self._heard_at_s = uptime_us, time.monotonic()
        return (self._earlier_runs_us + uptime_us) / 1e6
