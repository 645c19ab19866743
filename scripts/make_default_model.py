"""Writes the default models, and the recording that emulated sensors play. Run by `make model`.

Name boards to make only their models.
"""

import sys
from pathlib import Path

from bracelet.boards import BOARDS
from bracelet.bodies.simulation import WEARER_SEED
from bracelet.data import GESTURES
from bracelet.files import write_atomically
from bracelet.model.file import default_model_path
from bracelet.model.signals import FRAME
from bracelet.synth import Wearer
from bracelet.training.default_model import train_default_model

APP = Path(__file__).resolve().parents[1] / "app"

for board in sys.argv[1:] or BOARDS:
    train_default_model(board=board).save(default_model_path(board))
performance = Wearer(WEARER_SEED).perform(GESTURES).samples
write_atomically(APP / "src" / "emulation" / "wearer.bin", performance[::FRAME].tobytes())
