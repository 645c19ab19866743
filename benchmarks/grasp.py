"""The grasp detector and the published rule on unseen people of myo-wrist, over several seeds.

python benchmarks/grasp.py data/myo-emg
"""

import argparse
import json
from collections import defaultdict
from pathlib import Path

from bracelet import grasp
from bracelet.data import load_dataset
from bracelet.evaluation import Protocol
from bracelet.grasp.scoring import Tally

SHAPED_ON = {"myo_10000", "myo_10101", "myo_14478", "myo_21547"}
RECIPES = {"detector": grasp.Recipe("fist"), "published": grasp.Recipe("fist", published=True)}


def measure(recordings, seeds):
    """The counts are summed over the seeds, so each share is their mean."""
    results = defaultdict(lambda: grasp.Evaluation("", ""))
    for name, recipe in RECIPES.items():
        for seed in range(seeds):
            for seen, unseen in Protocol().splits(recordings):
                model = grasp.train(seen, recipe, seed=seed)
                for examples in 0, 3:
                    results[f"{name}, {examples} examples"].add(model, unseen, examples, seed=seed)
    return {name: by_group(result.people) for name, result in results.items()}


def by_group(people):
    groups = {
        "all": set(people),
        "not_shaped_on": set(people) - SHAPED_ON,
        **{person: {person} for person in sorted(people)},
    }
    return {
        name: vars(sum((people[person] for person in group), Tally()).scores())
        for name, group in groups.items()
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("myo", type=Path, help="imported with --emg, or as envelopes")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    print(json.dumps(measure(load_dataset(arguments.myo), arguments.seeds), indent=2))
