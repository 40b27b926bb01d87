"""What a workbook says about its cells besides their values, which calamine leaves out.

Calamine parses the workbook. An xlsx file is then only searched for the few cells that have a
format or an error, since a library that could tell would build every cell a second time.
"""

import io
import os
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from xml.etree import ElementTree

from fairassign_cli import progress

MOST_CELLS = 20_000_000

Place = tuple[int, int]  # row and column, from 0

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"

# A row's start, or a cell with its attributes and its content. Tags may have a prefix.
_XLSX_CELL = re.compile(r"<(?:\w+:)?(row|c)\b([^<>]*)>(?:(?<!/>)(?=\s*<(?:\w+:)?(f|v|is)\b))?")
_XLSX_REFERENCE = re.compile(r"""\sr=["']([A-Z]{0,3})(\d{1,9})["']""")
_XLSX_ATTRIBUTE = re.compile(r"""\s([st])=["'](\w+)""")
_XLSX_RESULT = re.compile(r"\s*<[^<>]*(?:/>|>[^<]*<[^<>]*>)\s*<(?:\w+:)?(?:v\b[^<>/]*>[^<]|is\b)")
# The formats that xlsx files number and do not spell out, as far as they change a cell's text.
_XLSX_FORMATS = {
    **{"2": "0.00", "15": "d-mmm-yy", "16": "d-mmm", "17": "mmm-yy", "18": "h:mm AM/PM"},
    **{"19": "h:mm:ss AM/PM", "20": "h:mm", "21": "h:mm:ss", "45": "mm:ss", "46": "[h]:mm:ss"},
}


@dataclass
class Appearance:
    """The formats, merged cells, errors and extent of one sheet."""

    formats: dict[Place, str] = field(default_factory=dict)
    shown: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    failed: list[Place] = field(default_factory=list)  # errors, and formulas without a result
    spread: list[Place] = field(default_factory=list)  # numbers merged across columns
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """Extend the sheet to this cell."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)

    @property
    def is_too_large(self) -> bool:
        """Whether it has more cells than an import takes."""
        return self.height * self.width > MOST_CELLS


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


@cache
def column_index(letters: str) -> int:
    """0 for A, 26 for AA."""
    return sum(26**place * (ord(one) - ord("@")) for place, one in enumerate(letters[::-1])) - 1


def appearances(data: bytes, names: list[str] | None) -> dict[str, Appearance]:
    """By sheet: of those with these names at least, or of all."""
    if not data.startswith(b"PK"):
        return _of_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _of_ods(archive)
        return _of_xlsx(archive, names)


def _of_xlsx(archive: zipfile.ZipFile, names: list[str] | None) -> dict[str, Appearance]:
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def read(path: str) -> bytes:
        return archive.read(parts[posixpath.normpath(posixpath.join("/xl", path))[1:].lower()])

    def elements(path: str, pattern: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(read(path)).findall(pattern)

    formats = []
    if "xl/styles.xml" in parts:
        own = elements("styles.xml", "{*}numFmts/*")
        codes = _XLSX_FORMATS | {one.attrib["numFmtId"]: one.get("formatCode", "") for one in own}
        styles = elements("styles.xml", "{*}cellXfs/*")
        formats = [codes.get(one.get("numFmtId", ""), "") for one in styles]
    paths = {
        one.get("Id"): one.attrib["Target"] for one in elements("_rels/workbook.xml.rels", "*")
    }
    found = {}
    for sheet in elements("workbook.xml", "{*}sheets/*"):
        if names is None or sheet.get("name") in names:
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            markup = read(paths[link]).decode(errors="replace")
            found[sheet.attrib["name"]] = _of_xlsx_sheet(markup, formats)
    return found


def _of_xlsx_sheet(markup: str, formats: list[str]) -> Appearance:
    """`formats` holds the format of each style. A cell without a reference follows the last."""
    appearance, row, column = Appearance(), -1, -1
    for match in _XLSX_CELL.finditer(markup):
        tag, attributes, content = match.groups()
        reference = _XLSX_REFERENCE.search(attributes)
        if tag == "row":
            row, column = int(reference[2]) - 1 if reference else row + 1, -1
            if row % 1000 == 0:
                progress.report("Reading the workbook", match.start() / len(markup))
            continue
        row, column = (
            (int(reference[2]) - 1, column_index(reference[1])) if reference else (row, column + 1)
        )
        if content is None:
            continue
        if row >= appearance.height or column >= appearance.width:
            appearance.reach(row, column)
        if 't="s"' in attributes:  # a text, as most cells are
            continue
        stated = dict(_XLSX_ATTRIBUTE.findall(attributes))
        kind, style = stated.get("t", "n"), int(stated.get("s", 0))
        has_no_result = content == "f" and not _XLSX_RESULT.match(markup, match.end())
        if kind == "e" or (kind == "n" and has_no_result):
            appearance.failed.append((row, column))
        elif style < len(formats) and formats[style]:
            appearance.formats[row, column] = formats[style]
    return appearance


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
