"""A recording that is made from blocks, in constant memory."""

import dataclasses
import errno
import tempfile
from pathlib import Path

import numpy as np

from bracelet.capture.csv_file import CsvFile
from bracelet.channels import CHANNELS, SAMPLE_RATE_HZ
from bracelet.client import Block
from bracelet.data import Gap, Recording, write_recording
from bracelet.errors import StorageError
from bracelet.files import storage_error
from bracelet.standard import widened


class RecordingFile:
    """A recording's JSON lists one channel after another, so it can be written only at the end.

    Until then the data is in a CSV file beside it, which is what survives a crash or a full disk.
    """

    def __init__(self, path: Path, description: Recording) -> None:
        if path.exists():
            raise storage_error(path, FileExistsError(errno.EEXIST, "File exists"))
        self.path = path
        self._description = description
        self._journal = CsvFile(path.with_suffix(".unfinished.csv"), description.channels)
        self._spool = tempfile.TemporaryFile(dir=path.parent, buffering=0)  # noqa: SIM115
        self._missing: dict[str, list[list[int]]] = {name: [] for name in description.channels}

    def add(self, block: Block) -> None:
        first = self._journal.rows
        self._journal.add(block)
        try:
            self._spool.write(widened(block).tobytes())
        except OSError as error:
            raise storage_error(self.path, error) from error
        for row, column in np.argwhere(~block.valid).tolist():
            _extend(self._missing[block.channels[column]], first + row, first + row + 1)

    def close(self) -> None:
        self._journal.close()
        with self._spool:
            if not self._journal.rows:
                return
            try:
                write_recording(self._recording(), self.path)
            except (StorageError, OSError) as error:
                raise StorageError(
                    f"{error} What was received is in {self._journal.path}; "
                    "`bracelet import csv` makes a recording of it."
                ) from error
        self._journal.path.unlink()

    def _recording(self) -> Recording:
        rows = self._journal.rows
        if self._spool.tell() < rows * len(CHANNELS) * np.int16().nbytes:
            raise storage_error(self.path, OSError(errno.ENOSPC, "No space left on device"))
        # A channel that never arrived is absent, rather than one gap over everything.
        present = {name: runs for name, runs in self._missing.items() if runs != [[0, rows]]}
        gaps: list[list[int]] = []
        for start, end in sorted(run for runs in present.values() for run in runs):
            _extend(gaps, start, end)
        return dataclasses.replace(
            self._description,
            samples=np.memmap(self._spool, np.int16, "r", shape=(rows, len(CHANNELS))),
            channels=tuple(present),
            gaps=tuple(Gap(start / SAMPLE_RATE_HZ, end / SAMPLE_RATE_HZ) for start, end in gaps),
        )


def _extend(runs: list[list[int]], start: int, end: int) -> None:
    if runs and start <= runs[-1][1]:
        runs[-1][1] = max(runs[-1][1], end)
    else:
        runs.append([start, end])
