"""Each item's own tiers: from a column beside the choices, or from a grid of the items' scores."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ordering import keys_of, named_tiers, tiers_of
from fairassign_cli.importing.instance.draft import Draft
from fairassign_cli.importing.instance.people import source_about
from fairassign_cli.importing.instance.person_rules import items_named
from fairassign_cli.importing.lists.responses import Responses
from fairassign_cli.importing.options import LAYOUTS, ImportOptions
from fairassign_cli.importing.remedies import Remedy, doubt, listed, require_none
from fairassign_cli.importing.sheet.opening import open_sheets
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn


class _Application(NamedTuple):
    person: int
    item: int
    row: int
    column: SheetColumn

    @property
    def cell(self) -> str:
        return self.column.cells[self.row]


def add_prefers(draft: Draft) -> None:
    """Give each item its own tiers, or give them to its outermost pool.

    Only those who list an item stand in its tiers, and an empty cell is the last tier.
    """
    people, catalogue, pools, options = draft.people, draft.catalogue, draft.pools, draft.options
    owner = list(range(count := len(catalogue.names)))  # the pools are numbered after the items
    for number, pool in sorted(enumerate(pools, count), key=lambda pair: len(pair[1].items)):
        for item in pool.items:
            owner[item] = number
    if len(given := options.given("prefers", "prefers_grid", "priority_at")) > 1:
        raise InputError(f"give either {given[0]} or {given[1]}, not both")
    if not given:
        return
    keyed = _by_priority_at(draft, owner) if options.priority_at else _by_cells(draft, owner)
    entries = [*draft.items, *(pool.entry for pool in pools)]
    for number, keys in keyed.items():
        tiers = tiers_of((key, person) for person, key in keys.items() if key != inf)
        entries[number]["prefers"] = named_tiers(tiers, people.names)


def _by_priority_at(draft: Draft, owner: list[int]) -> dict[int, dict[int, float]]:
    """Each owner's key for the people who have priority there: the first column that says so."""
    keyed: dict[int, dict[int, float]] = {number: {} for number in owner}
    columns = [
        c
        for name in draft.options.priority_at
        for c in draft.people.attributes(name, "priority_at")
    ]
    for place, column in enumerate(columns):
        for person, items in items_named(column, draft.catalogue, draft.pools):
            for item in items:
                keyed[owner[item]].setdefault(person, place)
    draft.notes.append(f"priority at single items from {', then from '.join(map(str, columns))}")
    return {number: keys for number, keys in keyed.items() if keys}


def _by_cells(draft: Draft, owner: list[int]) -> dict[int, dict[int, float]]:
    """Each owner's key for each applicant, from her class, rank or score there."""
    people, catalogue, pools, options = draft.people, draft.catalogue, draft.pools, draft.options
    if options.prefers_grid is not None:
        table, applications = _in_grid(options.prefers_grid, draft)
    else:
        table, applications = _beside_choices(draft.responses, catalogue, options)
    columns = list(dict.fromkeys(one.column for one in applications))
    table.use("prefers", *columns)
    place_of = {one.cell: one for one in reversed(applications)}
    order = options.prefers_order or _evident_order(table, columns, list(place_of), options)
    key_of = keys_of(
        list(place_of)[::-1],
        lambda cell: table.at(place_of[cell].row, place_of[cell].column),
        order,
        "prefers_order",
        options,
    )
    source = f"{listed(columns, 3)}, {listed(order)}"
    draft.notes.append(f"{table.label}: the items' own tiers from {source}")
    keyed: dict[int, dict[int, float]] = {number: {} for number in owner}
    problems = []
    for one in applications:
        key = key_of.get(one.cell, inf)
        if keyed[owner[one.item]].setdefault(one.person, key) != key:
            shared = [*catalogue.names, *(pool.name for pool in pools)][owner[one.item]]
            problems.append(
                f"{table.at(one.row, one.column)}: {people.names[one.person]!r} has two places "
                f"with {shared!r}; a pool ranks people once, for all its items"
            )
    require_none(problems)
    return keyed


