"""Writes the default model, and the recording that emulated sensors play. Run by `make model`."""

from pathlib import Path

from bracelet.bodies.simulation import WEARER_SEED
from bracelet.data import GESTURES
from bracelet.files import write_atomically
from bracelet.model.signals import FRAME
from bracelet.synth import Wearer
from bracelet.training.default_model import train_default_model

APP = Path(__file__).resolve().parents[1] / "app"

train_default_model().save(APP / "model" / "default.tflite")
performance = Wearer(WEARER_SEED).perform(GESTURES).samples
write_atomically(APP / "src" / "emulation" / "wearer.bin", performance[::FRAME].tobytes())
