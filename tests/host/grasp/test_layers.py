"""Motion decides whether the muscles are sensed at all."""

import numpy as np
import pytest

from bracelet.synth import Wearer
from bracelet.update import update_model

pytestmark = pytest.mark.parametrize("board", ["emg", "bracelet"])


async def sensing(device):
    """Whether the converter runs, or any sensor's QVAR."""
    status = await device.status()
    return any(part.mode == "sampling" for part in (*status.sensors, status.converter) if part)


def worn_by(wearer):
    rest = wearer.rest(2)
    return {"rest": rest.samples, "rest_emg": rest.emg}


async def test_at_rest_only_motion_is_sensed_and_a_reach_wakes_it_in_time(fast, detector, board):
    wearer = Wearer(0, board=board)
    async with fast(board=board, **worn_by(wearer)) as device:
        await update_model(device, detector(board))
        await device.configure(sleep_delay_s=2)
        take = wearer.reach()
        async with device.gestures() as gestures:
            for _ in range(2):
                await device.sleep(5)
                assert not await sensing(device)
                start_s = await device.simulation.play(take.samples, take.emg)
                await device.sleep(take.duration_s + 2)
                taken, released = gestures.drain()
                assert (taken.label, released.label) == ("grasp", "release")
                assert 0 < taken.time_s - start_s - take.intervals[0].start_s < 0.5


@pytest.mark.parametrize("wished", [False, True])
async def test_walking_counts_as_rest_if_the_wearer_wishes(fast, detector, board, wished):
    wearer = Wearer(0, board=board)
    walk = wearer.rest(30)
    walk.samples[:, 2] += (4000 * np.sin(2 * np.pi * 1.8 * np.arange(7200) / 240)).astype(np.int16)
    async with fast(board=board, **worn_by(wearer)) as device:
        await update_model(device, detector(board))
        await device.configure(sleep_delay_s=5, sleep_while_walking=wished)
        async with device.gestures():
            await device.simulation.play(walk.samples, walk.emg)
            await device.sleep(20)
            assert (await device.status()).activity == "walking"
            assert await sensing(device) != wished
