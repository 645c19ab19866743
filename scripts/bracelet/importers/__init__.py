"""Other people's data, and users' own logs, as bracelet recordings."""

import csv
import logging
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from zipfile import BadZipFile

from bracelet.data import Added, Recording, add_recordings
from bracelet.errors import InputError
from bracelet.importers import myo_wrist, psl_myo, uhh_imu, wisdm_watch
from bracelet.importers.csv_log import CsvLayout, import_csv, read_csv, read_takes
from bracelet.importers.edge_impulse import import_edge_impulse
from bracelet.importers.logs.report import Imported
from bracelet.importers.sources import Member, members, with_companions
from bracelet.progress import Progress, silent

__all__ = [
    "PUBLIC_SETS",
    "CsvLayout",
    "Imported",
    "import_csv",
    "import_edge_impulse",
    "import_public",
    "read_csv",
    "read_public",
    "read_takes",
]

_log = logging.getLogger(__name__)

PUBLIC_SETS: dict[str, tuple[str, Callable[[Member], Iterator[Recording]]]] = {
    "uhh-imu": (uhh_imu.FILES, uhh_imu.read),
    "myo-wrist": (myo_wrist.FILES, myo_wrist.read),
    "psl-myo": (psl_myo.FILES, psl_myo.read),
    "wisdm-watch": (wisdm_watch.FILES, wisdm_watch.read),
}
"""The names of each set's files, as a regular expression, and its reader."""
_AS_EMG = {
    "myo-wrist": partial(myo_wrist.read, emg=True),
    "psl-myo": partial(psl_myo.read, emg=True),
}


def read_public(
    kind: str, source: str | Path, *, emg: bool = False, progress: Progress = silent
) -> Iterator[Recording]:
    """The recordings in a copy of a public set, whether or not its files are in archives.

    A damaged file is left out with a warning, unless there is no other. With `emg`, a set's EMG is
    kept as EMG, where otherwise its envelopes stand in for QVAR.
    """
    if kind not in PUBLIC_SETS:
        kinds = ", ".join([*PUBLIC_SETS, "csv", "edge-impulse"])
        raise InputError(f"There is no kind {kind!r}. Choose from {kinds}.")
    pattern, read = PUBLIC_SETS[kind]
    if emg:
        if kind not in _AS_EMG:
            raise InputError(f"{kind} holds no EMG. --emg is for {' and '.join(_AS_EMG)}.")
        read = _AS_EMG[kind]
    found, damaged = False, []
    for member in with_companions(members(Path(source), pattern, progress)):
        try:
            with warnings.catch_warnings(action="ignore"):  # of empty files, and of Python 2's
                recordings = list(read(member))
        except (ValueError, LookupError, EOFError, BadZipFile, csv.Error, InputError) as error:
            damaged.append(f"{member.name} is damaged, or is not part of {kind} ({error})")
            continue
        found = True
        yield from recordings
    if not found:
        raise InputError(
            f"{damaged[0]}. Download it again."
            if damaged
            else f"{source} holds no file of {kind}. docs/recordings.md says where it is."
        )
    for problem in damaged:
        _log.warning("Left out: %s.", problem)


def import_public(
    kind: str,
    source: str | Path,
    dataset: str | Path,
    *,
    emg: bool = False,
    progress: Progress = silent,
) -> Added:
    """Save `read_public` in a folder."""
    return add_recordings(read_public(kind, source, emg=emg, progress=progress), dataset)
