import os
import secrets

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from bracelet.bodies import SimulationOptions
from bracelet.studio import session
from bracelet.studio.window import Window


@pytest.fixture
def window(tmp_path, monkeypatch):
    monkeypatch.setitem(os.environ, "QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setattr(session, "SimulationOptions", lambda: SimulationOptions(speed=6))
    monkeypatch.setattr(secrets, "randbits", lambda _: 1)  # how the wearer makes the takes
    application = QApplication.instance() or QApplication([])
    window = Window(tmp_path / "set")
    window.show()
    yield window
    window.close()
    application.processEvents()
    # Left to the garbage collector, it could be destroyed in a later test's thread.
    window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
