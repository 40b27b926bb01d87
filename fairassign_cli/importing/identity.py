"""Finds the column that says who each row is about."""

import re
from collections.abc import Sequence

from fairassign_cli.errors import InputError, warn
from fairassign_cli.importing import words
from fairassign_cli.importing.table import SheetColumn, SheetTable, listed

_ROW_NUMBERS = frozenset({"id", "index", "no", "nr", "response", "row", "unnamed", "0"})
_SURVEY_FIELDS = re.compile(
    r"(response|respondent|submission|collector) id|ip address|user language|duration.*"
)


def as_name(cell: str) -> str:
    """The cell with single spaces, and 1.0 as 1."""
    whole = re.fullmatch(r"([0-9]+)[.,]0{1,2}", cell)
    return whole[1] if whole else " ".join(cell.split())


def names_in(table: SheetTable, columns: Sequence[SheetColumn]) -> list[str]:
    """Each row's name, joined from one column or several."""
    table.used.update(columns)
    rows = zip(*(column.cells for column in columns), strict=True)
    names = [as_name(" ".join(cells).strip()) for cells in rows]
    for row, name in enumerate(names):
        if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", name):
            warn(f"{table.at(row)}: {name!r} looks like a long id that a spreadsheet has rounded")
            break
    return names


def _is_bookkeeping(column: SheetColumn) -> bool:
    is_survey_field = _SURVEY_FIELDS.fullmatch(" ".join(words.words_of(column.heading)))
    return bool(is_survey_field) or (
        set(words.words_of(column.heading)) <= _ROW_NUMBERS and column.is_counter()
    )


def could_identify(column: SheetColumn) -> bool:
    is_mostly_filled = 2 * sum(map(bool, column.cells)) > len(column.cells)
    is_remark = words.says(column.heading, words.REMARK)
    return is_mostly_filled and not is_remark and column.share(words.is_moment) < 0.5


def id_columns(
    table: SheetTable, stated: Sequence[str], taken: set[SheetColumn]
) -> list[SheetColumn]:
    """The columns of --id, else the only one outside `taken` that can name people."""
    if stated:
        return [table.column(name, "--id") for name in stated]
    free = [column for column in table.columns if column not in taken and could_identify(column)]
    free = [column for column in free if len(column.values) > 1] or free
    meant = [column for column in free if not _is_bookkeeping(column)]
    found = [column for column in meant if words.says(column.heading, words.PERSON)]
    if not found:
        found = [column for column in meant if all(column.cells)] or meant
        # Beside a running number, a column whose cells repeat may be anything.
        if len(meant) < len(free) and not any(map(_is_distinct, found)):
            found = free
    if len(found) == 1:
        return found
    if found:
        raise InputError(
            f"{table.label}: {listed(found)} could each identify people; name one with --id, "
            f"such as --id {found[0].heading or found[0].letters!r}, or repeat it to join several"
        )
    raise InputError(f"{table.label}: found no column that identifies people; name it with --id")


def _is_distinct(column: SheetColumn) -> bool:
    return len(set(column.cells)) == len(column.cells)
