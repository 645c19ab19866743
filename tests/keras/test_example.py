"""The example, with the real Keras and converter. `make test-keras` installs them and runs it."""

import os
import subprocess

import bracelet
from bracelet.model import load_model
from bracelet.update import update_model
from support.environment import ROOT, bracelet_json, run_bracelet
from support.graphs import wheel_outputs


async def test_the_example_ends_in_a_model_that_recognises_a_new_wearer(tmp_path, simulate):
    data, windows = tmp_path / "data", tmp_path / "windows.npz"
    theirs, ours = tmp_path / "keras.tflite", tmp_path / "mine.tflite"
    run_bracelet("synth", data, "--people", 5, "--takes", 5)
    new = sorted(folder for folder in data.iterdir() if folder.is_dir())[-1]
    run_bracelet("export", data, "--without", new.name, "--effort", 0.5, "--out", windows)
    example = [os.environ["KERAS_PYTHON"], ROOT / "examples" / "train_in_keras.py"]
    subprocess.run([*example, windows, theirs], check=True)

    report = bracelet_json("adopt", theirs, "--windows", windows, "--out", ours)
    assert {"MAX_POOL_2D", "DEPTHWISE_CONV_2D", "MEAN"} <= set(report["operators"])
    assert report["held_out_s"] > 0
    tested = bracelet_json("evaluate", new, "--model", ours)
    assert tested["accuracy"] > 0.7

    model = load_model(ours)
    async with simulate() as body, bracelet.connect(body) as device:
        await update_model(device, model)
        for seed in range(20):
            assert (await device.self_test(seed)).tobytes() == wheel_outputs(
                theirs.read_bytes(), seed
            )
