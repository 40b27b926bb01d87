"""The sheets of an Excel or OpenDocument workbook, with every cell as the text that it shows."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.appearance import MOST_CELLS, Appearance, Place, appearances
from fairassign_cli.files.appearance import column_index as column_index
from fairassign_cli.files.appearance import column_letters as column_letters
from fairassign_cli.files.cell_text import Merged, text_of
from fairassign_cli.notices import warn

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

MOST_UNPACKED_BYTES = 256 * 2**20


def read_workbook(
    data: bytes, label: str, enough: str | None = None
) -> list[tuple[str, bool, list[list[str]]]]:
    """Each sheet's name, whether it is hidden, and its cells from A1 on.

    If a sheet has the name `enough`, no other is read.
    """
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    parts = _checked_parts(data, label) if data.startswith(b"PK") else []
    # Calamine lays out an OpenDocument file's cells on opening it, so their extent comes first.
    is_opendocument = "content.xml" in parts
    found = _appearances(data, label, None) if is_opendocument else None
    book = _opened(data, label)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets = [sheet for sheet in sheets if sheet.name == enough] or sheets
    if found is None:
        found = _appearances(data, label, [sheet.name for sheet in sheets])
    read = []
    with _reading(label):
        for sheet in sheets:
            appearance = found.get(sheet.name, Appearance())
            values = book.get_sheet_by_name(sheet.name, load_merged_cells=not is_opendocument)
            if not is_opendocument:  # in which calamine finds no merged cells
                appearance.merged = values.merged_cell_ranges
            is_hidden = sheet.visible != SheetVisibleEnum.Visible
            read.append((sheet.name, is_hidden, _cells(values, appearance)))
    for name, _, _ in read:
        if name not in found:
            warn(
                f"{label}[{name}]: cannot read the cells' formats, so leading zeros, merged cells "
                "and errors may be lost; save the file again as xlsx or CSV"
            )
        elif failed := _references(found[name].failed):
            warn(
                f"{label}[{name}]: cells that hold an error, or a formula that was never "
                f"calculated, are read as empty: {some_of(failed)}"
            )
        if name in found and (spread := _references(found[name].spread)):
            warn(
                f"{label}[{name}]: a number that is merged across columns counts in the first "
                f"alone: {some_of(spread)}"
            )
    return read


def _references(places: list[Place]) -> list[str]:
    return [f"{column_letters(column)}{row + 1}" for row, column in sorted(places)]


def _opened(data: bytes, label: str) -> "CalamineWorkbook":
    from python_calamine import CalamineWorkbook

    with _reading(label):
        return CalamineWorkbook.from_filelike(io.BytesIO(data))


@contextmanager
def _reading(label: str) -> Iterator[None]:
    from python_calamine import PasswordError

    try:
        yield
    except PasswordError:
        raise InputError(f"{label}: the workbook has a password; save it without one") from None
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the reader's Rust is not an Exception
        raise _unreadable(label, error) from None


def _unreadable(label: str, error: BaseException) -> InputError:
    return InputError(f"{label}: cannot read this as a workbook ({error}); save it as xlsx or CSV")


def _checked_parts(data: bytes, label: str) -> list[str]:
    """The names in the archive, if it is sound and unpacks to a bearable size."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            is_small = sum(part.file_size for part in archive.infolist()) <= MOST_UNPACKED_BYTES
            # A part that is longer than it declares fails its checksum here.
            if is_small and (damaged := archive.testzip()):
                raise zipfile.BadZipFile(f"{damaged} is damaged")
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise _unreadable(label, error) from None
    if not is_small:
        raise InputError(
            f"{label}: the workbook unpacks to more than {MOST_UNPACKED_BYTES // 2**20} MiB; "
            "save the sheet as CSV"
        )
    if any(name.endswith("workbook.bin") for name in names):
        raise InputError(f"{label}: xlsb workbooks are not read; save it as xlsx or CSV")
    return names


def _appearances(data: bytes, label: str, names: list[str] | None) -> dict[str, Appearance]:
    try:
        found = appearances(data, names)
    except (MemoryError, ImportError):
        raise
    except Exception:  # these readers are stricter than calamine, and fail in any way
        return {}
    for one in found.values():
        # Calamine allocates the whole rectangle, and aborts the process if it does not fit.
        if one.is_too_large:
            raise InputError(
                f"{label}: a sheet reaches to {column_letters(one.width - 1)}{one.height}, which "
                f"makes more than {MOST_CELLS:,} cells; delete what lies outside the table"
            )
    return found


def _cells(sheet: "CalamineSheet", appearance: Appearance) -> list[list[str]]:
    formats, shown = appearance.formats, appearance.shown
    rows = [
        [
            value
            if type(value) is str
            else text_of(value, formats.get((row, column), ""), shown.get((row, column), ""))
            for column, value in enumerate(values)
        ]
        for row, values in enumerate(sheet.to_python(skip_empty_area=False))
    ]
    for row, column in appearance.failed:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = ""
    # A name that is merged down several rows belongs to each of them.
    for (top, left), (bottom, right) in appearance.merged:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        above = rows[top][left]
        for cells in rows[top + 1 : bottom + 1]:
            if left == right or any(cells):  # a title or a note is not said twice
                cells[left] = Merged(above) if type(above) is str else above
        if left < right and top and above.isdecimal():
            appearance.spread.append((top, left))
    return rows
