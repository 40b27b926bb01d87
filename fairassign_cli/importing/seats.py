"""Reads the file of items and their seats."""

from dataclasses import dataclass

from fairassign_cli.errors import InputError, warn
from fairassign_cli.files.names import fold_number
from fairassign_cli.files.numbers import read_whole
from fairassign_cli.files.schema import MOST_SEATS
from fairassign_cli.files.tables import Sheet
from fairassign_cli.importing import words
from fairassign_cli.importing.headers import (
    filled,
    first_full_row,
    has_heading,
    table_below,
    table_without_header,
)
from fairassign_cli.importing.identity import as_name
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.sheets import choose_sheet, open_sheets
from fairassign_cli.importing.table import SheetColumn, SheetTable, listed, require_none


@dataclass(frozen=True)
class Seats:
    of_item: dict[str, int]
    notes: list[str]


def equal_seats(names: list[str], capacity: int | None) -> Seats:
    if capacity is None:
        warn("every item gets 1 seat; give --items FILE or --capacity N to change that")
    return Seats(dict.fromkeys(names, 1 if capacity is None else capacity), [])


def lists_seats(sheet: Sheet) -> bool:
    headings = sheet.rows[first_full_row(sheet)].cells
    return any(words.says(one, words.SEATS) and len(words.words_of(one)) < 4 for one in headings)


def read_seats(path: str, options: ImportOptions) -> Seats:
    sheets = open_sheets(path, options.encoding)
    table = _table_of(choose_sheet(sheets, options.items_sheet, "--items-sheet", lists_seats))
    table.require_no_overflow()
    seats = _seats_column(table, options)
    names = _name_column(table, seats, options)
    table.used |= {names, seats or names}
    if options.capacity is not None and seats and all(seats.cells):
        warn(f"--capacity has no effect, because {table.label} gives every item's seats")
    problems, of_item = [], {}
    first_row: dict[str, int] = {}
    for row, name in enumerate(map(as_name, names.cells)):
        cell = seats.cells[row] if seats else ""
        if not name:
            problems.append(f"{table.at(row, names)}: the item has no name")
        elif (first := first_row.setdefault(fold_number(name), row)) != row:
            problems.append(f"{table.label}: {name!r} stands in {table.rows_text([first, row])}")
        elif not cell and options.capacity is not None:
            of_item[name] = options.capacity
        else:
            try:
                of_item[name] = read_whole(cell, 0, MOST_SEATS)
            except ValueError as error:
                cause = error if cell else "the cell is empty; fill it, or give --capacity N"
                problems.append(f"{table.at(row, seats)}: the seats of {name!r}: {cause}")
    require_none(problems)
    understood = f"{table.label}: items from {names}, seats from {seats or '--capacity'}"
    return Seats(of_item, [understood, *table.account()])


def _table_of(sheet: Sheet) -> SheetTable:
    top = first_full_row(sheet)
    cells = filled(sheet.rows[top]) or [""]
    if len(cells) > 1:
        has_header = has_heading(sheet.rows[top]) or not any(map(words.is_number, cells))
    else:
        has_header = words.says_only(cells[0].removesuffix("s"), words.ITEM | {"name", "id"})
    return table_below(sheet, top) if has_header else table_without_header(sheet, top)


def _is_numeric(column: SheetColumn) -> bool:
    return column.share(words.is_number) >= 0.5 or (not column.values and any(column.cells))


def _seats_column(table: SheetTable, options: ImportOptions) -> SheetColumn | None:
    if options.seats_column is not None:
        return table.column(options.seats_column, "--seats-column")
    others = [column for column in table.columns if column.heading or any(column.cells)]
    named = [column for column in others if words.says(column.heading, words.SEATS)]
    named = [column for column in named if not words.says(column.heading, {"min", "minimum"})]
    found = list(filter(_is_numeric, named)) or [c for c in named if c is not others[0]]
    if not found and options.capacity is None:
        numeric = filter(_is_numeric, others[1:])
        found = [column for column in numeric if not words.says(column.heading, words.NOT_SEATS)]
    if len(found) > 1:
        raise InputError(
            f"{table.label}: {listed(found)} could each hold the seats; "
            "name one with --seats-column"
        )
    if not found and options.capacity is None:
        raise InputError(
            f"{table.label}: found no column of seats among {listed(others)}; "
            "name it with --seats-column, or give --capacity N"
        )
    return found[0] if found else None


def _name_column(
    table: SheetTable, seats: SheetColumn | None, options: ImportOptions
) -> SheetColumn:
    """A wrong choice here cannot pass unnoticed: the answers would name unknown items."""
    if options.item_column is not None:
        return table.column(options.item_column, "--item-column")
    others = [column for column in table.columns if column is not seats and any(column.cells)]
    if not others:
        raise InputError(f"{table.label}: expected a column of items beside the seats")
    return min(
        others,
        key=lambda column: (
            not words.says(column.heading, words.ITEM)
            and not words.says_only(column.heading, {"name"}),
            _is_numeric(column),
        ),
    )
