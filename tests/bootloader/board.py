"""A bracelet's application core, from power-on to the jump into the application."""

import random
import struct

from intelhex import IntelHex

from bootloader.emulator import ERASED, FLASH_BYTES, Program

# A bracelet in its case keeps its bootloader, so these are a promise.
SLOT, SLOT_BYTES, HEADER_BYTES, USERS_DATA = 0x10000, 396 << 10, 0x200, 0xD6000
UPLOAD_AREA, UPLOAD_CONTEXT = 2, 0x2007_0000
CHUNK_BYTES = 2048


class Board:
    def __init__(self, built):
        self.flash = bytearray(ERASED * FLASH_BYTES)
        bootloader = built.images["bootloader"]
        code = IntelHex(str(bootloader.hex)).tobinstr()
        self.flash[: len(code)] = code
        self.flash[USERS_DATA:] = random.Random(0).randbytes(FLASH_BYTES - USERS_DATA)
        self._new = bytes(self.flash)
        self.app = Program(built.app.elf, self.flash, runs_from_flash=False)
        self.mcuboot = Program(bootloader.elf, self.flash, runs_from_flash=True)
        self.mcuboot.replace("z_log_minimal_printk", self._log)
        self.mcuboot.replace("bootutil_img_validate", self._validate)
        self._passed, self._checked = set(), None
        self._entry = struct.unpack_from("<I", built.update.read_bytes(), HEADER_BYTES + 4)[0]

    def program(self, image):
        """As `bracelet flash` leaves a new chip."""
        self.flash[:] = self._new
        self.flash[SLOT : SLOT + len(image)] = image

    def upload(self, image):
        """What the application does for SMP's upload, and for its request of a trial."""
        self.app.reset()
        assert self.app.call("flash_img_init_id", UPLOAD_CONTEXT, UPLOAD_AREA) == 0
        for at in range(0, len(image), CHUNK_BYTES):
            chunk, last = image[at : at + CHUNK_BYTES], at + CHUNK_BYTES >= len(image)
            arguments = (UPLOAD_CONTEXT, chunk, len(chunk), last)
            assert self.app.call("flash_img_buffered_write", *arguments) == 0
        assert self.app.call("img_mgmt_set_next_boot_slot", 1, False) == 0

    def confirm(self):
        self.app.reset()
        assert self.app.call("boot_write_img_confirmed") == 0

    def boots(self, image):
        """Whether power-on ends at the entry point, with this image in the first slot."""
        self.mcuboot.reset()
        if self.mcuboot.call("main", until=self._entry & ~1) is None:
            return False
        self._passed.add(self._checked)
        assert self.flash[:SLOT] == self._new[:SLOT], "the bootloader has changed"
        assert self.flash[USERS_DATA:] == self._new[USERS_DATA:], "the user's data has changed"
        return self.flash[SLOT : SLOT + len(image)] == image

    def _validate(self, _, header, area, __):
        """The last check before the jump takes most of a boot, so it runs once for each content."""
        self._checked = (area, bytes(self.flash[SLOT : SLOT + SLOT_BYTES]))
        return 0 if self._checked in self._passed else None

    def _log(self, text, *_):
        if "Unable to find bootable image" in self.mcuboot.text_at(text):
            self.mcuboot.stop()
        return 0
