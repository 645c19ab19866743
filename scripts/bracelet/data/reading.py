"""Loading recordings: ours, and the prototype's own."""

import json
import math
import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from bracelet.channels import CHANNELS, SAMPLE_RATE_HZ, Samples
from bracelet.data.labels import STANDARD_LABELS, standard_label
from bracelet.data.recording import FORMAT_VERSION, MAX_DURATION_S, Gap, Interval, Recording
from bracelet.errors import InputError
from bracelet.text import decode, open_bytes

MAX_RECORDING_BYTES = 300_000_000  # the longest recording, with every count at its widest
_YES_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_CHANNEL_LINE = re.compile(rb'"(\w+)": \[(-?\d{1,5}+(?:,-?\d{1,5}+)*+)\],?\r?\n')

Document = dict[str, Any]


class RecordingError(InputError):
    """A file is not a usable recording. `kind` says why in a word, for programs."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def load_recording(path: str | Path) -> Recording:
    """Read one recording. `InputError` says what is wrong with a file that is not one."""
    return load_with_vocabulary(Path(path))[0]


def load_with_vocabulary(path: Path) -> tuple[Recording, frozenset[str]]:
    """A recording, and the labels that its file may use: the standard ones and those it lists."""
    if path.suffix.lower() == ".csv":
        raise InputError(f"{path} is a log. Make a recording of it with `bracelet import csv`.")
    text, columns = _read(path)
    try:
        document = _parse(text)
        document |= {name: counts for name, counts in columns.items() if document.get(name) == []}
        custom = {standard_label(str(label)) for label in _list(document, "custom_labels")}
        return _recording(document, path), STANDARD_LABELS | custom
    except RecordingError as error:
        raise RecordingError(error.kind, f"{path}: {error}") from None


def _read(path: Path) -> tuple[str, dict[str, Samples]]:
    """The text, and apart from it the channels as we write them, in far less memory than JSON's."""
    rest, columns = bytearray(), {}
    with open_bytes(path, max_bytes=MAX_RECORDING_BYTES) as file:
        while line := file.readline(MAX_RECORDING_BYTES - len(rest)):
            if (match := _CHANNEL_LINE.fullmatch(line)) and match[1].decode() in CHANNELS:
                numbers = np.fromstring(match[2], np.int32, sep=",")
                if np.array_equal(counts := numbers.astype(np.int16), numbers):
                    columns[match[1].decode()] = counts
                    line = line[: match.start(2)] + line[match.end(2) :]
            rest += line
    return decode(bytes(rest), str(path)), columns


def _parse(text: str) -> Document:
    try:
        document = json.loads(text, object_hook=_with_plain_keys)
    except json.JSONDecodeError as error:
        if not text.rstrip().endswith("}") and text.lstrip()[:1] in ("{", ""):
            raise RecordingError(
                "truncated",
                f"the JSON is truncated at line {error.lineno}. Restore it or record it again.",
            ) from None
        raise _invalid(f"line {error.lineno}, column {error.colno} is not JSON") from None
    except (RecursionError, ValueError):
        raise _invalid("it is not a recording") from None
    if not isinstance(document, dict) or not document.keys() & CHANNELS:
        raise _invalid("it is not a recording, having no channel such as qvar_ch0")
    version = document.get("format_version", FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1):
        raise RecordingError(
            "version", f"format version {version!r:.20} is unknown. Update qvar-bracelet."
        )
    return document


def _with_plain_keys(document: Document) -> Document:
    return {key.strip().lower(): value for key, value in document.items()}


def _invalid(cause: str) -> RecordingError:
    return RecordingError("invalid", f"{cause}. Correct the file, or move it out of the dataset.")


