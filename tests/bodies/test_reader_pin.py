"""The object reader's pin, with a detector that takes any effort for a grasp."""

import numpy as np
import pytest

from bracelet import Fault, connect, protocol
from bracelet.channels import EMG
from bracelet.controls import CONVERTER
from bracelet.model import Decision, Gate, Metadata, Window
from bracelet.training.network import Network, Shape
from bracelet.training.quantising import export
from bracelet.update import update_model
from bracelet.update.model import commands


@pytest.fixture(scope="module")
def detector():
    random = np.random.default_rng(0)
    window = Window(EMG, ("mv",), 4, 4)
    network = Network.new([Shape(2)], (4, window.width), 2, random)
    network.steps[-1].weights *= 1e-3
    network.steps[-1].biases[0] = 9
    scales = np.tile(np.array([0, 1 << 10], np.int32), (window.width, 1))
    gate, decision = Gate(dict.fromkeys(EMG, 100), 100, 15), Decision((128, 128))
    labels = ("grasp", "release")
    metadata = Metadata(labels, window, gate, decision, scales, grasp=True, steady=True)
    typical = random.integers(-64, 64, (50, 4, window.width), np.int8)
    return export(network.layers(), typical, metadata, {})


def noise(sizes):
    """A second of each size."""
    size = np.repeat(sizes, 500)[:, None]
    return np.random.default_rng(1).normal(0, size, (len(size), len(EMG))).astype(np.int32)


async def clench(body, seconds):
    """Returns when the muscles tense, which is after a second of rest."""
    samples = np.zeros((240 * (seconds + 2), 12), np.int16)
    samples[:, 2] = 16384
    return await body.play(samples, noise([100] + [5000] * seconds + [100])) + 1


async def test_a_grasp_raises_the_pin_for_a_while_with_no_central(simulate, detector):
    async with simulate(board="emg", rest_emg=noise([100])) as body:
        async with connect(body) as device:
            await update_model(device, detector)
        await body.sleep(1)
        start_s = await clench(body, 1)
        await body.sleep(2)
        assert (await body.reader()).high
        await body.sleep(2)
        pin = await body.reader()
    assert (pin.pulses, pin.high) == (1, False)
    assert 0 < pin.rose_s - start_s < 0.35
    assert pin.fell_s - pin.rose_s == pytest.approx(1.5, abs=0.01)


async def test_a_still_hand_that_holds_keeps_the_band_awake_for_the_release(fast, detector):
    async with fast(board="emg", rest_emg=noise([100])) as device:
        await update_model(device, detector)
        async with device.gestures() as gestures:
            await clench(device.simulation, 9)
            grasp = await anext(gestures)
            await device.configure(sleep_delay_s=5)
            release = await anext(gestures)
    assert (grasp.label, release.label) == ("grasp", "release")
    assert release.time_s - grasp.time_s == pytest.approx(9, abs=0.4)


async def test_a_converter_that_dies_ends_the_hold_and_lets_the_band_sleep(fast, detector):
    async with fast(board="emg", rest_emg=noise([100])) as device:
        await update_model(device, detector)
        async with device.gestures() as gestures:
            await clench(device.simulation, 50)
            grasp = await anext(gestures)
            await device.simulation.set_fault(CONVERTER, Fault.ABSENT)
            failed_s = await device.simulation.time_s()
            release = await anext(gestures)
            await device.configure(sleep_delay_s=5)
            await device.sleep(7)
            status = await device.status()
        assert not (await device.simulation.reader()).high
    assert (grasp.label, release.label) == ("grasp", "release")
    assert release.time_s < failed_s + 0.5
    assert status.sensors[0].mode == "watching"


async def test_an_update_stops_the_detector_though_no_central_asked_for_it(fast, detector):
    async with fast(board="emg", rest_emg=noise([100])) as device:
        await update_model(device, detector)
        await device.sleep(1)
        assert (await device.status()).converter.mode == "sampling"
        await device.link.write(protocol.UPDATE, next(commands(detector.content, 247)))
        await device.sleep(0.2)
        assert (await device.status()).converter.mode == "off"
