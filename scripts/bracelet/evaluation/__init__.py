"""Scoring models and recipes on people and sittings that they have not seen."""

from bracelet.evaluation.protocols import SPLITS, Protocol
from bracelet.evaluation.report import write_report
from bracelet.evaluation.running import (
    Evaluation,
    count_wakes,
    cross_validate,
    evaluate,
    preview,
    preview_calibration,
    sweep_channels,
)
from bracelet.evaluation.scoring import Scores, Tally, match_events

__all__ = [
    "SPLITS",
    "Evaluation",
    "Protocol",
    "Scores",
    "Tally",
    "count_wakes",
    "cross_validate",
    "evaluate",
    "match_events",
    "preview",
    "preview_calibration",
    "sweep_channels",
    "write_report",
]
