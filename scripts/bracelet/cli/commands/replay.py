"""`bracelet replay`."""

import asyncio
import math
from pathlib import Path
from typing import Annotated

import typer

from bracelet.cli import options, output

app = typer.Typer()


@app.command(rich_help_panel=options.LEARN)
def replay(
    files: Annotated[list[Path], typer.Argument(help="Recordings, or folders of them.")],
    model: options.ModelFile = None,
    device: options.Body = "virtual",
    board: options.Board = None,
    speed: options.Speed = math.inf,
    as_json: options.Json = False,
) -> None:
    """Play recordings to a simulated bracelet, and list the gestures that arrive over BLE.

    Without --board, it is the one that the model, or else the recordings, are for.

    Example: bracelet replay data/user_01 --model mine.tflite --device native_sim
    """
    from bracelet.data import find_recordings, load_recording
    from bracelet.replay import replay

    recordings = [load_recording(path) for path in find_recordings(*files)]
    with output.progress() as progress:
        results = asyncio.run(
            replay(
                recordings, device=device, model=model, speed=speed, board=board, progress=progress
            )
        )
    found = [(r.path, each) for r, all in zip(recordings, results, strict=True) for each in all]
    if as_json:
        output.print_json({"detections": [{**vars(each), "file": path} for path, each in found]})
        return
    for recording, detections in zip(recordings, results, strict=True):
        output.console.print(f"{recording.path}: {len(detections)} detected")
        for detection in detections:
            output.print_gesture(detection)
