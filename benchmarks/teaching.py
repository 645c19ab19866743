"""How well `teach` learns gestures that a model has never met, from a person it has never met.

Each person is held out in turn, with one of three sets of three gestures. In three rounds everybody
meets every set. The person's first examples of those gestures are taught one gesture after another,
with no other recording. The tests are their later ones, all their old gestures, and the daily life
of people who were held out too. A gesture that `teach` refuses is counted, and then added by
`calibrate`, so that refusing flatters nothing. The line for no examples is of the general models,
and its refusals are of gestures that they know.

python benchmarks/teaching.py data/uhh-imu data/wisdm-watch --models build/teaching
"""

import argparse
import json
import time
from collections import Counter, defaultdict
from pathlib import Path

from bracelet.data import load_dataset
from bracelet.evaluation import Evaluation, Protocol
from bracelet.evaluation.protocols import by_repetition
from bracelet.model import load_model
from bracelet.teaching import UnsuitableError, teach
from bracelet.teaching.checks import check_examples
from bracelet.training import calibrate, train
from bracelet.training.examples import find_examples
from bracelet.training.screening import Screened

HELD_OUT = (
    ("left", "bounce_up", "shake_left_right"),
    ("forward", "turn_right", "shake_up_down"),
    ("backward", "bounce_down", "turn_left"),
)


def general_model(seen, held_out, path):
    if not path.exists():
        train([r for r in seen if r.gesture not in held_out], advise=False).model.save(path)
    return load_model(path)


def teach_all(model, examples, refusals):
    for label, recordings in examples.items():
        try:
            model = teach(model, label, recordings)
        except UnsuitableError as error:
            refusals[error.kind] += 1
            model = calibrate(model, recordings).model
    return model


def refusals_of_old(model, recordings):
    """What `teach` says to three examples of each gesture that the model knows."""
    kinds = Counter()
    for recording in filter(lambda r: r.intervals, recordings):
        examples = find_examples([recording], model.channels)[:3]
        try:
            check_examples(model, examples, examples)
            kinds["accepted"] += 1
        except UnsuitableError as error:
            kinds[error.kind] += 1
    return kinds


def measure(recordings, counts, rounds, folder):
    results = defaultdict(lambda: defaultdict(lambda: Evaluation("", "")))
    refusals, times_s = defaultdict(Counter), defaultdict(list)
    for number in range(rounds):
        for fold, (seen, unseen) in enumerate(Protocol().splits(recordings)):
            chosen = (fold + number) % len(HELD_OUT)
            held_out = HELD_OUT[chosen]
            general = general_model(seen, held_out, folder / f"{fold}-{chosen}.tflite")
            old = [r for r in unseen if r.gesture not in held_out]
            results[0]["old"].add(Screened(general), old)
            refusals[0] += refusals_of_old(general, old)
            for count in counts:
                parts = {
                    label: by_repetition([r for r in unseen if r.gesture == label], count)
                    for label in held_out
                }
                start_s = time.process_time()
                examples = {label: earlier for label, (earlier, _) in parts.items()}
                model = Screened(teach_all(general, examples, refusals[count]))
                times_s[count].append((time.process_time() - start_s) / len(held_out))
                results[count]["old"].add(model, old)
                results[count]["new"].add(model, [r for _, later in parts.values() for r in later])
        for count, result in results.items():
            yield {
                "rounds": number + 1,
                "examples": count,
                **{f"{age}_accuracy": each.scores.accuracy for age, each in result.items()},
                **{f"{age}_f1": each.scores.f1 for age, each in result.items()},
                "false_per_hour": result["old"].scores.false_per_hour,
                "taught": len(held_out) * len(times_s[count]),
                "refused": refusals[count],
                "most_processor_s_each": max(times_s[count], default=None),
                "new_f1_by_person": {
                    name: tally.scores().f1 for name, tally in result["new"].people.items()
                }
                if count
                else None,
            }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs=2)
    parser.add_argument("--models", type=Path, required=True, help="keeps the general models")
    parser.add_argument("--examples", type=int, nargs="+", default=[1, 3, 5])
    parser.add_argument("--rounds", type=int, default=len(HELD_OUT))
    arguments = parser.parse_args()
    recordings = load_dataset(*arguments.folders)
    for line in measure(recordings, arguments.examples, arguments.rounds, arguments.models):
        print(json.dumps(line), flush=True)
