from bracelet.synth import Wearer
from support.studio import connect, until


def test_it_shows_when_the_bracelet_waits_and_when_it_listens(window):
    connect(window)
    session, gate = window.session, window.live.gate
    until(lambda: "Listening" in gate.text())
    session.worker.start(session.device.configure(wake_gesture=True, sleep_delay_s=1))
    until(lambda: "Waiting for the wake gesture" in gate.text())

    async def shake():
        await session.device.configure(sleep_delay_s=600)
        await session.device.sleep(0.5)
        assert (await session.device.status()).recognition == "waiting"
        await session.device.simulation.play(Wearer(100).wake().samples)

    session.worker.start(shake())
    until(lambda: "Listening" in gate.text())
