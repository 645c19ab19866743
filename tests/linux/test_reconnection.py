"""A link that breaks."""

import pytest
from bumble.profiles.device_information_service import DeviceInformationService
from linux.owner import bind_keys

from bracelet.bodies.virtual import table

pytestmark = pytest.mark.asyncio(loop_scope="session")


@pytest.mark.parametrize("fault", ["out_of_range", "keyboard_restarted", "updated"])
async def test_after_a_reconnection_each_gesture_arrives_once(
    nearby, computer, terminal, monkeypatch, fault
):
    keyboard = fault == "keyboard_restarted"
    async with nearby(bind_keys if keyboard else None, performing=True, speed=2) as body:
        if fault != "out_of_range":
            await computer.pair()
        async with terminal.start("watch") as watch:
            await watch.until("%")
            if fault == "updated":  # every handle after this service moves
                monkeypatch.setattr(table, "_device_information", DeviceInformationService)
            body.air.cut() if fault == "out_of_range" else await body.restart()
            while computer.adapter.connections < 2:
                await watch.until("%")
            for _ in range(2):
                await watch.until("%")
            watch.interrupt()
            gestures = (await watch.result())["gestures"]
    times = [gesture["time_s"] for gesture in gestures]
    assert times == sorted(set(times))
    assert [gesture["lost"] for gesture in gestures] == [0] * len(gestures)


async def test_a_first_link_that_breaks_early_does_not_hide_it(nearby, computer, terminal):
    async with nearby():
        computer.adapter.cut_after = 4
        assert (await terminal.run("info"))["name"] == "QVAR Bracelet"
        assert computer.adapter.connections == 2
