"""The sheets of an Excel or OpenDocument workbook, with every cell as text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fairassign_cli.errors import InputError, some_of, warn

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_CELLS = 20_000_000

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,3})(\d{1,10})[^<>]*(?<!/)>""")
_FAILED_CELL = re.compile(
    rb"""<c r="(\w+)"(?:[^<>]* t="e"|(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<]*</f>"""
    rb"""(?:<v ?/>|<v></v>)?</c>)"""
)


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    return sum(26**place * (ord(one) - ord("@")) for place, one in enumerate(letters[::-1])) - 1


def read_workbook(data: bytes, label: str) -> list[tuple[str, bool, list[list[str]]]]:
    """Each sheet's name, whether it is hidden, and its cells from A1 on."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(b"PK"):
        _inspect_archive(data, label)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            (
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                _cells(book.get_sheet_by_name(sheet.name)),
            )
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]
    except PasswordError:
        raise InputError(f"{label}: the workbook has a password; save it without one") from None
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the reader's Rust is not an Exception
        raise _unreadable(label, error) from None


def _unreadable(label: str, error: BaseException) -> InputError:
    return InputError(f"{label}: cannot read this as a workbook ({error}); save it as xlsx or CSV")


def _inspect_archive(data: bytes, label: str) -> None:
    for name, content in _unpacked(data, label):
        if name.endswith("workbook.bin"):
            raise InputError(f"{label}: xlsb workbooks are not read; save it as xlsx or CSV")
        if b"sheetData" in content:
            _require_compact(content, label)
            # The reader gives these as empty cells, which would pass for "no choice".
            if failed := [cell.decode() for cell in _FAILED_CELL.findall(content)]:
                warn(
                    f"{label}: cells that hold an error, or a formula that was never calculated, "
                    f"are read as empty: {some_of(failed)} in {name.rpartition('/')[2]}"
                )


def _unpacked(data: bytes, label: str) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            if sum(part.file_size for part in parts) <= MOST_UNPACKED_BYTES:
                for part in parts:
                    # A part that is longer than it declares fails its checksum here.
                    with archive.open(part) as file:
                        yield part.filename, file.read(part.file_size + 1)
                return
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise _unreadable(label, error) from None
    raise InputError(
        f"{label}: the workbook unpacks to more than {MOST_UNPACKED_BYTES // 2**20} MiB; "
        "save the sheet as CSV"
    )


def _require_compact(sheet: bytes, label: str) -> None:
    """The reader allocates the whole rectangle, and aborts the process if it does not fit."""
    letters, height = set(), 0
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    width = max((column_index(one.decode()) + 1 for one in letters), default=0)
    if width * height > MOST_CELLS:
        raise InputError(
            f"{label}: a sheet reaches to {column_letters(width - 1)}{height}, which makes more "
            f"than {MOST_CELLS:,} cells; delete what lies outside the table"
        )


def _cells(sheet: "CalamineSheet") -> list[list[str]]:
    rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    # A name that is merged down several rows belongs to each of them.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)
