import pytest

from bracelet.bodies.simulation import WEARER_SEED
from bracelet.data import GESTURES, write_recording
from bracelet.synth import Wearer
from support.environment import bracelet_json


@pytest.mark.parametrize("board", ["bracelet", "emg"])
def test_the_ten_gestures_arrive_with_a_picture(body, board, tmp_path):
    device = ("--device", body, "--board", board)
    result = bracelet_json("demo", *device, "--speed", "inf", cwd=tmp_path)
    assert result["detected"] == result["expected"] == list(GESTURES)
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")


def test_replay_times_each_detection_from_its_own_file(body, tmp_path):
    wearer = Wearer(WEARER_SEED)
    scripts = {"a.json": wearer.perform(GESTURES[:3]), "b.json": wearer.perform(GESTURES[5:7])}
    for name, script in scripts.items():
        write_recording(script, tmp_path / name)
    found = bracelet_json("replay", *scripts, "--device", body, cwd=tmp_path)["detections"]
    made = [(name, each) for name, script in scripts.items() for each in script.intervals]
    assert [(each["file"], each["label"]) for each in found] == [(n, i.label) for n, i in made]
    for detection, (_, interval) in zip(found, made, strict=True):
        assert detection["time_s"] == pytest.approx(interval.end_s, abs=1)