def _evident_order(
    table: SheetTable, columns: list[SheetColumn], cells: list[str], options: ImportOptions
) -> Sequence[str]:
    """What the headings or the numbers say, or nothing."""
    stated = [cell for cell in cells if not words.is_blank(cell)]
    if not all(map(words.is_number, stated)):
        return ()
    if options.prefers_grid is not None:  # whose headings are items
        numbers = list(map(words.rough_number, stated))
        if all(number % 0.5 == 0 and number <= len(table.row_numbers) for number in numbers):
            return ()
        if all(number % 1 == 0 and number > 0 for number in numbers):
            doubt(
                f"{table.label}: read the numbers as scores, the highest best, though they could "
                "be ranks among more people",
                Remedy("if the lowest is best", prefers_order=["ascending"]),
                Remedy("to confirm scores", prefers_order=["descending"]),
            )
        return ["descending"]
    said = " ".join(column.heading for column in columns)
    is_place, is_score = words.says(said, words.PLACE), words.says(said, words.RATING)
    # A rank of 0 often stands for "not ranked".
    if is_place == is_score or (is_place and not all(map(words.rough_number, stated))):
        return ()
    return ["ascending" if is_place else "descending"]


def _beside_choices(
    responses: Responses, catalogue: Catalogue, options: ImportOptions
) -> tuple[SheetTable, list[_Application]]:
    table, layout = responses.table, responses.layout
    if table is None or layout is None or layout.kind in ("grid", "list", "names"):
        has = LAYOUTS[layout.kind] if layout else "no columns"
        raise InputError(
            f"{setting('prefers')} is for a column beside each choice, but the answers have {has}; "
            f"give the items' scores as a table with {setting('prefers_grid')}"
        )
    if responses.by_slot:
        raise InputError(
            f"with a question for each slot, give the items' scores to {setting('prefers_grid')}"
        )
    columns = table.columns_named(options.prefers, "prefers")
    if len(columns) != len(layout.columns):
        raise InputError(
            f"{setting('prefers')}: give one column for each of {listed(layout.columns)}, in that "
            "order; "
            f"a class that is the same at every item goes to {setting('priority_class')}"
        )
    applications = {
        (person, item): _Application(person, item, row, column)
        for person, rows in enumerate(responses.rows)
        for row in (rows if options.keep == "last" else rows[::-1])
        for choice, column in list(zip(layout.columns, columns, strict=True))[::-1]
        if (item := catalogue.find(choice.cells[row])) >= 0
    }
    lists = responses.lists
    return table, [
        applications[person, item]
        for person, tiers in enumerate(lists)
        for tier in tiers
        for item in tier
    ]


def _in_grid(file: NamedBytes, draft: Draft) -> tuple[SheetTable, list[_Application]]:
    people, catalogue, pools, options = draft.people, draft.catalogue, draft.pools, draft.options
    sheets = open_sheets(file, options.encoding)
    source, _ = source_about(
        sheets, "prefers_sheet", people.names, people.sources, options, draft.notes, catalogue
    )
    table, pool_names = source.table, Catalogue([pool.name for pool in pools])
    column_of: dict[int, SheetColumn] = {}
    problems = []
    for column in table.unused():
        if found := catalogue.in_heading(column.heading):
            items = [found[1]]
        elif found := pool_names.in_heading(column.heading):
            items = pools[found[1]].items
        else:
            items = []
            if column.is_numeric:
                warn(f"{table.label}: ignored {column}: {catalogue.complaint(column.heading)}")
        for item in items:
            table.use("prefers", column)
            if column_of.setdefault(item, column) is not column:
                problems.append(f"{table.label}: two columns are for {catalogue.names[item]!r}")
    if not column_of:
        problems.append(
            f"{table.label}: no heading names an item; there are {listed(table.columns)}"
        )
    require_none(problems)
    if absent := [name for item, name in enumerate(catalogue.names) if item not in column_of]:
        warn(f"{table.label}: there is no column for {some_of(absent)}, so all are equal there")
    missing = zip(people.names, people.lists, source.rows, strict=True)
    if unscored := [name for name, tiers, rows in missing if tiers and not rows]:
        warn(f"{table.label}: there is no row for {some_of(unscored)}, who come last everywhere")
    draft.seen.tables[source.option] = table
    draft.notes += table.account()
    return table, [
        _Application(person, item, row, column_of[item])
        for person, rows in enumerate(source.rows)
        for row in rows
        for tier in people.lists[person]
        for item in tier
        if item in column_of
    ]
