"""From a path to named bytes, and on to text, whatever encoding the file was saved in."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.notices import warn

MOST_BYTES = 256 * 2**20
MOST_RESULT_BYTES = 2**30  # a receipt or a lottery is larger than its instance
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx and ods; xls
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@dataclass(frozen=True, eq=False)
class NamedBytes:
    """A file's content under the name that its owner knows it by, from a disk or from a browser.

    The bytes are fetched when they are needed, so that a large file is not held while it is solved.
    """

    name: str
    fetch: Callable[[int], bytes]  # takes the most bytes that the reader allows

    @property
    def label(self) -> str:
        """How messages name it."""
        return label_of(self.name)

    def read(self, most: int = MOST_BYTES) -> bytes:
        """All of it. Standard input gives its bytes only once."""
        return self.fetch(most)


def file_at(path: str) -> NamedBytes:
    """The file at this path, or standard input for `-`."""
    return NamedBytes(path, partial(read_bytes, path))


def in_memory(name: str, data: bytes) -> NamedBytes:
    """Bytes that came some other way. They have the limits of a file."""
    return NamedBytes(name, partial(_within, label_of(name), data))


def _within(label: str, data: bytes | None, most: int) -> bytes:
    if data is None or len(data) > most:
        raise InputError(f"{label}: the file is larger than {most // 2**20:,} MiB")
    return data


def label_of(path: str) -> str:
    """How messages name the file."""
    return "<stdin>" if path == "-" else encodable(path)


def encodable(text: str) -> str:
    """Spell out what UTF-8 cannot hold, such as a file name's bytes in another encoding."""
    return text.encode(errors="backslashreplace").decode()


def read_bytes(path: str, most: int = MOST_BYTES) -> bytes:
    """All of a file, or of standard input for `-`; an error names the file and the cause."""
    label = label_of(path)
    if not path:
        raise InputError("the file name is empty")
    try:
        if path == "-":
            if sys.stdin is None:
                raise OSError(errno.EBADF, "standard input is closed")
            data = _read_up_to(sys.stdin.buffer, most)
        else:
            with Path(path).open("rb") as file:
                is_small = os.fstat(file.fileno()).st_size <= most
                data = _read_up_to(file, most) if is_small else None
    except IsADirectoryError:
        raise InputError(f"{label}: this is a folder, not a file") from None
    except (OSError, ValueError) as error:  # a ValueError is a name that no file can have
        raise InputError(
            f"{label}: cannot read the file: {getattr(error, 'strerror', error)}"
        ) from None
    return _within(label, data, most)


def _read_up_to(file: BinaryIO, most: int) -> bytes | None:
    """All of the file, or None if it has more than `most` bytes."""
    held = io.BytesIO()
    with progress.hidden() if file.isatty() else nullcontext():
        while chunk := file.read(2**20):
            if held.tell() + len(chunk) > most:
                return None
            held.write(chunk)
    return held.getvalue()


def decode(data: bytes, label: str, encoding: str | None = None) -> str:
    """Use the given encoding, else the one that the file marks, else UTF-8 or Windows-1252."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        place = getattr(error, "start", 0)
        line = data.count(b"\n", 0, place) + 1
        # A file that holds real UTF-8 as well is damaged, not in a code page.
        if encoding or not data.decode("utf-8", "ignore").isascii():
            raise InputError(
                f"{label}:{line}: this is not valid {(encoding or 'utf-8').upper()}; "
                "save the file as UTF-8"
            ) from None
        text = _decode_code_page(data, label, line, place)
    if "\0" in text:
        raise InputError(f"{label}: this is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_code_page(data: bytes, label: str, line: int, place: int) -> str:
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(f"{label}:{line}: unknown text encoding; save the file as UTF-8") from None
    around = text[max(place - 12, text.rfind("\n", 0, place) + 1) : place + 12].partition("\n")[0]
    if "\0" not in text:
        warn(
            f"{label}:{line}: not UTF-8, so read as Windows-1252 ({around!r}); "
            "if that looks wrong, save the file as UTF-8"
        )
    return text
