"""One suite of checks for every body: does it behave as a bracelet must?"""

from bracelet.validation.checks import CHECKS
from bracelet.validation.emg_checks import EMG_CHECKS
from bracelet.validation.evidence import ChannelQuality, Check
from bracelet.validation.report import Report, validate

__all__ = ["CHECKS", "EMG_CHECKS", "ChannelQuality", "Check", "Report", "validate"]
