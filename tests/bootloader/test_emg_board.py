from bootloader.board import Board
from bracelet import firmware


def test_the_emg_boards_bootloader_starts_its_application():
    built = firmware.open_build(build_dir=firmware.build("emg").folder)
    board, image = Board(built), built.update.read_bytes()
    board.program(image)
    assert board.boots(image)
