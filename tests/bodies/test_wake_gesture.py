"""Listening only after the wake gesture."""

from bracelet import connect
from bracelet.bodies.simulation import WEARER_SEED
from bracelet.synth import Wearer
from support.environment import bracelet_json
from support.hosts import perform


async def test_gestures_count_only_from_the_wake_gesture_until_the_delay_has_passed(simulate):
    shake = Wearer(WEARER_SEED).wake()
    async with simulate() as body:
        async with connect(body) as owner:
            await owner.configure(wake_gesture=True, normal_mode=True, sleep_delay_s=6)
        await body.restart()
        async with (
            connect(body) as device,
            device.listening() as states,
            device.gestures() as heard,
        ):
            assert (await device.settings()).normal_mode
            await perform(body, "make_fist")
            assert (await device.status()).recognition == "waiting"
            assert (states.drain(), heard.drain()) == ([False], [])

            await body.play(shake.samples)
            await perform(body, "make_fist")
            assert (await anext(heard)).label == "make_fist"
            assert [await anext(states), await anext(states)] == [True, False]
            assert not heard.drain()


async def test_whoever_follows_the_state_gets_it_at_once_and_starts_nothing(fast):
    async with fast() as device, device.listening() as states:
        assert await anext(states) is False
        assert (await device.status()).recognition == "unsubscribed"
        async with device.gestures():
            assert await anext(states) is True
            async with device.listening() as later:
                assert await anext(later) is True
        assert await anext(states) is False


def test_the_commands_set_it():
    assert bracelet_json("settings", "--wake-gesture", "-d", "virtual")["wake_gesture"]
    assert bracelet_json("keys", "push", "slides", "--wake-gesture", "-d", "virtual")[
        "wake_gesture"
    ]
