"""Checks published tables against the draw's own. Whatever is not compared is named."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.names import Names
from fairassign_cli.files.published import WAITING_SHEET, PublishedTables
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.files.workbooks import column_letters
from fairassign_cli.model.spelling import fold
from fairassign_cli.operations.checks import Check, checked

_CHECK = "published lists"
_MOST_ROWS_ABOVE = 50


@dataclass(frozen=True)
class OwnTable:
    """One of the tables that the draw itself gives."""

    name: str  # of its sheet
    key: tuple[str, ...]  # the headings by which it is known
    columns: Callable[[], Mapping[str, Sequence[Any]]]  # by heading; made only if it is needed
    is_complete: bool = True  # a published one must have every row


def check_tables(published: PublishedTables, own: Sequence[OwnTable]) -> Check:
    """Passed only if every cell of every sheet is the draw's, and the waiting lists can be seen.

    Rows and columns may stand in any order. A sheet is taken for the first of `own` that fits.
    """
    if not any(table.name == WAITING_SHEET for table in own):
        return checked(_CHECK, "a receipt of version 1 has no order, so it backs no waiting lists")
    faults, unchecked, lists = [], [f"the file's {what}" for what in published.unread], []
    for sheet in published.sheets:
        if not (found := _heading_of(sheet, own)):
            unchecked.append(f"all of {sheet.label}")
            continue
        top, table = found
        lists += [sheet] * (table.name == WAITING_SHEET)
        due = {fold(heading): cells for heading, cells in table.columns().items()}
        faults.append(_first_fault(sheet, top, due, table.is_complete))
        unchecked += _beside_the_table(sheet, top, due)
    if not lists and not any(faults):
        key = next(table.key for table in own if table.name == WAITING_SHEET)
        raise InputError(f"{published.sheets[0].label}: expected the columns {', '.join(key)}")
    if lists and all(sheet.is_hidden for sheet in lists):
        faults.append(f"the only waiting lists are in {lists[0].label}, which is hidden")
    reasons = tuple(f"not checked: {what}" for what in unchecked)
    if any(faults):
        return checked(_CHECK, *faults, *reasons)
    return Check(_CHECK, "not made", reasons, is_undecided=True) if reasons else checked(_CHECK)


def _heading_of(sheet: Sheet, own: Sequence[OwnTable]) -> tuple[int, OwnTable] | None:
    for top, row in enumerate(sheet.rows[:_MOST_ROWS_ABOVE]):
        headings = set(map(fold, row.cells))
        if table := next((one for one in own if set(one.key) <= headings), None):
            return top, table
    return None


def _beside_the_table(sheet: Sheet, top: int, due: Mapping[str, object]) -> Iterator[str]:
    if top:
        yield f"what stands above the headings in row {sheet.rows[top].number} of {sheet.label}"
    headings = sheet.rows[top].cells
    known = {at for at, heading in enumerate(headings) if fold(heading) in due}
    others = [
        " ".join([column_letters(at), *filter(None, headings[at : at + 1])])
        for at in range(max(len(row.cells) for row in sheet.rows))
        if at not in known and any(_cell(row, at).strip() for row in sheet.rows[top:])
    ]
    if others:
        yield f"in {sheet.label}, the column{'s' * bool(others[1:])} {some_of(others)}"


def _cell(row: Row, at: int) -> str:
    return row.cells[at] if at < len(row.cells) else ""


def _first_fault(
    sheet: Sheet, top: int, due: Mapping[str, Sequence[Any]], is_complete: bool
) -> str | None:
    """Two columns with one heading must both be the draw's."""
    rows, headings = sheet.rows[top + 1 :], sheet.rows[top].cells
    known = [(at, fold(heading)) for at, heading in enumerate(headings) if fold(heading) in due]
    own_columns, shown_columns = [], []
    for at, heading in known:
        texts = ["" if cell is None else str(cell) for cell in due[heading]]
        values = list(dict.fromkeys(["", *texts]))
        # A spreadsheet may save 007 as 7, which counts as long as it fits no other value.
        ids = Names(heading, values, from_cells=True).find_all([_cell(row, at) for row in rows])
        own_columns.append(texts)
        shown_columns.append([values[one] if one >= 0 else None for one in ids.tolist()])

    def described(cells: Sequence[str]) -> str:
        pairs = zip(known, cells, strict=True)
        return ", ".join(f"{heading} {cell[:80]!r}" for (_, heading), cell in pairs if cell)

    left: Counter[tuple[Any, ...]] = Counter(zip(*own_columns, strict=True))
    for row, shown in zip(rows, zip(*shown_columns, strict=True), strict=True):
        if not left[shown] and set(shown) != {""}:
            cells = described([_cell(row, at) for at, _ in known])
            return f"row {row.number:,} of {sheet.label} is not the draw's, or is repeated: {cells}"
        left[shown] -= bool(left[shown])
    missing = next(left.elements(), None) if is_complete else None
    return f"{sheet.label} leaves out {described(missing)}" if missing else None
