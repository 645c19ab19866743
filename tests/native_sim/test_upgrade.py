"""This firmware on a bracelet that ran the first release, which wrote `v1`: never rewrite that.

storage.bin is its storage partition. phone.json is a host that held it as a keyboard.
"""

import json
from pathlib import Path

from bumble.keys import PairingKeys

from bracelet import connect
from bracelet.update import read_bonds
from support.hosts import Host, perform

V1 = Path(__file__).with_name("v1")
PHONE = json.loads((V1 / "phone.json").read_text())
STORAGE_PARTITION = 0xF8000


async def old_phone(body):
    host = Host(body, body.air.new_device(body.air.new_controller(PHONE["address"])))
    await host.device.power_on()
    for name, keys in PHONE["keys"].items():
        await host.device.keystore.update(name, PairingKeys.from_dict(keys))
    for handle, uuid in reversed(PHONE["table"].items()):
        host.handles[int(uuid[:8], 16)] = int(handle)
    return host


async def test_its_bonds_settings_and_handles_hold_and_hosts_are_told_once(simulate, tmp_path):
    flash = b"\xff" * STORAGE_PARTITION + (V1 / "storage.bin").read_bytes()
    (tmp_path / "flash.bin").write_bytes(flash.ljust(2 << 20, b"\xff"))
    async with simulate(storage=tmp_path) as body:
        phone = await old_phone(body)
        for told in ([b"\x01\x00\xff\xff"], []):
            async with phone.connected():
                await body.sleep(1)
                await perform(body, "make_fist")
            assert (phone.take(0x2A05), phone.keys()) == (told, [4, 0])
        async with connect(body) as device:
            assert (await read_bonds(device)).count == 2
            assert (await device.settings()).sleep_delay_s == 77
            table = {str(c.handle): c.uuid for c in device.gatt.services.characteristics.values()}
    assert PHONE["table"].items() <= table.items()
