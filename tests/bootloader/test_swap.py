"""Updates, by the bootloader and the application that `bracelet build` makes.

The application's own code stores an update, asks for its trial and confirms it. MCUboot, with its
configuration, key and partitions compiled in, does the rest.
"""

import random
import subprocess
import sys

import pytest

from bootloader.board import HEADER_BYTES, SLOT, SLOT_BYTES, Board
from bracelet import firmware

LARGEST_BYTES = 388 << 10  # a slot, less a page for the swap's offset and one for its record
COPY_BYTES = 1024


@pytest.fixture(scope="module")
def built():
    return firmware.open_build(build_dir=firmware.build("bracelet").folder)


@pytest.fixture(scope="module")
def sign(built, tmp_path_factory):
    """Makes an image with our entry point, and otherwise not one page in common with ours."""
    folder = tmp_path_factory.mktemp("images")
    (script,) = firmware.find_workspace().root.glob("*/mcuboot/scripts/imgtool.py")

    def imgtool(*arguments):
        subprocess.run([sys.executable, script, *map(str, arguments)], cwd=folder, check=True)

    def make(size, *, ours=True):
        start = bytes(HEADER_BYTES) + built.update.read_bytes()[HEADER_BYTES:][:8]
        (folder / "plain.bin").write_bytes(start + random.Random(size).randbytes(size - len(start)))
        key = built.app.config["MCUBOOT_SIGNATURE_KEY_FILE"]
        if not ours:
            imgtool("keygen", "--type", "ecdsa-p256", "--key", key := "other.pem")
        sizes = ("--header-size", HEADER_BYTES, "--align", 4, "--slot-size", SLOT_BYTES)
        imgtool("sign", "--key", key, "--version", "0.0.1", *sizes, "plain.bin", "signed.bin")
        return (folder / "signed.bin").read_bytes()

    return make


@pytest.fixture(scope="module")
def old(sign):
    return sign(200_000)


@pytest.fixture(scope="module")
def new(built):
    return built.update.read_bytes()


@pytest.fixture(scope="module")
def any_board(built):
    return Board(built)


@pytest.fixture
def board(any_board, old):
    any_board.program(old)
    return any_board


def cuts(board, before, steps):
    """Leaves the flash as a power cut before each step would, and as one in its middle.

    A page is copied in several writes, so the cuts between them stand for those inside them.
    """
    flash = bytearray(before)
    for number, step in enumerate(steps):
        board.flash[:] = flash
        yield f"before step {number} of {len(steps)}, at {step.address:#x}"
        board.flash[:] = flash
        step.apply(board.flash, halfway=True)
        if board.flash != flash and len(step.data or "") < COPY_BYTES:
            yield f"during step {number} of {len(steps)}, at {step.address:#x}"
        step.apply(flash)


def test_a_flashed_image_boots_and_counts_as_confirmed(board, new):
    board.program(new)
    assert board.boots(new)
    assert not board.mcuboot.steps
    assert board.app.call("boot_is_img_confirmed")


def test_a_confirmed_update_stays_and_so_does_the_next(board, old, new):
    for image in (new, old):
        board.upload(image)
        assert board.boots(image)
        assert not board.app.call("boot_is_img_confirmed")
        board.confirm()
        assert board.boots(image)
        assert not board.mcuboot.steps


def test_an_unconfirmed_update_is_taken_back_for_good_and_may_be_tried_again(board, old, new):
    for _ in range(2):
        board.upload(new)
        assert [board.boots(image) for image in (new, old, old)] == [True] * 3
        assert not board.mcuboot.steps


def flipped(image, at):
    return image[:at] + bytes([image[at] ^ 1]) + image[at:][1:]


BAD_UPDATES = {
    "another_key": lambda sign, _: sign(100_000, ours=False),
    "signature": lambda _, new: flipped(new, -5),
    "one_bit": lambda _, new: flipped(new, len(new) // 2),
    "cut_short": lambda _, new: new[:-20],
    "too_large": lambda sign, _: sign(LARGEST_BYTES + 2048),
}


@pytest.mark.parametrize("make", BAD_UPDATES.values(), ids=BAD_UPDATES)
def test_a_bad_update_never_runs_and_a_good_one_may_follow(board, sign, old, new, make):
    board.upload(make(sign, new))
    assert board.boots(old)
    assert board.boots(old)
    board.upload(new)
    assert board.boots(new)


def test_a_damaged_image_in_the_first_slot_is_not_started(board):
    board.flash[SLOT + 5000] ^= 1
    assert not board.boots(b"")


def test_the_largest_update_goes_in_and_out(board, sign, old):
    largest = sign(LARGEST_BYTES - 160)  # the rest is its hash and signature
    board.upload(largest)
    assert board.boots(largest)
    assert board.boots(old)


def boots_after_any_cut(board, image):
    """The next boot is cut at each step. Leaves the flash as each different recovery did."""
    before, ends = bytes(board.flash), set()
    assert board.boots(image)
    assert len(board.mcuboot.steps) > len(image) // 4096 * 2
    for cut in cuts(board, before, board.mcuboot.steps):
        assert board.boots(image), cut
        ends.add(bytes(board.flash))
    for end in ends:
        board.flash[:] = end
        yield


def test_after_a_power_cut_in_the_swap_the_update_gets_its_trial(board, old, new):
    board.upload(new)
    for _ in boots_after_any_cut(board, new):
        assert board.boots(old)


def test_after_a_power_cut_in_the_revert_the_old_image_is_back_for_good(board, old, new):
    board.upload(new)
    assert board.boots(new)
    for _ in boots_after_any_cut(board, old):
        assert board.boots(old)
        assert not board.mcuboot.steps
