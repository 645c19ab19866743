"""Counting instructions by function, from QEMU's log of the blocks of code that it runs."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from bracelet.errors import CheckError

TRANSLATIONS = "in_asm"
"""What QEMU must log from the start, for the length of each block."""
EXECUTIONS = "in_asm,exec,nochain"
"""What it must log while instructions are counted."""

_INTERRUPT_ENTRIES = (b"sys_clock_isr", b"_isr_wrapper")
_INTERRUPT_ENDS = (*_INTERRUPT_ENTRIES, b"z_arm_exc_exit", b"z_arm_int_exit", b"z_arm_pendsv")


@dataclass
class Counts:
    functions: Counter[bytes] = field(default_factory=Counter)
    left_out: int = 0
    sleeps: int = 0
    """How often the processor went to sleep."""

    def add(self, function: bytes | None, instructions: int) -> None:
        if function is None:
            self.left_out += instructions
        else:
            self.functions[function] += instructions


class _Exclusion:
    """Follows one function and all that it calls, but not the interrupts that fall in it."""

    def __init__(self, function: bytes) -> None:
        self._function = function
        self._caller: bytes | None = None
        self._interrupted: bytes | None = None

    def covers(self, before: bytes, function: bytes) -> bool:
        """Call it whenever the function changes."""
        if self._caller is None:
            if function == self._function and before not in _INTERRUPT_ENDS:
                self._caller = before
        elif self._interrupted:
            if before in _INTERRUPT_ENDS and function in (self._interrupted, self._caller):
                self._interrupted = None
        elif function in _INTERRUPT_ENTRIES:
            self._interrupted = before
        if function == self._caller and not self._interrupted:
            self._caller = None
        return self._caller is not None and not self._interrupted


def count_between(log: Iterable[bytes], marker: int, *left_out: str) -> Counts:
    """From the first to the last run of the code at `marker`, without the functions `left_out`."""
    exclusions = [_Exclusion(name.encode()) for name in left_out]
    blocks: dict[bytes, tuple[list[int], bool]] = {}
    translated: list[int] = []
    addresses: list[int] = []
    running, marked = Counts(), None
    charged: bytes | None = None
    function, waits, sleeps = b"", False, False
    for line in log:
        if line.startswith(b"Trace"):
            _, _, block, state, *name = line.split()
            if translated:  # a block runs as soon as it is translated
                blocks[block], translated = (translated, waits), []
            before, function = function, name[0] if name else b"?"
            if function != before:
                if int(state.split(b"/")[1], 16) == marker:
                    running = running if marked else Counts()
                    marked = replace(running, functions=running.functions.copy())
                covered = marked and sum(each.covers(before, function) for each in exclusions)
                charged = None if covered else function
            # The first few may have been translated before executions were logged.
            addresses, sleeps = blocks[block] if marked else blocks.get(block, ([], False))
            running.add(charged, len(addresses))
            running.sleeps += sleeps
        elif line.startswith(b"Stopped execution"):  # the block was announced, and then not run
            running.add(charged, -len(addresses))
            running.sleeps -= sleeps
        elif line.startswith(b"cpu_io_recompile") and marked:  # it ran up to an access to a device
            running.add(charged, addresses.index(int(line.split()[-1], 16)) - len(addresses))
        elif line.startswith(b"IN:"):
            translated, waits = [], False
        elif line.startswith(b"0x"):
            translated.append(int(line[: line.index(b":")], 16))
            waits |= b" wfi" in line
    if not marked or not marked.functions:
        raise CheckError("QEMU's log does not hold the stretch that was to be counted.")
    return marked
