"""The board's own binaries on an emulated Cortex-M33, with a flash whose power can be cut.

The kernel is not started. A test calls a function, and only the three operations of the flash
driver are ours: all above them runs as it was compiled for the bracelet.
"""

import ctypes
import struct
from typing import NamedTuple

import unicorn
from elftools.elf.elffile import ELFFile
from unicorn import arm_const as arm

FLASH_BYTES, PAGE_BYTES, WORD_BYTES = 1 << 20, 4096, 4
ERASED = b"\xff"

_RAM, _RAM_BYTES = 0x2000_0000, 512 << 10
_REGISTERS = ((0x5000_0000, 1 << 24), (0xE000_0000, 1 << 20))  # they only hold what is written
_FICR, _FICR_PAGES = 0x00FF_0000, 0x220  # the size of a page, and then their number
_STACK_TOP = _RAM + _RAM_BYTES
_SCRATCH = _STACK_TOP - (32 << 10)  # in the RAM that the cores share, which no image links into
_RETURN = 0x3000_0000
_ARGUMENTS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)
_PATIENCE_US = 300_000_000


class Step(NamedTuple):
    """The erasing of one page, or one write."""

    address: int
    data: bytes | None = None

    def apply(self, flash, *, halfway=False):
        size = len(self.data) if self.data else PAGE_BYTES
        if halfway:
            size = size // 2 // WORD_BYTES * WORD_BYTES
        span = slice(self.address, self.address + size)
        if not self.data:
            flash[span] = ERASED * size
        else:  # writing can only clear bits
            bits = int.from_bytes(flash[span]) & int.from_bytes(self.data[:size])
            flash[span] = bits.to_bytes(size)


class Program:
    """One of the build's ELF files. `steps` are what its last call did to `flash`."""

    def __init__(self, elf, flash, *, runs_from_flash):
        self.flash, self.steps = flash, []
        self._cpu = cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M33)
        code = unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC
        if runs_from_flash:
            cpu.mem_map_ptr(0, FLASH_BYTES, code, (ctypes.c_char * FLASH_BYTES).from_buffer(flash))
        else:
            cpu.mem_map(0, FLASH_BYTES, code)
        cpu.mem_map(_FICR, PAGE_BYTES, unicorn.UC_PROT_READ)
        cpu.mem_write(
            _FICR + _FICR_PAGES, struct.pack("<II", PAGE_BYTES, FLASH_BYTES // PAGE_BYTES)
        )
        cpu.mem_map(_RETURN, PAGE_BYTES, code)
        for start, size in ((_RAM, _RAM_BYTES), *_REGISTERS):
            cpu.mem_map(start, size, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        with elf.open("rb") as file:
            image = ELFFile(file)
            symbols = image.get_section_by_name(".symtab").iter_symbols()
            self._addresses = {symbol.name: symbol["st_value"] for symbol in symbols}
            self._ram = bytearray(self._addresses["_image_ram_end"] - _RAM)
            for segment in image.iter_segments("PT_LOAD"):
                at, data = segment["p_vaddr"], segment.data()
                if at >= _RAM:
                    self._ram[at - _RAM : at - _RAM + len(data)] = data
                elif not runs_from_flash:
                    cpu.mem_write(at, data)
        self.replace("z_impl_device_is_ready", lambda *_: True)
        self.replace("flash_nrf_read", self._read)
        self.replace("flash_nrf_write", self._write)
        self.replace("flash_nrf_erase", self._erase)
        self.reset()

    def reset(self):
        self._cpu.mem_write(_RAM, bytes(self._ram))
        assert self.call("nrf_flash_init") == 0

    def replace(self, name, function):
        """It gets four arguments, and gives the result, or None to let the real one run."""

        def enter(cpu, *_):
            result = function(*map(cpu.reg_read, _ARGUMENTS))
            if result is not None:
                cpu.reg_write(arm.UC_ARM_REG_R0, result)
                cpu.reg_write(arm.UC_ARM_REG_PC, cpu.reg_read(arm.UC_ARM_REG_LR))

        address = self._addresses[name] & ~1
        self._cpu.hook_add(unicorn.UC_HOOK_CODE, enter, begin=address, end=address)

    def call(self, name, *arguments, until=_RETURN):
        """Bytes are passed by their address. Returns the result, or None unless it got `until`."""
        cpu, self.steps = self._cpu, []
        for register, argument in zip(_ARGUMENTS, arguments, strict=False):
            if isinstance(argument, bytes):
                cpu.mem_write(_SCRATCH, argument)
            cpu.reg_write(register, _SCRATCH if isinstance(argument, bytes) else argument)
        cpu.reg_write(arm.UC_ARM_REG_SP, _STACK_TOP)
        cpu.reg_write(arm.UC_ARM_REG_LR, _RETURN | 1)
        cpu.emu_start(self._addresses[name], until, _PATIENCE_US)
        arrived = cpu.reg_read(arm.UC_ARM_REG_PC) == until
        return cpu.reg_read(arm.UC_ARM_REG_R0) if arrived else None

    def stop(self):
        self._cpu.emu_stop()

    def text_at(self, address):
        return bytes(self._cpu.mem_read(address, 200)).partition(b"\0")[0].decode()

    def _read(self, _, address, to, size):
        self._cpu.mem_write(to, bytes(self.flash[address : address + size]))
        return 0

    def _write(self, _, address, source, size):
        assert address % WORD_BYTES == size % WORD_BYTES == 0
        return self._take([Step(address, bytes(self._cpu.mem_read(source, size)))])

    def _erase(self, _, address, size, __):
        assert address % PAGE_BYTES == size % PAGE_BYTES == 0
        return self._take([Step(page) for page in range(address, address + size, PAGE_BYTES)])

    def _take(self, steps):
        for step in steps:
            step.apply(self.flash)
        self.steps += steps
        return 0
