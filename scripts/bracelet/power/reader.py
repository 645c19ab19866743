"""What an object reader costs when each grasp wakes it, beside one that is always on."""

import math
from dataclasses import dataclass

from bracelet.core import lib
from bracelet.errors import InputError

PUBLISHED_READER_MA = 60.0
PUBLISHED_DETECTOR_MA = 12.0


@dataclass(frozen=True)
class Reader:
    current_ma: float = PUBLISHED_READER_MA
    """At the battery, while it is enabled."""
    grasps_per_hour: float = 60.0
    """All that wake it, the needless ones too."""
    on_time_s: float = lib.QB_READER_DEFAULT_MS / 1e3

    def __post_init__(self) -> None:
        for name, value in (("current", self.current_ma), ("time on", self.on_time_s)):
            if not 0 < value < math.inf:
                raise InputError(f"The reader's {name} must be above 0, not {value:g}.")
        if not 0 <= self.grasps_per_hour < math.inf:
            raise InputError(f"There cannot be {self.grasps_per_hour:g} grasps an hour.")

    @property
    def duty(self) -> float:
        """Its share of the time. A grasp while it is on only prolongs it; they come at random."""
        return -math.expm1(-self.grasps_per_hour * self.on_time_s / 3600)


@dataclass(frozen=True)
class ReaderEstimate:
    """In mA. The detectors listen all the time, as on an arm that never rests."""

    duty: float
    detector_ma: float
    reader_ma: float
    total_ma: float
    always_on_ma: float
    """The reader alone, with no detector."""
    published_ma: float
    """The same reader and grasps, behind the published detector."""


def estimate_reader(reader: Reader, detector_ma: float) -> ReaderEstimate:
    woken_ma = reader.duty * reader.current_ma
    return ReaderEstimate(
        duty=reader.duty,
        detector_ma=detector_ma,
        reader_ma=woken_ma,
        total_ma=detector_ma + woken_ma,
        always_on_ma=reader.current_ma,
        published_ma=PUBLISHED_DETECTOR_MA + woken_ma,
    )
