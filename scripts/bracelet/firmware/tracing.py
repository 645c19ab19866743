"""Counting instructions by function, from QEMU's log of the blocks of code that it runs."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from bracelet.errors import CheckError

TRANSLATIONS = "in_asm"
"""What QEMU must log from the start, for the length of each block."""
EXECUTIONS = "in_asm,exec,nochain"
"""What it must log while instructions are counted."""

_INTERRUPT_ENTRIES = (b"sys_clock_isr", b"_isr_wrapper")
_INTERRUPT_EXITS = (b"z_arm_exc_exit", b"z_arm_int_exit")


@dataclass
class Counts:
    functions: Counter[str] = field(default_factory=Counter)
    left_out: int = 0
    sleeps: int = 0
    """How often the processor went to sleep."""


def count_between(log: Iterable[bytes], marker: int, left_out: Collection[str]) -> Counts:
    """From the first to the last run of the code at `marker`.

    The functions in `left_out` and all that they call do not count, but interrupts in them do.
    """
    skipped = {name.encode() for name in left_out}
    lengths: dict[bytes, int] = {}
    sleeping: set[bytes] = set()
    runs: Counter[tuple[bytes, bytes, bool]] = Counter()
    previous = (b"", b"", False)
    new_length, new_sleeps, started = 0, False, False
    counts = Counts()
    caller, interrupted = None, False
    for line in log:
        if line.startswith(b"Trace"):
            _, _, block, state, *name = line.split()
            function = name[0] if name else b"?"
            if new_length:  # a block runs as soon as it is translated
                lengths[block], new_length = new_length, 0
                (sleeping.add if new_sleeps else sleeping.discard)(block)
            if function != previous[1]:
                if int(state.split(b"/")[1], 16) == marker:
                    counts, started = _total(runs, lengths, sleeping), True
                if caller is None:
                    caller = previous[1] if function in skipped else None
                elif function in _INTERRUPT_ENTRIES:
                    interrupted = True
                elif previous[1] in _INTERRUPT_EXITS:
                    interrupted = False
                if function == caller and not interrupted:
                    caller = None
            previous = (block, function, caller is None or interrupted)
            runs[previous] += started
        elif line.startswith(b"Stopped execution"):  # the block was announced, and then not run
            runs[previous] -= started
        elif line.startswith(b"IN:"):
            new_length, new_sleeps = 0, False
        elif line.startswith(b"0x"):
            new_length += 1
            new_sleeps |= b" wfi" in line
    if not counts.functions:
        raise CheckError("QEMU's log does not hold the stretch that was to be counted.")
    return counts


def _total(
    runs: Counter[tuple[bytes, bytes, bool]], lengths: dict[bytes, int], sleeping: set[bytes]
) -> Counts:
    counts = Counts()
    for (block, function, counted), times in runs.items():
        if not times:
            continue
        if counted:
            counts.functions[function.decode()] += times * lengths[block]
            counts.sleeps += times * (block in sleeping)
        else:
            counts.left_out += times * lengths[block]
    return counts
