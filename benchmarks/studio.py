"""The live page's frame rate, and how long a gesture takes to become a key. It needs a display.

xvfb-run -s "-screen 0 1366x768x24" python benchmarks/studio.py --screenshots FOLDER
"""

import argparse
import asyncio
import json
import tempfile
import time
from pathlib import Path

import numpy as np
from pynput import keyboard
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication

import bracelet
from bracelet import keys
from bracelet.data import GESTURES, add_recordings
from bracelet.studio.window import Window
from bracelet.synth import Wearer


class Paints(QObject):
    def __init__(self):
        super().__init__()
        self.times_s = []

    def eventFilter(self, _, event):
        if event.type() == QEvent.Type.Paint:
            self.times_s.append(time.monotonic())
        return False


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1e3 * seconds), loop.quit)
    loop.exec()


def live(window):
    window.tabs.setCurrentWidget(window.live)
    wait(4)
    window.live.plot.viewport().installEventFilter(paints := Paints())
    for gesture in ("make_fist", "tap_index_thumb", "wave_left", "circle_right"):
        window.session.worker.start(window.session.perform(gesture))
        wait(2.8)
    steps_s = np.diff(paints.times_s)
    return {
        "frames_per_second": 1 / steps_s.mean(),
        "longest_pause_ms": 1e3 * steps_s.max(),
        "lost_packets": window.session.lost_packets,
    }


def photograph(window, folder):
    def save(name, page):
        window.tabs.setCurrentWidget(page)
        wait(0.2)
        window.grab().save(str(folder / f"{name}.png"))

    folder.mkdir(parents=True, exist_ok=True)
    save("live", window.live)
    save("connect", window.connection)
    save("fit", window.fit)
    save("keys", window.keys)
    window.record.auto.click()
    wait(10)
    save("record", window.record)
    window.record.stop.click()
    wearer = Wearer(7, person="user_01")
    add_recordings(map(wearer.take, GESTURES * 3), window.session.dataset)
    window.train.calibrate.click()
    while not window.train.calibrate.isEnabled():
        wait(0.2)
    save("train", window.train)
    for gesture in GESTURES:
        window.record.gesture.setCurrentText(gesture)
        window.record.drawings.grab().save(str(folder / f"{gesture}.png"))


async def key_delays_ms():
    profile, notified_s, delays_s = keys.Profile("all"), [], []
    for gesture in GESTURES:
        profile = profile.bind(gesture, "f8")
    options = bracelet.SimulationOptions(performing=True, speed=4)
    with keyboard.Listener(on_press=lambda _: delays_s.append(time.monotonic() - notified_s[-1])):
        async with bracelet.connect("virtual", simulation=options) as device:
            device.simulation.air.alter = lambda _, value: (
                notified_s.append(time.monotonic()) or value
            )
            async for _ in keys.send_keys(device.gestures(), profile, keys.Desktop()):
                if len(delays_s) >= 20:
                    break
    return {"key_median_ms": 1e3 * np.median(delays_s), "key_worst_ms": 1e3 * max(delays_s)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshots", type=Path)
    screenshots, application = parser.parse_args().screenshots, QApplication([])
    with tempfile.TemporaryDirectory() as dataset:
        window = Window(Path(dataset), "virtual")
        window.show()
        figures = live(window)
        if screenshots:
            photograph(window, screenshots)
        window.close()
    print(json.dumps(figures | asyncio.run(key_delays_ms()), indent=2))
