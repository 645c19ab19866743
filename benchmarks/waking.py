"""How often daily life makes the wake gesture, and how often the real one is heard.

python benchmarks/waking.py data/wisdm-watch
"""

import argparse
import json
from collections import Counter
from pathlib import Path

import numpy as np

from bracelet.data import iter_dataset
from bracelet.evaluation.waking import listen
from bracelet.model import detect, load_model
from bracelet.synth import Conditions, Wearer

UNSEEN = range(2000, 2100)
TRIES = 10


def daily_life(folder):
    """On the odd-numbered people: the thresholds were chosen on the others."""
    hours, wakes = 0, Counter()
    for person in sorted(path for path in folder.iterdir() if path.name[-1] in "13579"):
        for recording in iter_dataset(person):
            hours += recording.duration_s / 3600
            wakes[recording.activity] += len(listen(recording).wakes_s)
    return {"hours": hours, "wakes_per_hour": wakes.total() / hours, "wakes": +wakes}


def made_on_purpose():
    """Each try is in a pose of its own. The last figure is for the default model."""
    random, model, delays_s, mistaken = np.random.default_rng(0), load_model(None), [], 0
    for seed in UNSEEN:
        wearer = Wearer(seed, conditions=Conditions(wrist=("left", "right")[seed % 2]))
        for _ in range(TRIES):
            made = wearer.wake(random.normal(size=3))
            delays_s += [at_s - made.intervals[0].end_s for at_s in listen(made).wakes_s]
        mistaken += bool(detect(model, made))
    return {
        "heard": len(delays_s) / (len(UNSEEN) * TRIES),
        "longest_delay_s": max(delays_s),
        "taken_for_a_gesture_if_nothing_masked_it": mistaken / len(UNSEEN),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wisdm", type=Path)
    print(json.dumps(daily_life(parser.parse_args().wisdm) | made_on_purpose(), indent=2))
