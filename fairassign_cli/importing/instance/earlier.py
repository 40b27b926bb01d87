"""Reads who got what from an earlier result, for a second round."""

from dataclasses import dataclass

from fairassign_cli.errors import InputError
from fairassign_cli.files.assignment_columns import find_columns
from fairassign_cli.files.assignment_table import (
    is_structured,
    pairs_in,
    sheet_of_text,
    sheet_of_workbook,
)
from fairassign_cli.files.document import parse
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.files.tables import Sheet
from fairassign_cli.files.text import MOST_RESULT_BYTES, WORKBOOK_MARKS, NamedBytes, decode
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.remedies import require_none
from fairassign_cli.notices import setting

_EXPECTED = (
    f"{setting('holds_from')} takes the result of a draw or a refill, in which each has one item "
    "or none"
)


@dataclass(frozen=True)
class EarlierResult:
    """The item that an earlier draw gave each person, by her name."""

    label: str
    holds: dict[str, int]
    left: list[str]  # those who gave up their seats


def read_earlier(file: NamedBytes, names: list[str], catalogue: Catalogue) -> EarlierResult:
    """A receipt, a refill or a table. `names` shows which of its columns holds the people."""
    label, data = file.label, file.read(MOST_RESULT_BYTES)
    if data.startswith(WORKBOOK_MARKS):
        pairs, left = _from_table(sheet_of_workbook(data, label), names, catalogue)
    elif is_structured(text := decode(data, label), label):
        pairs, left = _from_document(text, label)
    else:
        pairs, left = _from_table(sheet_of_text(text, label), names, catalogue)
    holds, problems, seen = {}, [], set()
    for name, item in pairs:
        if fold_cell(name) in seen or not (name.strip() or item is None):
            problems.append(f"{label}: {name!r} is no name, or stands here twice")
        elif item is not None and not catalogue.has(item):
            problems.append(f"{label}: the seat of {name!r}: {catalogue.complaint(item)}")
        elif item is not None:
            holds[name] = catalogue.find(item)
        seen.add(fold_cell(name))
    require_none(problems)
    return EarlierResult(label, holds, left)


def _from_table(
    sheet: Sheet, names: list[str], catalogue: Catalogue
) -> tuple[list[tuple[str, str | None]], list[str]]:
    agents = Names("agent", names, from_cells=True)
    items = Names("item", catalogue.names, from_cells=True)
    columns = find_columns(sheet, agents, items)
    if columns.probability is not None:
        raise InputError(f"{sheet.label}: these are odds; {_EXPECTED}")
    pairs = list(zip(*pairs_in(sheet, columns, agents, items), strict=True))
    if columns.header[:4] != ["agent", "item", "choice", "status"]:  # as a refill has them
        return pairs, []
    statuses = zip(pairs, columns.cells(3), strict=True)
    return pairs, [name for (name, _), status in statuses if status == "left"]


def _from_document(text: str, label: str) -> tuple[list[tuple[str, str | None]], list[str]]:
    document = parse(text, label)
    document.report()
    rows = document.data.get("assignment") if isinstance(document.data, dict) else None
    if not isinstance(rows, dict) or not all(isinstance(row, str | None) for row in rows.values()):
        raise InputError(f"{label}: expected an `assignment` of items; {_EXPECTED}")
    left = document.data.get("left")
    return list(rows.items()), list(map(str, left)) if isinstance(left, list) else []
