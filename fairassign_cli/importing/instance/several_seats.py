"""The keys of an instance in which people get several seats: `slots`, `picks` and `clashes`."""

from typing import Any

from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.names import fold_cell
from fairassign_cli.files.numbers import read_whole
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.ordering import named_tiers
from fairassign_cli.importing.instance.draft import Draft
from fairassign_cli.importing.items.limit_columns import read_counts
from fairassign_cli.importing.items.slots import Timetable, slots_in, stated_slots
from fairassign_cli.importing.remedies import listed, require_none
from fairassign_cli.importing.sheet.identity import joined_names
from fairassign_cli.importing.sheet.table import SheetTable
from fairassign_cli.notices import setting, warn
from fairassign_cli.rounds.schema import MOST_ROUNDS

_MAY_DIFFER = ("item_column", "slot_column", "seats_column", "carry", "ignored")  # between slots


def add_several_seats(draft: Draft) -> dict[str, Any]:
    """Add the items' and the people's keys, and return those of the instance's top."""
    options, timetable = draft.options, draft.seats.timetable
    slots = timetable.slots if timetable else stated_slots(options)
    if timetable and draft.seats.table:
        _add_timetable(draft, timetable, draft.seats.table)
    if slots:
        draft.notes.append(f"{counted(len(slots), 'slot')}, in this order: {listed(slots, 12)}")
    for person, entry in enumerate(draft.agents[: len(draft.responses.names)]):
        if by_slot := draft.responses.by_slot:
            own = {slot: lists[person] for slot, lists in by_slot.items()}
            entry["preferences"] = {
                slot: named_tiers(own[slot], draft.catalogue.names) for slot in own
            }
    if options.attends is not None:
        column = draft.people.attribute_named(options.attends, "attends")
        draft.notes.append(f"the slots that each attends from {column}; an empty cell means all")
        for person, (entry, cell) in enumerate(zip(draft.agents, column.cells, strict=True)):
            if len(there := slots_in(cell, slots, column.at(person))) < len(slots):
                entry["in"] = there
                if isinstance(lists := entry["preferences"], dict):
                    entry["preferences"] = {s: own for s, own in lists.items() if own or s in there}
    return {
        "slots": slots,
        "picks": _add_picks(draft),
        "clashes": _clashes(draft),
        "later-rounds": options.later_rounds,
    }


def _add_timetable(draft: Draft, timetable: Timetable, table: SheetTable) -> None:
    """`table` has one row for each item, and knows what each column was taken for."""
    seats, whole = draft.seats, timetable.table
    ruling = [whole.columns[c.index] for c, role in table.roles.items() if role not in _MAY_DIFFER]
    require_none(
        f"{whole.label}: {column} differs for {name!r} between "
        f"{whole.rows_text(sorted({*rows.values()}))}; "
        "only the seats can differ between slots"
        for name, rows in zip(draft.catalogue.names, timetable.rows, strict=True)
        for column in ruling
        if len({fold_cell(column.cells[row]) for row in rows.values()} - {""}) > 1
    )
    column = whole.columns[seats.column.index] if seats.column else None
    counts = (
        read_counts(
            whole, column, joined_names([whole.columns[c.index] for c in seats.names]), "seats"
        )
        if column
        else []
    )
    for entry, rows in zip(draft.items, timetable.rows, strict=True):
        own = {slot: entry["seats"] for slot in timetable.slots if slot in rows}
        for slot in own:
            if column and column.cells[rows[slot]]:
                own[slot] = len(draft.agents) if (count := counts[rows[slot]]) is None else count
            elif draft.options.capacity is not None:
                own[slot] = draft.options.capacity
        if len(set(own.values())) > 1:
            entry["seats"] = own
        elif len(own) < len(timetable.slots):
            entry["in"] = list(own)


def _add_picks(draft: Draft) -> int | None:
    """Give `picks` to those who want fewer items than the most, and return that."""
    most, name = draft.options.picks, draft.options.picks_column
    if most == 0:
        raise InputError(f"{setting('picks')}: expected 1 or more")
    if name is None:
        return most
    column = draft.people.attribute_named(name, "picks_column")
    wanted = column.read(lambda cell: read_whole(cell, 0, most or MOST_ROUNDS))
    everyone = zip(draft.people.names, draft.people.lists, wanted, strict=True)
    if silent := [name for name, tiers, count in everyone if tiers and count is None]:
        warn(f"{column} is empty for {some_of(silent)}, who get up to {counted(most or 1, 'seat')}")
    counts = [(most or 1) if count is None else count for count in wanted]
    most = most or max(1, *counts)
    for entry, count in zip(draft.agents, counts, strict=True):
        if count < most:
            entry["picks"] = count
    draft.notes.append(f"how many seats each wants from {column}, at most {most}")
    return most


def _clashes(draft: Draft) -> list[list[str]]:
    """The items that share a word in the column, such as "Sport" or "Mon 9:00"."""
    if (table := draft.seats.table) is None or draft.options.clash_column is None:
        return []
    column, sets = table.column(draft.options.clash_column, "clash_column"), dict[str, list[str]]()
    for item, cell in zip(draft.catalogue.names, column.cells, strict=True):
        for word in {
            fold_cell(one) for one in map(str.strip, cell.split(";")) if not words.is_blank(one)
        }:
            sets.setdefault(word, []).append(item)
    found = sorted(items for items in sets.values() if len(items) > 1)
    draft.notes.append(
        f"{table.label}: {counted(len(found), 'set')} of items that clash from {column}"
    )
    return found
