"""Counting from QEMU's log, on a program whose instructions can be counted by hand."""

import subprocess

from bracelet.firmware import qemu, tracing
from support.environment import need_programs

PROGRAM = """
    .syntax unified
    .macro function name
    .thumb_func
    .global \\name
    .type \\name, %function
\\name:
    .endm
    .macro end name
    .size \\name, . - \\name
    .endm
    .word 0x38001000, start
    function start
    bl work
    bl marker
    bl work
    bl emulator
    bl work
    bl marker
    bl work
    movs r0, #0x18
    ldr r1, =0x20026
    bkpt 0xab
    end start
    function marker
    bx lr
    end marker
    function emulator
    push {lr}
    bl work
    pop {pc}
    end emulator
    function work
    movs r2, #100
    ldr r3, =0xe000e018
1:  ldr r1, [r3]  @ a device's register, at which QEMU cuts its block short
    subs r2, #1
    bne 1b
    bx lr
    end work
"""


def test_the_count_is_exact_and_leaves_out_what_the_emulator_calls(tmp_path):
    need_programs("arm-none-eabi-gcc", "qemu-system-arm")
    elf, log = tmp_path / "program.elf", tmp_path / "log"
    build = ["arm-none-eabi-gcc", "-mcpu=cortex-m33", "-nostdlib", "-Ttext=0x10000000", "-estart"]
    subprocess.run([*build, "-xassembler", "-", "-o", elf], input=PROGRAM, text=True, check=True)
    options = ["-semihosting", "-icount", "shift=4", "-D", log, "-d", tracing.EXECUTIONS]
    subprocess.run([*qemu.qemu_command(elf), *options], stdin=subprocess.DEVNULL, check=True)
    symbols = subprocess.check_output(["arm-none-eabi-nm", elf], text=True).split()
    marker = int(symbols[symbols.index("marker") - 2], 16)
    with log.open("rb") as lines:
        counts = tracing.count_between(lines, marker, "emulator")
    assert counts.functions == {b"marker": 1, b"start": 4, b"work": 2 * 303}
    assert counts.left_out == 3 + 303
