"""Training elsewhere: our windows out, and somebody's network in. See docs/networks.md."""

from bracelet.exchange.adopting import Adopted, adopt
from bracelet.exchange.exporting import export_windows
from bracelet.exchange.windows import TrainingWindows, load_windows

__all__ = ["Adopted", "TrainingWindows", "adopt", "export_windows", "load_windows"]
