"""Measuring current with a Power Profiler Kit II, reading its captures, and estimating without."""

from bracelet.power.captures import analyze
from bracelet.power.estimating import Estimate, day_ma, estimate, prototype_estimates
from bracelet.power.meter import Meter
from bracelet.power.phases import STATES, bring_into
from bracelet.power.plan import Phase, Plan, load_plan
from bracelet.power.reader import Reader, ReaderEstimate, estimate_reader
from bracelet.power.results import PhaseResult
from bracelet.power.session import run_plan
from bracelet.power.tally import Measurement

__all__ = [
    "STATES",
    "Estimate",
    "Measurement",
    "Meter",
    "Phase",
    "PhaseResult",
    "Plan",
    "Reader",
    "ReaderEstimate",
    "analyze",
    "bring_into",
    "day_ma",
    "estimate",
    "estimate_reader",
    "load_plan",
    "prototype_estimates",
    "run_plan",
]
