import subprocess
import sys

from support.environment import ROOT, need_programs


def test_the_core_survives_mutated_input_under_the_sanitizers(tmp_path):
    need_programs("gcc")
    command = [
        sys.executable,
        ROOT / "tests" / "fuzz" / "run.py",
        "--rounds",
        "20000",
        "--folder",
        tmp_path,
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    from_emg, accepted = (int(line.split()[-1]) for line in result.stdout.splitlines())
    assert from_emg > 100
    assert 1000 < accepted < 19_000, "both sides of the checks are reached"
