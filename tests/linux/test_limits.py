"""Whatever falls silent, a command ends and says so. These wait for real time limits."""

import pytest
from linux.owner import MODEL

pytestmark = pytest.mark.asyncio(loop_scope="session")


async def test_a_bracelet_that_connects_and_says_nothing(nearby, computer, terminal):
    async with nearby():
        computer.adapter.deaf = True
        assert "would not connect (timed out)" in await terminal.error("info")


async def test_a_bluetooth_service_that_hangs(computer, terminal):
    await computer.shell("kill -STOP $(pidof bluetoothd)")
    try:
        assert "it does not answer" in await terminal.error("scan")
    finally:
        await computer.shell("kill -CONT $(pidof bluetoothd)")


async def test_a_link_that_breaks_during_a_request_is_no_refusal(nearby, computer, terminal):
    async with nearby():
        await computer.pair()
        await computer.disconnect()
        async with terminal.start("update", "--model", MODEL) as update:
            await update.until("Sending the model")
            computer.adapter.cut_after = 0
            assert "stopped answering (the link was lost)" in (await update.result(2))["error"]
