"""A model that reports a grasp as it begins, and its release. docs/grasp.md describes it."""

from bracelet.grasp.detector import Recipe, calibrate, train
from bracelet.grasp.evaluating import Evaluation, cross_validate, evaluate, preview
from bracelet.grasp.movements import Movement, find_movements
from bracelet.grasp.report import write_report
from bracelet.grasp.scoring import Scores
from bracelet.grasp.sensitivity import sensitivity_of, with_sensitivity

__all__ = [
    "Evaluation",
    "Movement",
    "Recipe",
    "Scores",
    "calibrate",
    "cross_validate",
    "evaluate",
    "find_movements",
    "preview",
    "sensitivity_of",
    "train",
    "with_sensitivity",
    "write_report",
]
