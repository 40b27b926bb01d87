"""Opens a file and picks the sheet that holds the data."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from weakref import WeakKeyDictionary

from fairassign_cli import progress
from fairassign_cli.errors import InputError, some_of, suggestion
from fairassign_cli.files.names import unguard_formula
from fairassign_cli.files.tables import Row, Sheet, read_sheets
from fairassign_cli.files.text import WORKBOOK_MARKS, NamedBytes
from fairassign_cli.importing.remedies import EvidentRemedy, UnsettledError
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import setting, warn

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_FORCED_TEXT = re.compile(r"""="([^"]*)"|'(\d+)""")  # how exports keep leading zeros
_opened: WeakKeyDictionary[NamedBytes, dict[object, list[Sheet]]] = WeakKeyDictionary()


def legacy_encoding(data: bytes, label: str, encoding: str | None) -> str | None:
    """`encoding` unless the file is Unicode, because one flag serves several files."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, *WORKBOOK_MARKS)):
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        if encoding is None and b"\0" not in data[:400]:
            warn(
                f"{label}: {setting('encoding')} can name this file's code page, such as cp1251 or "
                "gbk"
            )
        return encoding
    return None


def open_sheets(
    file: NamedBytes, encoding: str | None, separator: str | None = None
) -> list[Sheet]:
    """The sheets, with their cells tidied. A file is parsed once, however often it is asked for."""
    parsed = _opened.setdefault(file, {})
    if (encoding, separator) not in parsed:
        parsed[encoding, separator] = _tidy_sheets(file, encoding, separator)
    return parsed[encoding, separator]


def _tidy_sheets(file: NamedBytes, encoding: str | None, separator: str | None) -> list[Sheet]:
    data, label = file.read(), file.label
    sheets = read_sheets(data, label, legacy_encoding(data, label, encoding), separator)
    for sheet in sheets:
        changed = {}
        cells = {cell for row in sheet.rows for cell in row.cells}
        for done, cell in enumerate(cells):
            if done % 10_000 == 0:
                progress.report("Reading the cells", done / len(cells))
            if (tidied := tidy(cell)) != cell:
                changed[cell] = tidied
        for row in sheet.rows if changed else ():
            row.cells[:] = [changed.get(cell, cell) for cell in row.cells]
    return sheets


def tidy(cell: str) -> str:
    """The cell without stray spaces, invisible characters and an export's guards."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        if re.fullmatch(r"[\s0-9０-９.．,，－]+", cell):  # typed in full width
            cell = unicodedata.normalize("NFKC", cell)
    cell = cell.strip()
    if forced := _FORCED_TEXT.fullmatch(cell):
        return (forced[1] or forced[2] or "").strip()
    return unguard_formula(cell)


def top_rows(sheet: Sheet) -> list[Row]:
    """As many rows as it takes to tell what a sheet holds."""
    return sheet.rows[:50]


def choose_sheet(
    sheets: list[Sheet], name: str | None, option: str, fits: Callable[[Sheet], bool]
) -> Sheet:
    """The named sheet, else the only one, else the only one that fits. `option` holds the name."""
    flag = setting(option)
    label = sheets[0].label.removesuffix(f"[{sheets[0].name}]")
    names = [sheet.name for sheet in sheets]
    if name is not None:
        if not sheets[0].name:
            raise InputError(f"{flag}: {label} is not a workbook, so it has no sheets")
        for sheet in sheets:
            if fold(sheet.name) == fold(name):
                return sheet
        hint = suggestion(name, names) or f"; there are {some_of(names, 12)}"
        raise InputError(f"{flag}: {label} has no sheet {name!r} with anything on it{hint}")
    shown = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
    fitting = shown if len(shown) == 1 else list(filter(fits, shown))
    if len(fitting) != 1:
        open_ones = [sheet.name for sheet in fitting or shown]
        raise UnsettledError(
            f"{label}: cannot tell which of the sheets {some_of(open_ones, 12)} to read",
            *(EvidentRemedy(f"if it is {one!r}", **{option: one}) for one in open_ones),
        )
    return fitting[0]
