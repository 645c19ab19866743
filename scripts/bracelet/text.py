"""The one place that turns users' files into text, however an editor or spreadsheet saved them."""

import codecs
import io
import re
import tomllib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO, cast

from bracelet.errors import InputError

File = Path | zipfile.Path
"""On disk, or in a zip archive."""

_MARKS = (  # UTF-32 comes first because its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Not with three decimals, which could be thousands.
_DECIMAL_COMMA = re.compile(r"^(\s*\w+\s*=\s*\d+),(?!\d{3}\b)(\d+)(?=\s*(#|$))", re.MULTILINE)
_UNDECODED = re.compile("[\udc80-\udcff]+")
# Western words have few accented letters in a row, beside plain ones. Other scripts have no others.
_OTHER_CODE_PAGE = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}"
    rb"|(?<![A-Za-z\x80-\xff])[\xc0-\xff]{2,}(?![A-Za-z\x80-\xff])"
)
_AS_WINDOWS_1252 = "bracelet.windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _as_windows_1252)


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    # Unmarked UTF-16 shows in the zero half of nearly every character.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def check_size(path: File, max_bytes: int) -> int:
    """The size of a file that exists and is within the limit."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    try:
        size = path.stat().st_size if isinstance(path, Path) else _entry(path).file_size
    except OSError as error:
        raise _unreadable(path, error) from error
    if size > max_bytes:
        raise InputError(
            f"{path} is {size / 1e6:,.1f} MB and the limit is {max_bytes / 1e6:,g} MB. "
            "Split it, or check that it is the right file."
        )
    return size


def _entry(path: zipfile.Path) -> zipfile.ZipInfo:
    return path.root.getinfo(path.at)


@contextmanager
def open_bytes(path: File, *, max_bytes: int) -> Iterator[io.BufferedReader]:
    """A file that is within the limit. A failure to read it is an `InputError`."""
    check_size(path, max_bytes)
    if isinstance(path, zipfile.Path) and _entry(path).flag_bits & 1:
        raise InputError(f"{path} needs a password. Unpack the archive first.")
    try:
        with path.open("rb") as file:
            yield cast(io.BufferedReader, file)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(f"Cannot unpack {path}: {error}. Export it again.") from error
    except OSError as error:
        if error.filename not in (path, str(path)):
            raise
        raise _unreadable(path, error) from error


@contextmanager
def open_text(path: File, *, max_bytes: int) -> Iterator[TextIO]:
    """Stream UTF-8, UTF-16 or UTF-32, with or without a mark and with any line ending.

    Bytes that are not UTF-8 are read as Windows-1252.
    """
    with open_bytes(path, max_bytes=max_bytes) as file:
        encoding = _encoding(file.peek(256)[:256])
        errors = _AS_WINDOWS_1252 if encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(file, encoding, errors) as text:
            yield text


def read_text(path: File, *, max_bytes: int) -> str:
    """The whole of a small file, as `decode` reads it."""
    with open_bytes(path, max_bytes=max_bytes) as file:
        return decode(file.read(max_bytes), str(path))


def decode(content: bytes, name: str) -> str:
    """Unicode or Windows-1252, with "\\n" ending its lines.

    Names and labels in such text are kept, so what looks like another code page is refused.
    """
    encoding = _encoding(content[:256])
    try:
        text = content.decode(encoding, "strict" if encoding == "utf-8-sig" else "replace")
    except UnicodeDecodeError:
        lines = content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
        text = "".join(_decode_line(line, name, number) for number, line in enumerate(lines, 1))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode_line(line: bytes, name: str, number: int) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        if _OTHER_CODE_PAGE.search(line):
            raise InputError(
                f"{name}, line {number}: this is neither Unicode nor Windows-1252 text. "
                "Save the file as UTF-8."
            ) from None
        return line.decode("cp1252")


def check_decoded(text: str, where: str) -> str:
    """Return `text`, unless it holds bytes that could not be decoded, as a file's name can."""
    if _UNDECODED.search(text):
        raise InputError(f"{where}: this is not Unicode text. Write it in UTF-8.")
    return text


def _unreadable(path: File, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.")


def read_toml(path: Path, *, max_bytes: int) -> dict[str, Any]:
    """A TOML file, with its keys in lower case. A title line and decimal commas are let pass."""
    lines = read_text(path, max_bytes=max_bytes).split("\n")
    for number, line in enumerate(lines):
        if re.match(r"\s*\[|[^#]*[=:]", line):
            break
        lines[number] = ""
    text = _DECIMAL_COMMA.sub(r"\1.\2", "\n".join(lines))
    try:
        return dict(_in_lower_case(tomllib.loads(text)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = " Use straight quotes." if re.search("[\u2018-\u201e]", text) else ""
        hint += " Write numbers with a point, and no commas." * bool(re.search(r"= *\d+,\d", text))
        raise InputError(f"{path} is not valid TOML: {error}.{hint}") from error


def _in_lower_case(document: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Tables in lists too, but not other tables, whose keys may be users' own names."""
    for key, value in document.items():
        if isinstance(value, list):
            value = [dict(_in_lower_case(v)) if isinstance(v, dict) else v for v in value]
        yield key.lower(), value
