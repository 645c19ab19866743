"""Taking hold of something, and movements that begin as that does."""

import numpy as np

from bracelet.errors import InputError
from bracelet.synth.motion import (
    DEVIATION,
    FINGERS,
    HAND,
    INDEX,
    LITTLE,
    MIDDLE,
    PITCH,
    RING,
    ROLL,
    THUMB,
    WRIST,
    YAW,
    Array,
    Movement,
    Stroke,
    trace,
)
from bracelet.synth.scene import Random

_HELD = {
    "grasp": {**dict.fromkeys(FINGERS, 0.95), THUMB: 0.85, WRIST: -0.25},
    "reach": {**dict.fromkeys(HAND, -0.4)},
    "push": {WRIST: -0.8, **dict.fromkeys(FINGERS, -0.2)},
    "press": {INDEX: 0.6, MIDDLE: 0.3, RING: 0.3, LITTLE: 0.3, WRIST: 0.2},
    "scoop": {WRIST: 0.7, ROLL: -0.5, **dict.fromkeys(FINGERS, 0.25)},
    "wipe": {DEVIATION: 0.7, YAW: 0.2, THUMB: 0.2},
}
_HOLDING = (0.0, 0.15, 0.82, 1.0)
_REACHING = (0.0, 0.25, 0.78, 1.0)
_ARRIVAL = 0.2  # of the whole reach: the hand sets to work just before the arm stops

REACHES = tuple(_HELD)
"""A grasp, and its look-alikes."""


def reach_out(purpose: str, pace: float, reach: Array, random: Random) -> tuple[Array, slice]:
    """The arm goes out, the hand acts, holds and lets go, and the arm comes back.

    With the rows in which the hand acts.
    """
    if purpose not in _HELD:
        raise InputError(f"{purpose!r} is not one of: {', '.join(REACHES)}.")
    towards = {
        PITCH: random.uniform(-0.5, -0.15),
        YAW: random.uniform(-0.4, 0.4),
        ROLL: random.uniform(-0.2, 0.6),
        **dict.fromkeys(HAND, -0.1),
    }
    motion = trace(Movement(3.2, (Stroke(towards, _REACHING),)), pace, reach, random)
    act = trace(Movement(1.7, (Stroke(_HELD[purpose], _HOLDING),)), pace, reach, random)
    start = round(_ARRIVAL * len(motion))
    motion = np.pad(motion, ((0, max(start + len(act) - len(motion), 0)), (0, 0)))
    motion[start : start + len(act)] += act * random.lognormal(0, 0.15)
    return motion, slice(start, start + len(act))