def _recording(document: Document, path: Path) -> Recording:
    absent = [str(name).lower() for name in _list(document, "absent_channels")]
    channels = tuple(name for name in CHANNELS if name not in absent)
    samples = _samples(document, channels)
    duration_s = len(samples) / SAMPLE_RATE_HZ
    return Recording(
        samples,
        channels,
        gesture=_label(document, "gesture"),
        person=_text(document, "person") or path.absolute().parent.name,
        sitting=_text(document, "sitting"),
        intervals=tuple(
            Interval(*_span(item, duration_s), _label(item, "label"))
            for item in _list(document, "intervals")
        ),
        gaps=tuple(Gap(*_span(item, duration_s)) for item in _list(document, "gaps")),
        simulated=_flag(document, "simulated"),
        source=_text(document, "source"),
        activity=_text(document, "activity"),
        error_found=_flag(document, "error_found"),
        recorded_at=_moment(str(document.get("recording_time"))) or _moment(path.name),
        path=path,
    )


def _samples(document: Document, channels: tuple[str, ...]) -> Samples:
    # Every sample is taken as 1/240 s, QVAR's only rate, whatever `recording_length` says: the
    # prototype's files give the length that was asked for, not the length that was kept.
    parsed = [name for name in channels if isinstance(document.get(name), np.ndarray)]
    columns = {
        name: document[name] if name in parsed else _list(document, name) for name in channels
    }
    lengths = {name: len(column) for name, column in columns.items()}
    if empty := [name for name in channels or CHANNELS if not lengths.get(name)]:
        raise RecordingError(
            "empty_channel",
            f"empty channels: {', '.join(empty)}. Record it again, "
            'or list them under "absent_channels".',
        )
    longest = max(lengths.values())
    if short := [f"{name} has {count}" for name, count in lengths.items() if count < longest]:
        raise RecordingError(
            "unequal_channels",
            f"unequal channels: {', '.join(short)} of {longest} samples. Record it again.",
        )
    if longest > MAX_DURATION_S * SAMPLE_RATE_HZ:
        raise _invalid(f"it is longer than the limit of {MAX_DURATION_S // 3600} hours")
    samples = np.zeros((longest, len(CHANNELS)), np.int16)
    for name, column in columns.items():
        samples[:, CHANNELS.index(name)] = column if name in parsed else _counts(name, column)
    return samples


def _counts(name: str, values: list[Any]) -> Samples:
    try:
        numbers = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = None
    if numbers is None or numbers.ndim != 1:
        raise _invalid(f"{name} holds something other than numbers")
    with np.errstate(invalid="ignore"):
        counts = numbers.astype(np.int16)
    if (wrong := np.flatnonzero(counts != numbers)).size:
        raise _invalid(f"{name}[{wrong[0]}] is {values[wrong[0]]}, which is not a 16-bit raw count")
    return counts


def _list(document: Document, key: str) -> list[Any]:
    value = document.get(key)
    if not isinstance(value, list | None):
        raise _invalid(f'"{key}" is not a list')
    return value or []


def _text(document: Document, key: str) -> str:
    value = document.get(key)
    text = "" if value is None else str(value).strip()
    if isinstance(value, list | dict) or re.search("[\ud800-\udfff]", text):
        raise _invalid(f'"{key}" is not text')
    return text


def _label(document: Document, key: str) -> str:
    if label := standard_label(_text(document, key)):
        return label
    raise _invalid(f'"{key}" is missing')


def _flag(document: Document, key: str) -> bool:
    flag = _YES_NO.get(_text(document, key).lower() or "false")
    if flag is None:
        raise _invalid(f'"{key}" is neither true nor false')
    return flag


def _span(item: object, duration_s: float) -> tuple[float, float]:
    match item:
        case {"start_s": int(start) | float(start), "end_s": int(end) | float(end)}:
            if 0 <= start <= min(end, duration_s) and end < math.inf:
                return start, end
    raise _invalid(f"{item!s:.80} is not a span from start_s to end_s within the recording")


def _moment(text: str) -> datetime | None:
    found = re.match(r"(\d{4})\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)", text)
    try:
        return datetime.strptime("".join(found.groups()), "%Y%m%d%H%M%S") if found else None
    except ValueError:
        return None
