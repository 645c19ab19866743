"""A whole dataset of simulated wearers."""

import math
from collections.abc import Iterable, Iterator
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from bracelet.data import GESTURES, Added, Recording, add_recordings
from bracelet.errors import InputError
from bracelet.progress import Progress, silent
from bracelet.synth.conditions import Conditions
from bracelet.synth.disturbances import select_disturbances
from bracelet.synth.grasping import REACHES
from bracelet.synth.wearer import Wearer, electrodes_of

MAX_PEOPLE = 500
_EVERYDAY_PART_S = 60.0
_DISTURBED_PART_S = 15.0
_LEFT_SHARE = 0.4
_IDEAL_SHARE = 0.15


def simulate_dataset(
    *,
    people: int = 10,
    takes: int = 12,
    sittings: int = 3,
    everyday_s: float = 180.0,
    seed: int = 0,
    harsh: bool = False,
    conditions: Conditions | None = None,
    disturbances: str | Iterable[str] | None = None,
    leave_out: str | Iterable[str] = (),
    disturbed_s: float = 180.0,
    board: str = "bracelet",
    grasps: bool = False,
    progress: Progress = silent,
) -> Iterator[Recording]:
    """For each person, `takes` of each gesture and `everyday_s` of none, shared among sittings.

    The people are `Wearer(seed)`, `Wearer(seed + 1)` and so on. Every sitting has the given
    `conditions`, or with `harsh` draws its own. Each person also meets `disturbed_s` of the
    `disturbances`, in turn, but for those in `leave_out`: by default all when `harsh`, else none.
    With `grasps`, the takes are of `REACHES` in place of the ten gestures.
    """
    if not 1 <= people <= MAX_PEOPLE:
        raise InputError(f"Cannot simulate {people} people. Choose from 1 to {MAX_PEOPLE}.")
    if seed < 0:
        raise InputError("A simulated wearer's seed must not be negative.")
    if takes < 1 or sittings < 1 or not 0 <= everyday_s < math.inf:
        raise InputError("Takes and sittings must be at least 1, and everyday time at least 0.")
    if not 0 <= disturbed_s < math.inf:
        raise InputError("The time with disturbances must be at least 0.")
    if harsh and conditions:
        raise InputError("Harsh sittings draw their own conditions. Ask for one or the other.")
    if disturbances is None:
        disturbances = "all" if harsh or leave_out else ()
    unwanted = select_disturbances(leave_out)
    kinds = cycle(kind for kind in select_disturbances(disturbances) if kind not in unwanted)
    sittings = min(sittings, takes)
    parts = math.ceil(everyday_s / sittings / _EVERYDAY_PART_S)
    spells = math.ceil(disturbed_s / sittings / _DISTURBED_PART_S)
    for number in range(seed, seed + people):
        for sitting in range(sittings):
            progress("Simulating wearers", (number - seed + sitting / sittings) / people)
            wearer = Wearer(
                number,
                sitting=sitting + 1,
                person=f"user_{number + 1:02}",
                conditions=_harsh(number, sitting, board) if harsh else conditions,
                board=board,
            )
            for _ in range(sitting, takes, sittings):
                yield from map(wearer.reach, REACHES) if grasps else map(wearer.take, GESTURES)
            for _ in range(parts):
                yield wearer.everyday(everyday_s / sittings / parts)
            for kind in islice(kinds, spells):
                yield wearer.everyday(disturbed_s / sittings / spells, kind)


def _harsh(person: int, sitting: int, board: str) -> Conditions | None:
    """A person keeps to one wrist. Some sittings are ideal, so that a model knows those too."""
    left = np.random.default_rng([person, 3]).random() < _LEFT_SHARE
    random = np.random.default_rng([person, 4, sitting])
    if random.random() < _IDEAL_SHARE:
        return Conditions(wrist="left") if left else None
    return Conditions.draw(random, "left" if left else "right", electrodes_of(board))


def synthesize(
    dataset: str | Path,
    *,
    people: int = 10,
    takes: int = 12,
    sittings: int = 3,
    everyday_s: float = 180.0,
    seed: int = 0,
    harsh: bool = False,
    conditions: Conditions | None = None,
    disturbances: str | Iterable[str] | None = None,
    leave_out: str | Iterable[str] = (),
    disturbed_s: float = 180.0,
    board: str = "bracelet",
    grasps: bool = False,
    progress: Progress = silent,
) -> Added:
    """Save `simulate_dataset` in a folder."""
    recordings = simulate_dataset(
        people=people,
        takes=takes,
        sittings=sittings,
        everyday_s=everyday_s,
        seed=seed,
        harsh=harsh,
        conditions=conditions,
        disturbances=disturbances,
        leave_out=leave_out,
        disturbed_s=disturbed_s,
        board=board,
        grasps=grasps,
        progress=progress,
    )
    return add_recordings(recordings, dataset)
