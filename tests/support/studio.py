"""Driving the studio's window as a user would.

The bracelet and the training run in other threads, and a busy machine can hold this one up for any
time. So a test waits only for states that last, and acts on a passing one from inside its thread.
"""

import time

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

PATIENCE_S = 240


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.005)


def click(button):
    until(button.isEnabled)
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def connect(window, device="virtual", board="bracelet"):
    window.connection.board.setCurrentText(board)
    window.connection.device.setCurrentText(device)
    click(window.connection.toggle)
    until(lambda: window.connection.sensors.rowCount() > 0)


def let_pass(window, seconds):
    """Of the bracelet's time. By then, the window has shown all that happened meanwhile."""
    passed = []
    window.session.worker.start(window.session.device.sleep(seconds), lambda: passed.append(True))
    until(lambda: passed)


def texts_of(label):
    """Every text that it shows from now on, however briefly."""
    texts, show = [], label.setText
    label.setText = lambda text: (texts.append(text), show(text))
    return texts
