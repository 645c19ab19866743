"""Flashing through nrfutil and J-Link Commander, with programs that stand in for them."""

import json
import sys
from unittest.mock import MagicMock

import pytest

from bracelet.errors import CheckError, DeviceError
from bracelet.flashing import TOOLS, choose_probe, flash, jlink, make_plan

# Both programs keep the chip in one file. Addresses are from Nordic's register descriptions.
CHIP = """
import atexit, json, os, re
from intelhex import IntelHex
chip = json.load(open(os.environ["CHIP"]))
atexit.register(lambda: json.dump(chip, open(os.environ["CHIP"], "w")))

def read(at):
    return chip["bytes"].get(str(at), 255)

def write(content, network, erase):
    for at, byte in content.items():
        assert network == (at >= 0x01000000), "that is the other core's"
        assert not (erase and at & 0xFF0000 == 0xFF0000), "UICR has no page erase"
        if not (network and chip["fault"] == "unwritten"):
            chip["bytes"][str(at)] = byte if erase else byte & read(at)
"""
NRFUTIL = """
words = sys.argv[1:]
options = dict(zip(words[2::2], words[3::2]))
network = options.get("--core") == "network"
content = IntelHex(options.get("--firmware")).todict()
if "list" in words:
    devices = [{"serialNumber": "001050", "traits": {"jlink": True}}]
    print(json.dumps({"type": "task_end", "data": {"data": {"devices": devices}}}))
elif chip["fault"] == "locked":
    sys.exit("The device is protected")
elif words[1] == "program":
    modes = {"ERASE_NONE": False, "ERASE_RANGES_TOUCHED_BY_FIRMWARE": True}
    write(content, network, modes[options["--options"].removeprefix("chip_erase_mode=")])
elif words[1] == "fw-verify":
    sys.exit(any(read(at) != byte for at, byte in content.items()))
else:
    assert words[1] == "reset"
    kinds = {None: "SREQ", "RESET_PIN": "RESETPIN", "RESET_DEBUG": "CTRLAP"}
    chip["reset"] = kinds[options.get("--reset-kind")]
"""
JLINK = """
network = "nRF5340_xxAA_NET" in sys.argv
config, writable, port, held = 0x41080504 if network else 0x50039504, False, None, False
for line in open(sys.argv[-1]):
    file = re.search('"(.+)"', line)
    command, *rest = re.sub('".+"|,', " ", line).split()
    numbers = [] if command == "ShowEmuList" else [int(word, 0) for word in rest]
    if command == "ShowEmuList":
        print("J-Link[0]: Connection: USB, Serial number: 1050, ProductName: J-Link")
    elif command == "connect" and chip["fault"] == "locked":
        chip["erased"] = "Cortex-M33" not in sys.argv
        sys.exit(1)
    elif command == "loadfile":
        write(IntelHex(file[1]).todict(), network, erase=True)
    elif command == "savebin":
        open(file[1], "wb").write(bytes(read(numbers[0] + n) for n in range(numbers[1])))
    elif command == "w4" and numbers[0] == config:
        writable = numbers[1] == 1
    elif command == "w4" and writable:
        write(dict(enumerate(numbers[1].to_bytes(4, "little"), numbers[0])), network, erase=False)
    elif command == "reset":
        chip["reset"] = "SREQ"
    elif command == "SWDWriteDP" and numbers[0] == 2:
        port = numbers[1]
    elif command == "SWDWriteAP" and (port, numbers[0]) == (0x02000000, 0):
        chip["reset"], held = "CTRLAP" if held and not numbers[1] else None, numbers[1]
    else:
        assert command not in ("erase", "unlock", "SWDWriteAP")
"""
UICR_WORDS = (0x00FF8000, 0x00FF801C, 0x01FF8000)


@pytest.fixture(params=["nrfutil", "JLinkExe"])
def flashed(request, make_build, fake_program, monkeypatch, tmp_path):
    """Flashes an erased chip with this fault, and leaves the chip's state in `flashed.chip`."""
    fake_program(request.param, CHIP + (NRFUTIL if request.param == "nrfutil" else JLINK))
    monkeypatch.setattr(TOOLS["pyocd"], "serials", lambda: ["1050"])
    monkeypatch.setenv("CHIP", str(state := tmp_path / "chip.json"))

    def run(fault=None):
        state.write_text(json.dumps({"fault": fault, "bytes": {}, "reset": None, "erased": False}))
        try:
            flash(make_plan(make_build()), choose_probe())
        finally:
            run.chip = json.loads(state.read_text())

    return run


def test_both_cores_stay_unlocked_and_the_reset_is_one_that_opens_pairing(flashed):
    flashed()

    def read(at, count):
        return bytes(flashed.chip["bytes"].get(str(at + n), 255) for n in range(count))

    assert [read(0, 7), read(0x10000, 3), read(1 << 24, 7)] == [b"mcuboot", b"app", b"hci_ipc"]
    assert {int.from_bytes(read(at, 4), "little") for at in UICR_WORDS} == {0x50FA50FA}
    assert flashed.chip["reset"] == "CTRLAP"


def test_a_locked_chip_gets_advice_and_is_not_erased(flashed):
    with pytest.raises(DeviceError, match="--recover"):
        flashed("locked")
    assert not flashed.chip["erased"]


def test_a_network_image_that_did_not_take_fails_loudly(flashed):
    with pytest.raises(CheckError, match="network core does not hold"):
        flashed("unwritten")
    assert not flashed.chip["reset"]


@pytest.mark.parametrize("known_by", ["path", "registry", None])
def test_on_windows_javas_jlink_is_never_run(tmp_path, monkeypatch, known_by):
    java, segger = tmp_path / "jdk", tmp_path / "SEGGER"
    for file in (java / "JLink.exe", segger / "JLink.exe", segger / "JLink_x64.dll"):
        file.parent.mkdir(exist_ok=True)
        file.touch(0o755)
    registry = MagicMock()
    registry.QueryValueEx.return_value = (str(segger), 1)
    registry.OpenKey.side_effect = None if known_by == "registry" else FileNotFoundError
    monkeypatch.setenv("PATH", f"{java}:{segger}" if known_by == "path" else str(java))
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(jlink, "sys", MagicMock(platform="win32"))
    monkeypatch.setattr(jlink, "run_tool", run := MagicMock(return_value=MagicMock(stdout="")))
    jlink.JLink.serials()
    expected = [str(segger / "JLink.exe")] if known_by else []
    assert [call.args[0][0] for call in run.call_args_list] == expected
