"""What a workbook says about its cells besides their values, which calamine leaves out."""

import io
import os
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any
from xml.etree import ElementTree

from fairassign_cli import progress

MOST_CELLS = 20_000_000

Place = tuple[int, int]  # row and column, from 0

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"


@dataclass
class Appearance:
    """Of one sheet."""

    formats: dict[Place, str] = field(default_factory=dict)
    shown: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    failed: list[Place] = field(default_factory=list)  # errors, and formulas without a result
    spread: list[Place] = field(default_factory=list)  # numbers merged across columns
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)

    @property
    def is_too_large(self) -> bool:
        return self.height * self.width > MOST_CELLS


def appearances(data: bytes, names: list[str] | None) -> dict[str, Appearance]:
    """By sheet: of those with these names at least, or of all."""
    if not data.startswith(b"PK"):
        return _of_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _of_ods(archive)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl's are about what it could not write back
        return _of_xlsx(data, names)


def _of_xlsx(data: bytes, names: list[str] | None) -> dict[str, Appearance]:
    from openpyxl import load_workbook

    found: dict[str, Appearance] = {}
    formulas: dict[str, set[Place]] = {}
    for sheet in load_workbook(io.BytesIO(data), read_only=True, keep_links=False).worksheets:
        if names is not None and sheet.title not in names:
            continue
        found[sheet.title] = appearance = Appearance()
        for place, cell in _xlsx_cells(sheet):
            if cell.value is None:
                continue
            appearance.reach(*place)
            if cell.data_type == "e":
                appearance.failed.append(place)
            elif cell.data_type == "f":
                formulas.setdefault(sheet.title, set()).add(place)
            if cell.data_type in "ndf" and (number_format := cell.number_format) != "General":
                appearance.formats[place] = number_format
    if formulas:  # openpyxl gives either a formula or its result
        results = load_workbook(io.BytesIO(data), read_only=True, keep_links=False, data_only=True)
        for name, places in formulas.items():
            found[name].failed += [
                place
                for place, cell in _xlsx_cells(results[name])
                if place in places
                and (cell.data_type == "e" or (cell.data_type == "n" and cell.value is None))
            ]
    return found


def _xlsx_cells(sheet: Any) -> Iterator[tuple[Place, Any]]:
    stated_height = sheet.max_row or 1
    sheet.reset_dimensions()  # some programs state them wrongly
    for row, cells in enumerate(sheet.iter_rows()):
        if row % 1000 == 0:
            progress.report("Reading the workbook", min(row / stated_height, 1))
        for column, cell in enumerate(cells):
            yield (row, column), cell


def _of_xls(data: bytes) -> dict[str, Appearance]:
    import xlrd

    with open(os.devnull, "w", encoding="utf-8") as log:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=log
        )
    formats = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    found = {}
    for sheet in book.sheets():
        found[sheet.name] = appearance = Appearance()
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    appearance.failed.append((row, column))
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    appearance.formats[row, column] = formats[cell.xf_index]
    return found


def _of_ods(archive: zipfile.ZipFile) -> dict[str, Appearance]:
    found, appearance, row = {}, Appearance(), 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table":
                found[element.get(f"{_TABLE}name", "")] = appearance
                appearance, row = Appearance(), 0
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _count(element, "rows-repeated"))
                _add_ods_row(appearance, element, rows)
                row = rows.stop
                element.clear()
    return found


def _add_ods_row(appearance: Appearance, cells: ElementTree.Element, rows: range) -> None:
    columns = range(0)
    for cell in cells:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        if cell.get(_VALUE_TYPE) is None:
            continue
        appearance.reach(rows[-1], columns[-1])
        if appearance.is_too_large:
            return
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1:
            last = rows[0] + height - 1, columns[0] + width - 1
            appearance.merged.append(((rows[0], columns[0]), last))
        if cell.get(_CALC_TYPE) == "error":
            appearance.failed += product(rows, columns)
        elif cell.get(_VALUE_TYPE) in ("float", "date", "time"):
            text = "".join(part for line in cell.findall(_PARAGRAPH) for part in line.itertext())
            appearance.shown.update(dict.fromkeys(product(rows, columns), text))


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))
