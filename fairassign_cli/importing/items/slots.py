"""Reads in which time slots each item runs, where the items file has a column for that."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue, spelling_key
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.sheet.identity import as_name
from fairassign_cli.importing.sheet.table import SheetTable
from fairassign_cli.notices import setting

_EVERY_SLOT = frozenset({"all", "any", "both", "daily", "every day", "alle"})
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Timetable:
    """The items file as it has a row for each time that an item runs."""

    slots: list[str]
    table: SheetTable
    rows: list[dict[str, int]]  # [item]: its row in each slot in which it runs


def stated_slots(options: ImportOptions) -> list[str]:
    """The names in the option `slots`, without any columns."""
    return [one.partition("=")[0] for one in options.slots]


def slots_in(cell: str, slots: Sequence[str], where: str) -> list[str]:
    """Those that a cell lists, also as "Mon-Wed". An empty cell stands for all."""
    known, found = Catalogue(slots), list[str]()

    def place(name: str) -> int:
        short = [
            n for n, slot in enumerate(slots) if words.is_short_for(*map(words.plain, (name, slot)))
        ]
        return known.find(name) if known.has(name) else short[0] if len(short) == 1 else -1

    for name in [cell] if known.has(cell) else _entries(cell):
        ends = (
            [place(name)]
            if place(name) >= 0
            else [place(end.strip()) for end in re.split("[-–]| to ", name)]
        )
        if min(ends) < 0 or len(ends) > 2 or ends[0] > ends[-1]:
            raise InputError(f"{where}: {name!r} is none of the slots {some_of(slots, 12)}")
        found += slots[ends[0] : ends[-1] + 1]
    return list(dict.fromkeys(found or slots))


def _entries(cell: str) -> list[str]:
    if words.is_blank(cell) or words.plain(cell) in _EVERY_SLOT:
        return []
    return [as_name(one) for one in re.split(r"[;,|&+\n]|(?<!\d)/| and ", cell) if one.strip()]


def _weekday(name: str) -> int:
    days = (n for n, day in enumerate(_WEEKDAYS, 1) if words.is_short_for(words.plain(name), day))
    return next(days, 0)


def read_timetable(table: SheetTable, items: list[str], options: ImportOptions) -> Timetable:
    """`items` holds each row's name. Slots that no option lists stand in the order of the file."""
    column = table.column(options.slot_column or "", "slot_column")
    if not (slots := stated_slots(options)):
        names = (name for cell in column.cells for name in _entries(cell))
        slots = list({_weekday(name) or fold_cell(name): name for name in names}.values())
        if not slots or any(
            all(map(_weekday, re.split(" ?[-–] ?| to ", one))) > _weekday(one) for one in slots
        ):
            raise InputError(
                f"{table.label}: {column} does not list the slots; give them to {setting('slots')}"
            )
        for key in (_weekday, words.rough_number):
            slots.sort(key=key if all(map(key, slots)) else lambda _: 0)
    rows: dict[str, dict[str, int]] = {}
    for row, (item, cell) in enumerate(zip(items, column.cells, strict=True)):
        for slot in slots_in(cell, slots, table.at(row, column)):
            if (first := rows.setdefault(spelling_key(item), {}).setdefault(slot, row)) != row:
                both = table.rows_text([first, row])
                raise InputError(f"{table.label}: {item!r} runs twice in {slot!r}, in {both}")
    return Timetable(slots, table, list(rows.values()))


def with_one_row_each(timetable: Timetable) -> SheetTable:
    """The table with each item's first row. Where its rows differ in a text, that holds all."""
    table, columns = timetable.table, []
    rows = [sorted(set(own.values())) for own in timetable.rows]
    for column in table.columns:
        said = ({fold_cell(c): c for row in own if (c := column.cells[row])} for own in rows)
        most = 1 if column.is_numeric or column in table.roles else None
        columns.append(
            replace(column, cells=["; ".join(list(one.values())[:most]) for one in said])
        )
    roles = {columns[column.index]: role for column, role in table.roles.items()}
    numbers = [table.row_numbers[own[0]] for own in rows]
    return replace(table, columns=columns, row_numbers=numbers, roles=roles)
