"""Flashing through pyOCD, with a fake where the probe would be."""

from collections import defaultdict
from unittest.mock import create_autospec

import pytest
from intelhex import IntelHex
from pyocd.core.helpers import ConnectHelper
from pyocd.core.session import Session
from pyocd.coresight.ap import MEM_AP, AccessPort
from pyocd.coresight.dap import DebugPort

from bracelet.errors import CheckError, DeviceError, InputError, MissingError
from bracelet.flashing import choose_probe, flash, make_plan
from support.environment import bracelet_json

ERASED, SETTINGS = 0xFFFFFFFF, 0xF8000


class Chip:
    """An nRF5340 behind objects that have pyOCD's own signatures."""

    def __init__(self):
        self.words = defaultdict(lambda: ERASED, {SETTINGS: 7, 0x10000: 0})
        self.locked = self.deaf_network = self.released = self.was_reset = False
        self.port = create_autospec(DebugPort, instance=True)
        self.port.read_ap.side_effect = self.read_ap
        self.port.write_ap.side_effect = self.write_ap
        self.memories = [self.memory(0x50039000, 4096), self.memory(0x41080000, 2048)]

    def read_ap(self, address):
        powered = {0: True, 1 << 24: self.released}.get(address, False)
        return 0x40 * (powered and not self.locked)

    def write_ap(self, address, value):
        if address & 0xFF == 4:
            self.words.clear()
            self.locked = False
        self.was_reset = address == 2 << 24

    def memory(self, nvmc, page):
        def write32(address, value):
            self.released |= (address, value) == (0x50005614, 0)
            self.words[address] = value

        def write_block(address, words):
            if self.deaf_network and page == 2048:
                return
            if self.words[nvmc + 0x504] == 2:
                self.words.update(dict.fromkeys(range(address, address + page, 4), ERASED))
            elif self.words[nvmc + 0x504] == 1:
                for number, word in enumerate(words):
                    self.words[address + 4 * number] &= word

        memory = create_autospec(MEM_AP, instance=True)
        memory.write32.side_effect = write32
        memory.read32.side_effect = lambda address: self.words[address]
        memory.write_memory_block32.side_effect = write_block
        memory.read_memory_block8.side_effect = self.read
        return memory

    def read(self, address, size):
        return [self.words[at & ~3] >> 8 * (at & 3) & 0xFF for at in range(address, address + size)]


@pytest.fixture
def chip(monkeypatch, fake_program):
    chip = Chip()
    chip.serials = ["00AB12"]
    session = create_autospec(Session, instance=True)
    session.target.dp = chip.port
    for owner, name, effect in (
        (ConnectHelper, "session_with_chosen_probe", lambda **_: session),
        (
            ConnectHelper,
            "get_all_connected_probes",
            lambda **_: [type("Probe", (), {"unique_id": s}) for s in chip.serials],
        ),
        (AccessPort, "create", lambda port, address: chip.memories[address.apsel]),
    ):
        monkeypatch.setattr(owner, name, create_autospec(getattr(owner, name), side_effect=effect))
    return chip


def test_both_cores_are_written_unlocked_for_good_and_the_settings_kept(make_build, chip):
    flash(plan := make_plan(make_build()), choose_probe())
    merged = IntelHex(str(plan.merged))
    assert len(merged.segments()) == 3
    for start, end in merged.segments():
        assert bytes(chip.read(start, end - start)) == merged.gets(start, end - start)
    assert {chip.words[at] for at in (0x00FF8000, 0x00FF801C, 0x01FF8000)} == {0x50FA50FA}
    assert (chip.words[SETTINGS], chip.was_reset) == (7, True)


def test_a_network_image_that_did_not_take_fails_loudly(make_build, chip):
    chip.deaf_network = True
    with pytest.raises(CheckError, match="network core does not hold its image"):
        flash(make_plan(make_build()), choose_probe())


def test_a_locked_chip_gets_advice_and_only_recover_erases_it(make_build, chip):
    chip.locked, plan = True, make_plan(make_build())
    with pytest.raises(DeviceError, match="--recover"):
        flash(plan, choose_probe())
    assert chip.words[SETTINGS] == 7
    flash(plan, choose_probe(), recover=True)
    assert chip.words[SETTINGS] == ERASED


def test_a_probe_is_chosen_by_its_serial_number(chip):
    chip.serials.append("77")
    assert choose_probe(serial="ab12").serial == "00AB12"
    with pytest.raises(InputError, match="00AB12, 77"):
        choose_probe()
    with pytest.raises(MissingError, match="no probe 5"):
        choose_probe(serial="5")
    with pytest.raises(MissingError, match="found by jlink"):
        choose_probe("jlink")


@pytest.mark.parametrize(
    ("addresses", "message"),
    [
        ({"hci_ipc": 0x20000}, "outside the network"),
        ({"app": 0xFFF00}, "outside the application"),
        ({"app": 0x100}, "overlaps"),
        ({"hci_ipc": None}, "no image for the network core"),
    ],
)
def test_misplaced_images_are_refused(make_build, addresses, message):
    with pytest.raises(InputError, match=message):
        make_plan(make_build(**addresses))


def test_a_dry_run_needs_no_probe(make_build):
    plan = bracelet_json("flash", "--dry-run", "--build-dir", make_build().folder)
    assert [(part["image"], part["start"]) for part in plan["parts"]] == [
        ("app", 0x10000),
        ("net", 1 << 24),
        ("bootloader", 0),
    ]


def test_a_core_that_would_lock_is_reported(make_build, chip):
    chip.words[0x01FF8000] = 0
    with pytest.raises(CheckError, match=r"network core.*will lock at the next reset"):
        flash(make_plan(make_build()), choose_probe())
