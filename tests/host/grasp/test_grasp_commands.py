"""From recordings to a detector on the wrist, as a user goes."""

import pytest

from bracelet.data import load_recording
from bracelet.model import detect, load_model
from support.environment import bracelet_json, run_bracelet

RECIPE = ("--recipe", "grasp", "--grasp", "grasp", "--effort", 0.1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grasps")
    sizes = ("--people", 2, "--takes", 4, "--sittings", 1, "--everyday", 10)
    run_bracelet("synth", "set", "--grasps", "--board", "emg", *sizes, cwd=folder)
    run_bracelet("train", "set", *RECIPE, "--out", "grasp.tflite", cwd=folder)
    return folder


def test_training_writes_a_report_with_the_curve(folder):
    page = (folder / "grasp.html").read_text()
    assert "Missed grasps against needless wakes" in page
    assert "no evidence about real wrists" in page


def test_a_recipe_is_cross_validated_beside_the_published_rule(folder):
    result = bracelet_json("evaluate", "set", *RECIPE, "--baseline", cwd=folder)
    ours, theirs = result["grasp"], result["baseline"]["grasp"]
    assert (ours["grasps"], ours["look_alikes"]) == (theirs["grasps"], theirs["look_alikes"])
    assert (ours["grasps"], ours["look_alikes"]) == (8, 40)
    assert ours["recall"] > ours["look_alikes_taken"]
    assert theirs["recall"] > theirs["look_alikes_taken"]


def test_examples_for_calibration_are_not_scored(folder):
    arguments = ("evaluate", "set/user_01", "--model", "grasp.tflite", "--calibrate")
    figures = bracelet_json(*arguments, 3, cwd=folder)["grasp"]
    assert (figures["grasps"], figures["look_alikes"], figures["recall"]) == (1, 5, 1)
    assert -50 <= figures["latency_ms"] <= 350
    assert "none is left" in run_bracelet(*arguments, 4, status=2, cwd=folder).stderr


def test_a_calibrated_detector_installs_and_replays_as_it_scores(folder):
    arguments = ("set/user_01", "--model", "grasp.tflite", "--out", "mine.tflite")
    run_bracelet("calibrate", *arguments, "--sensitivity", 0.4, cwd=folder)
    device = ("--model", "mine.tflite", "--device", "virtual")
    running = bracelet_json("update", *device, "--board", "emg", cwd=folder)["model"]
    assert running["labels"] == ["grasp", "release"]
    take = min(folder.glob("set/user_01/*_grasp.json"))
    heard = bracelet_json("replay", take, *device, cwd=folder)["detections"]
    scored = detect(load_model(folder / "mine.tflite"), load_recording(take))
    assert [each["label"] for each in heard] == ["grasp", "release"]
    assert [each["time_s"] for each in heard] == pytest.approx([e.time_s for e in scored], abs=0.1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("train set --recipe grasp -o x.tflite", "Add --grasp LABEL"),
        ("train set --grasp grasp --sensitivity 2 -o x.tflite", "sensitivity cannot be 2"),
        ("train set --grasp grasp --network cnn -o x.tflite", "no use for --network"),
        ("evaluate set --model grasp.tflite --grasp push", "grasp is 'grasp'"),
        ("evaluate set --model grasp.tflite --by sitting", "scores a finished model"),
        ("teach push --model grasp.tflite --from set -o x.tflite", "is a grasp detector"),
        ("export set --recipe grasp -o x.npz", "Only `train` and `evaluate`"),
    ],
)
def test_what_makes_no_sense_for_a_detector_is_refused(folder, line, message):
    assert message in " ".join(run_bracelet(*line.split(), status=2, cwd=folder).stderr.split())
    assert not list(folder.glob("x.*"))
