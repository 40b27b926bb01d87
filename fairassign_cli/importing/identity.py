"""Finds the column that says who each row is about."""

import re
from collections.abc import Sequence, Set

from fairassign_cli.errors import InputError, warn
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing import words
from fairassign_cli.importing.readings import AmbiguityError, Reading, doubt
from fairassign_cli.importing.table import SheetColumn, SheetTable, listed

_RECORD = frozenset(
    {"id", "index", "no", "nr", "respondent", "response", "row", "submission", "unnamed", "0"}
)


def as_name(cell: str) -> str:
    """The cell with single spaces, and 1.0 as 1."""
    whole = re.fullmatch(r"([0-9]+)[.,]0{1,2}", cell)
    return whole[1] if whole else " ".join(cell.split())


def joined_names(columns: Sequence[SheetColumn]) -> list[str]:
    rows = zip(*(column.cells for column in columns), strict=True)
    return [as_name(" ".join(cells).strip()) for cells in rows]


def names_in(table: SheetTable, columns: Sequence[SheetColumn]) -> list[str]:
    """Each row's name, joined from one column or several."""
    table.used.update(columns)
    names = joined_names(columns)
    for row, name in enumerate(names):
        if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", name):
            warn(f"{table.at(row)}: {name!r} looks like a long id that a spreadsheet has rounded")
            break
    return names


def could_identify(column: SheetColumn) -> bool:
    is_mostly_filled = 2 * sum(map(bool, column.cells)) > len(column.cells)
    is_remark = words.says(column.heading, words.REMARK)
    return is_mostly_filled and not is_remark and column.share(words.is_moment) < 0.5


def id_column(
    table: SheetTable, columns: list[SheetColumn], known: Set[str], has_one_row_each: bool
) -> SheetColumn:
    """The column that matches the `known` people, or else the likeliest of the unique ones."""
    free = list(filter(could_identify, columns))
    free = [column for column in free if len(column.values) > 1] or free
    if not free:
        raise InputError(
            f"{table.label}: found no column that identifies people; name it with --id"
        )
    varied = [c for c in free if not has_one_row_each or 2 * len(c.values) > len(c.cells)] or free
    if matching := _matching(varied, known):
        return min(matching, key=_unlikeliness)
    least = min(map(_unlikeliness, varied))
    found = [column for column in varied if _unlikeliness(column) == least]
    if has_one_row_each:
        found = list(filter(is_distinct, found)) or found
    if len(found) > 1:
        raise AmbiguityError(
            f"{table.label}: {listed(found)} could each identify people",
            *(Reading("", id=[table.reference(column)]) for column in found),
        )
    for column in free if has_one_row_each and is_distinct(found[0]) else ():
        if _unlikeliness(column) == 0 and max(column.values.values(), default=0) > 1:
            doubt(
                f"{table.label}: {found[0]} names the people, and {column} repeats "
                f"{column.commonest[0][0]!r}",
                Reading("if that is one person", id=[table.reference(column)], keep="last"),
                Reading("to confirm this", id=[table.reference(found[0])]),
            )
    return found[0]


def _matching(columns: list[SheetColumn], known: Set[str]) -> list[SheetColumn]:
    if not known:
        return []
    counts = {c: sum(fold_cell(as_name(cell)) in known for cell in c.values) for c in columns}
    found = [c for c in columns if 2 * counts[c] > max(len(c.values), *counts.values())]
    # Two running numbers match each other by chance.
    found = [c for c in found if not c.is_counter() or _unlikeliness(c) == 0]
    return [column for column in found if counts[column] == max(map(counts.__getitem__, found))]


def _unlikeliness(column: SheetColumn) -> int:
    """From a column that is headed as people's, down to a measurement."""
    said = words.words_of(column.heading)
    if said and set(said) <= _RECORD and set(said) != {"respondent"}:
        if column.is_counter():
            return 3
        return 0 if len(said) == 1 else 1  # "ID" is the office's, "Response ID" the form's
    is_question = len(said) > 3 or column.heading.endswith("?")
    if words.says(column.heading, words.PERSON):
        return 0 if not is_question or said[-1] in words.PERSON or "your" in said else 4
    if is_question:
        return 4
    if column.share(lambda cell: not any(map(str.isalpha, cell))) < 0.5:
        return 2 if not said or is_distinct(column) or column.index == 0 else 3
    if column.is_counter():
        return 3
    # Ids are all of one length, unlike durations and addresses.
    return 2 if len(set(map(len, column.values))) == 1 and len(min(column.values)) > 3 else 5


def is_distinct(column: SheetColumn) -> bool:
    return len(set(column.cells)) == len(column.cells)
