"""A model on simulated wearers that it has not met, through hum, bad electrodes and disturbances.

python benchmarks/signals.py [--model mine.tflite | --features mav,mv,wl,d1,d2]
"""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from bracelet.data import GESTURES, Recording
from bracelet.evaluation import Tally
from bracelet.model import Model, detect, load_model
from bracelet.synth import Conditions, Wearer
from bracelet.training import choose_recipe
from bracelet.training.default_model import LEFT_OUT, train_default_model

FIRST_WEARER = 5000
MOST_FALSE_PER_HOUR = 5
SPELL_S = 30

# For each wearer's number, the conditions; and the least event F1.
CASES = {
    "Clean": (lambda n: None, 0.99),
    "Clean, left wrist": (lambda n: Conditions(wrist="left"), 0.95),
    "Hum of 2,000 LSB at 50 Hz": (lambda n: humming(n, 2000, mains_hz=50), 0.95),
    "Hum of 2,000 LSB at 60 Hz": (lambda n: humming(n, 2000, mains_hz=60), 0.95),
    "Hum of 4,000 LSB": (lambda n: humming(n, 4000), 0.9),
    "One channel loose": (lambda n: Conditions(loose=(n % 6,)), 0.9),
    "One channel railed": (lambda n: Conditions(railed=(n % 6,)), 0.9),
    "One channel flat": (lambda n: Conditions(flat=(n % 6,)), 0.9),
    "One loose, and hum of 2,000 LSB": (lambda n: humming(n, 2000, loose=(n % 6,)), 0.9),
}


def humming(number: int, lsb: float, **more: object) -> Conditions:
    """Half the wearers have their clocks aligned by slipping samples, as on the wrist."""
    return Conditions(hum_lsb=lsb, slipping=bool(number // 6 % 2), **more)


def event_f1(model: Model, wearers: Iterable[Wearer]) -> float:
    tally = Tally()
    for wearer in wearers:
        stream = wearer.perform(GESTURES * 2)
        tally.add_stream(stream.intervals, detect(model, stream))
    return tally.scores().f1


def disturbed(kind: str, numbers: range) -> Iterable[Recording]:
    """A third of the wearers each with no hum, some hum and much."""
    for number in numbers:
        conditions = humming(number, (0, 500, 2000)[number % 3], charge_lsb=500)
        yield from (
            Wearer(number, sitting=s, conditions=conditions).everyday(SPELL_S, kind) for s in (1, 2)
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path)
    parser.add_argument("--features", help="first train the default model on these")
    parser.add_argument("--people", type=int, default=36)
    arguments = parser.parse_args()
    if arguments.features:
        model = train_default_model(choose_recipe(features=arguments.features))
    else:
        model = load_model(arguments.model)
    numbers = range(FIRST_WEARER, FIRST_WEARER + arguments.people)
    met = True
    for name, (conditions, least) in CASES.items():
        f1 = event_f1(model, (Wearer(n, conditions=conditions(n)) for n in numbers))
        print(f"| {name} | {least:.2f} | {f1:.3f} |", flush=True)
        met &= f1 >= least
    hours = len(numbers) * 2 * SPELL_S / 3600
    false = {
        kind: sum(len(detect(model, r)) for r in disturbed(kind, numbers)) for kind in LEFT_OUT
    }
    rate = sum(false.values()) / hours / len(LEFT_OUT)
    print(f"| False detections an hour | {MOST_FALSE_PER_HOUR} | {rate:.1f} |")
    print(f"In {hours:.1f} hours of each:", ", ".join(f"{k} {n}" for k, n in false.items()))
    return int(not met or rate >= MOST_FALSE_PER_HOUR)


if __name__ == "__main__":
    sys.exit(main())
