"""Adding many recordings to a dataset, so that doing it again adds nothing."""

import dataclasses
import logging
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from bracelet.data.dataset import fingerprint, iter_dataset
from bracelet.data.recording import Recording
from bracelet.data.writing import person_folder, save_recording

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Added:
    dataset: Path
    recordings: int
    """How many were written."""
    already_there: int
    people: tuple[str, ...]
    duration_s: float
    """Of those written."""
    warnings: tuple[str, ...] = ()

    def summary(self) -> str:
        again = f" {self.already_there:,} were already there." if self.already_there else ""
        return (
            f"Added to {self.dataset}: {self.recordings:,} recordings, "
            f"{self.duration_s / 60:,.1f} minutes, people: {len(self.people)}.{again}"
        )


def add_recordings(recordings: Iterable[Recording], dataset: str | Path) -> Added:
    """Save each recording, unless its person's folder already holds the same samples."""
    known: dict[Path, dict[bytes, tuple[tuple[str, ...], Path | None]]] = {}
    warnings = []
    written = skipped = 0
    duration_s = 0.0
    start = datetime.now()
    for recording in recordings:
        folder = person_folder(dataset, recording.person)
        if folder not in known:
            files = iter_dataset(*folder.glob("*.json"), on_problem=lambda _: None)
            known[folder] = {fingerprint(each): (each.labels, each.path) for each in files}
        if (mark := fingerprint(recording)) in known[folder]:
            skipped += 1
            labels, path = known[folder][mark]
            if labels != recording.labels:
                warnings.append(
                    f"{path} holds the same samples labelled {_quoted(labels)}, and stays so. "
                    f"To label them {_quoted(recording.labels)}, delete that file and import again."
                )
                _log.warning("warning: %s", warnings[-1])
            continue
        # Undated recordings get a second each, which keeps their files in order.
        moment = recording.recorded_at or start + timedelta(seconds=len(known[folder]))
        path = save_recording(dataclasses.replace(recording, recorded_at=moment), dataset)
        known[folder][mark] = recording.labels, path
        written += 1
        duration_s += recording.duration_s
    people = tuple(folder.name for folder in known)
    return Added(Path(dataset), written, skipped, people, duration_s, tuple(warnings))


def _quoted(labels: Iterable[str]) -> str:
    return ", ".join(map(repr, dict.fromkeys(labels)))
