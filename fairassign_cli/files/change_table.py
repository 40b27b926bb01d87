"""Turns a table with a row for each change into the list that a YAML file would hold."""

import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from fairassign_cli.errors import InputError, some_of, suggestion
from fairassign_cli.files.document import Document
from fairassign_cli.files.names import unguard_formula
from fairassign_cli.files.tables import Row, Sheet, read_sheets
from fairassign_cli.files.text import WORKBOOK_MARKS, decode
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.changes import KINDS, NOTES, Kind
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import collected

_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".ods"}
_YAML_START = re.compile(r"(?:\s*+#.*+)*+\s*+(?:\Z|[-\[{%]|```(?:ya?ml|json|\s*-)|[\w ]+:\s)")
_CHOICE = re.compile(r"choice ?(\d{1,4})")
_LISTS = ("preferences", "groups", "barred", "members")  # of a latecomer; names end at semicolons
_COLUMNS = ("change", "agent", "item", "to", "from", "with", "seats", "tier", *_LISTS, *NOTES)
_OTHER_SPELLINGS = {"person": "agent", "id": "agent", "pool": "item", "group": "groups"}
# Where each kind takes its fields from. The first column with anything in it counts.
_FIELDS: dict[Kind, dict[str, tuple[str, ...]]] = {
    "leaves": {"agent": ("agent",)},
    "declines": {"agent": ("agent",)},
    "stays": {"agent": ("agent",)},
    "withdraws": {"agent": ("agent",), "from": ("from", "item")},
    "moves": {"agent": ("agent",), "to": ("to", "item")},
    "swaps": {"agent": ("agent",), "with": ("with",)},
    "closes": {"item": ("item",)},
    "seats": {"item": ("item",), "seats": ("seats",)},
    "joins": {"agent": ("agent",)},
}


@dataclass
class _TableDocument(Document):
    """Its messages name a change by its row."""

    rows: list[int] = field(default_factory=list)

    def _located(self, found: list[tuple[Path, str]], most: int, noun: str) -> list[str]:
        placed = sorted((self.rows[int(path[0])], message) for path, message in found[:most])
        rest = len(found) - len(placed) + self.unlisted
        more = [f"{self.label}: and {rest:,} more {noun}"] if rest else []
        return [*(f"{self.label}:{row}: {message}" for row, message in placed), *more]


def is_table(name: str, data: bytes) -> bool:
    """Whether a file of changes is a table. Where its name does not say, its start does."""
    suffix = PurePath(name).suffix.lower()
    if data.startswith(WORKBOOK_MARKS) or suffix in _SUFFIXES:
        return True
    with collected():  # the reader proper warns of an encoding
        return suffix not in (".yaml", ".yml", ".json") and not _YAML_START.match(
            decode(data, name)
        )


def table_document(data: bytes, label: str) -> Document:
    """The changes in the rows under the heading `change`. A row that is none is an error."""
    sheet, header = _sheet_with_header(read_sheets(data, label), label)
    headings = [_heading(cell) for cell in header.cells]
    if repeated := [one for at, one in enumerate(headings) if one and one in headings[:at]]:
        raise InputError(f"{sheet.label}:{header.number}: two columns are called {repeated[0]!r}")
    document = _TableDocument(sheet.label, [])
    unused: dict[str, int] = {}  # a heading, and the first change with a cell under it
    for index, row in enumerate(row for row in sheet.rows if row.number > header.number):
        document.rows.append(row.number)
        try:
            cells = _cells_of(row, headings)
            document.data.append(_change_in(cells))
        except ValueError as error:
            document.problem((index,), str(error))
        else:
            unused = dict.fromkeys(cells, index) | unused
    for heading, index in unused.items():
        hint = "" if heading in _COLUMNS else suggestion(heading, _COLUMNS)
        message = f"this change takes no {heading!r}, so the cell is not read{hint}"
        document.warning((index,), message)
    if document.problems:
        document.report()
    return document


def _heading(cell: str) -> str:
    """One of our own headings in its usual spelling, or any other as it is."""
    word = " ".join(fold(cell).split())
    word = _OTHER_SPELLINGS.get(word, word)
    return word if word in _COLUMNS or _CHOICE.fullmatch(word) else cell.strip()


def _sheet_with_header(sheets: list[Sheet], label: str) -> tuple[Sheet, Row]:
    found = [
        (sheet, header)
        for sheet in [sheet for sheet in sheets if not sheet.is_hidden] or sheets
        if (header := next((r for r in sheet.rows if "change" in map(_heading, r.cells)), None))
    ]
    if not found:
        raise InputError(
            f"{label}: no column is called `change`; a table of changes has the headings "
            "change, agent and item, and a row such as: moves, ana, chess"
        )
    if len(found) > 1:
        names = some_of([sheet.name for sheet, _ in found])
        raise InputError(f"{label}: the sheets {names} all hold changes; keep them in one")
    return found[0]


def _cells_of(row: Row, headings: list[str]) -> dict[str, str]:
    cells = {}
    for at, cell in enumerate(row.cells):
        if text := unguard_formula(cell.strip()):
            if at >= len(headings) or not headings[at]:
                raise ValueError(f"{text[:40]!r} stands in column {at + 1}, which has no heading")
            cells[headings[at]] = text
    return cells


def _change_in(cells: dict[str, str]) -> dict[str, Any]:
    """The row's change. The cells that it uses are taken out."""
    word = fold(cells.pop("change", ""))
    kind = next((kind for kind in KINDS if word in (kind, kind.removesuffix("s"))), None)
    if kind is None:
        hint = suggestion(word, KINDS) or f"; choose from {', '.join(KINDS)}"
        raise ValueError((f"unknown change {word[:40]!r}" if word else "no change is named") + hint)
    stated: dict[str, Any] = {}
    for key, headings in _FIELDS[kind].items():
        if not (filled := [heading for heading in headings if heading in cells]):
            raise ValueError(f"`{kind}` needs a cell under `{headings[-1]}`")
        stated[key] = cells.pop(filled[0])
    notes = {key: cells.pop(key) for key in NOTES if key in cells}
    if kind == "seats":
        stated = {stated["item"]: stated["seats"]}
    elif kind == "joins":
        stated = {stated["agent"]: _latecomer_in(cells)}
    return {kind: stated, **notes}


def _latecomer_in(cells: dict[str, str]) -> dict[str, Any]:
    """Her list may stand in one cell or in numbered columns. Other columns are her details."""
    her: dict[str, Any] = {key: _split(cells.pop(key)) for key in _LISTS if key in cells}
    numbered = sorted((int(found[1]), key) for key in cells if (found := _CHOICE.fullmatch(key)))
    if numbered and "preferences" in her:
        raise ValueError("give her list either under `preferences` or under `choice 1` and so on")
    if numbered:
        her["preferences"] = [cells.pop(key) for _, key in numbered]
    elif "preferences" not in her and "item" in cells:
        her["preferences"] = _split(cells.pop("item"))
    if tier := cells.pop("tier", None):
        pairs = (one.rpartition(":") for one in _split(tier))
        her["tier"] = {name.strip(): number for name, _, number in pairs} if ":" in tier else tier
    her["details"] = {key: cells.pop(key) for key in list(cells) if key not in _COLUMNS}
    return her


def _split(cell: str) -> list[str]:
    return [name.strip() for name in re.split("[;\n]", cell) if name.strip()]
