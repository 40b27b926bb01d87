"""Finds the header of a table that has a row for each item, person or pool."""

import re
from collections.abc import Callable

from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, doubt
from fairassign_cli.importing.sheet.headers import (
    filled,
    first_full_row,
    has_heading,
    quoted,
    table_at,
    table_below,
    table_without_header,
)
from fairassign_cli.importing.sheet.opening import top_rows
from fairassign_cli.importing.sheet.table import SheetTable
from fairassign_cli.notices import warn


def table_of_names(
    sheet: Sheet,
    is_known: Callable[[str], bool],
    options: ImportOptions,
    option: str | None,
    is_of_people: bool = False,
) -> SheetTable:
    """`option` is the flag that can state the header's row.

    A first row that matches nothing is a heading. Among people it is not if it has one
    cell, since a list of people is often just that and nobody may be lost from it.
    """
    if option and (stated := getattr(options, option)) is not None:
        return table_at(sheet, stated, option=option)
    top = first_full_row(sheet)
    first = sheet.rows[top]
    is_header = _is_header(first, top_rows(sheet)[top + 1 :], is_known, is_of_people)
    if is_header is None:
        is_header = not is_of_people or len(filled(first)) > 1
        taken = f"{sheet.label}:{first.number}: took {quoted(first)} for "
        taken += "a heading" if is_header else "a name"
        if option:
            doubt(taken, Remedy("if it is none", **{option: 0 if is_header else first.number}))
        else:
            warn(f"{taken}; if it is none, put a row of headings at the top")
    return table_below(sheet, top) if is_header else table_without_header(sheet, top)


def _is_header(
    first: Row, below: list[Row], is_known: Callable[[str], bool], is_of_people: bool
) -> bool | None:
    """None if the row matches nothing, and yet looks like those below it."""
    texts = [cell for cell in filled(first) if not words.is_number(cell)]
    if has_heading(first) or (not first.cells[0] and len(filled(first)) > 1):  # a grid's corner
        return True
    if not below or any(map(is_known, texts)):
        return False
    if is_of_people and any(
        words.says(cell, words.PERSON) and _kind(cell) == "word" for cell in texts
    ):
        return True
    kinds = []
    for index, cell in enumerate(first.cells):
        cells = [row.cells[index] for row in below if index < len(row.cells)]
        if not words.is_blank(cell) and (
            others := {_kind(c) for c in cells if not words.is_blank(c)}
        ):
            kinds.append((_kind(cell), others))
    if any(kind == "word" and kind not in others for kind, others in kinds):
        return True
    return False if any(kind != "word" and kind in others for kind, others in kinds) else None


def _kind(cell: str) -> str:
    """Equal for "T1" and "GEO11", and for "Lab 1" and "Lab 2", but not for "List 2026"."""
    if words.is_number(cell) or words.is_unlimited(cell) or "@" in cell:
        return "address" if "@" in cell else "number"
    if not words.numbers_in(cell):
        return "word"
    return "code" + " ".join(re.findall(r"[a-z]{3,}", cell))
