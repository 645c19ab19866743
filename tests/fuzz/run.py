"""Builds the core with ASan and UBSan, and feeds its parsers mutated models and commands.

python tests/fuzz/run.py --rounds 5000000 --seed 2
"""

import argparse
import logging
import subprocess
import sys
import tempfile
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS))

from support.models import awkward_models, emg_models, random_model  # noqa: E402
from support.networks import adopted  # noqa: E402

# Between them, they have every operator.
NETWORKS = ("attention", "bottleneck", "causal", "inception", "late_norms", "permuted", "sigmoid")


def fuzz(rounds, seed, folder):
    core, program = TESTS.parent / "app" / "core", folder / "fuzz"
    flags = ["-std=c11", "-O1", "-g", "-Wall", "-Wextra", "-Werror", f"-I{core}/include"]
    flags += ["-DQB_WITH_EMG=1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    subprocess.run(
        ["gcc", *flags, TESTS / "fuzz" / "fuzz.c", *core.glob("*/*.c"), "-o", program], check=True
    )
    models = [random_model(), *awkward_models()[2:], *emg_models(), *map(adopted, NETWORKS)]
    for number, model in enumerate(models):
        model.save(folder / f"{number}.tflite")
    return subprocess.run(
        [program, str(rounds), str(seed), *sorted(folder.glob("*.tflite"))]
    ).returncode


if __name__ == "__main__":
    logging.disable()  # adopting warns that the networks are untrained
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1)
    with tempfile.TemporaryDirectory() as temporary:
        parser.add_argument("--folder", type=Path, default=Path(temporary))
        sys.exit(fuzz(**vars(parser.parse_args())))
