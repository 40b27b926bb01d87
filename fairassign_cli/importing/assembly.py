"""From the files and the flags to an instance, with an account of what was understood."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from fairassign_cli import progress
from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.document import without_garbage_collection
from fairassign_cli.files.instance import load_data
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.files.text import NamedBytes, decode
from fairassign_cli.importing import preflib
from fairassign_cli.importing.answer_headers import table_of_answers
from fairassign_cli.importing.answers import Answers, read_answers
from fairassign_cli.importing.catalogue import Catalogue
from fairassign_cli.importing.entries import instance_of
from fairassign_cli.importing.guessing import guess_items
from fairassign_cli.importing.headers import filled
from fairassign_cli.importing.item_rules import warn_of_ignored_rules
from fairassign_cli.importing.layouts import recognise, with_joined_items
from fairassign_cli.importing.lookalikes import warn_of_lookalikes
from fairassign_cli.importing.name_tables import table_of_names
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.orientation import in_cells, with_people_in_rows
from fairassign_cli.importing.people import join, known_people, register_of
from fairassign_cli.importing.person_rules import warn_of_ignored_items
from fairassign_cli.importing.seats import Seats, equal_seats, lists_seats, read_seats
from fairassign_cli.importing.sheets import choose_sheet, legacy_encoding, open_sheets, top_rows
from fairassign_cli.importing.table import listed
from fairassign_cli.importing.understood import Person, Seen, ShownSheet, shown_table
from fairassign_cli.notices import setting, warn

_FOR_TABLES = ("sheet", "header_row", "separator", "transpose", "layout", "id", "choices", "rank")


@dataclass(frozen=True)
class Assembled:
    """An instance that the loader has accepted, and what it was made from."""

    instance: dict[str, Any]
    account: list[str]
    items_sheet: ShownSheet | None
    answers: Answers

    def people(self) -> Iterator[Person]:
        """Everyone as she was read. Those who did not answer come last."""
        answers, items = self.answers, list(self.instance["items"])
        table, layout = answers.table, answers.layout
        shown = [*layout.columns, *filter(None, [layout.rank])] if layout else []
        shown.sort(key=lambda column: column.index)
        everyone = zip_longest(self.instance["agents"], answers.rows, answers.lists)
        for name, rows, tiers in everyone:
            cells = [
                f"{column.heading or column.letters}: {column.cells[row]}"
                for row in rows or ()
                for column in shown
                if column.cells[row]
            ]
            yield Person(
                name,
                [table.row_numbers[row] for row in rows] if table and rows else [],
                ", ".join([*cells[:8], *["..."] * (len(cells) > 8)]),
                [[items[item] for item in tier] for tier in tiers or ()],
            )


def assemble(file: NamedBytes, options: ImportOptions, seen: Seen) -> Assembled:
    """Run every stage of an import. `seen` is told how far the answers were read."""
    options.require_consistent()
    label, data = file.label, file.read()
    with without_garbage_collection():
        register = register_of(options)
        if preflib.is_preflib(label, data):
            answers, seats = _read_preflib(data, label, options)
        else:
            answers, seats = _read_spreadsheet(file, register, options, seen)
        if not any(answers.lists):
            raise InputError(f"{label}: nobody has chosen anything")
        if idle := [n for n, own in zip(answers.names, answers.lists, strict=True) if not own]:
            warn(f"{label}: no choice from {some_of(idle)}; kept with an empty list")
        catalogue = Catalogue(list(seats.of_item), options.same)
        people = join(answers, register, catalogue, options)
        understood: list[str] = []
        progress.report("Making the instance", 0)
        instance = instance_of(answers, people, seats, options, understood)
        warn_of_ignored_rules(seats)
        warn_of_ignored_items(people, catalogue)
        progress.report("Making the instance", 0.5)
        load_data(instance)
    counts = [
        counted(len(people.names), "agent"),
        counted(len(seats.of_item), "item"),
        counted(sum(seats.of_item.values()), "seat"),
    ]
    notes = [
        *answers.notes,
        *people.notes,
        *(note for source in people.sources[::-1] for note in source.table.account()),
        *seats.notes,
        *(seats.table.account() if seats.table else ()),
        *understood,
    ]
    done = Assembled(instance, notes, shown_table(seats.table) if seats.table else None, answers)
    # An order that was read backwards shows at once in an example.
    notes += [f"for example, {next(one for one in done.people() if one.choices)}", listed(counts)]
    return done


def _read_preflib(data: bytes, label: str, options: ImportOptions) -> tuple[Answers, Seats]:
    if flags := options.given(*_FOR_TABLES, "cells", "scale", "keep"):
        raise InputError(f"{flags[0]} is for spreadsheets, and {label} is a PrefLib file")
    text = decode(data, label, legacy_encoding(data, label, options.encoding))
    profile = preflib.read_profile(text, label)
    if options.items is None:
        seats = equal_seats(list(profile.alternatives.values()), options.capacity)
    else:
        rows = [Row(n, [str(n), name]) for n, name in profile.alternatives.items()]
        as_table = Sheet(label, [Row(0, ["Number", "Name"]), *rows])
        seats = read_seats(options.items, [as_table], options)
    return preflib.answers_of(profile, Catalogue(list(seats.of_item), options.same), options), seats


def _read_spreadsheet(
    file: NamedBytes, register: list[Sheet], options: ImportOptions, seen: Seen
) -> tuple[Answers, Seats]:
    if (label := file.label).lower().endswith((".yaml", ".yml", ".json")):
        raise InputError(f"{label}: this is not a table; an instance goes to `fairassign solve`")
    sheets = open_sheets(file, options.encoding, options.separator)
    seats = None if options.items is None else read_seats(options.items, sheets, options)
    known = Catalogue(list(seats.of_item), options.same) if seats else None
    sheet = choose_sheet(sheets, options.sheet, "sheet", lambda one: _has_answers(one, known))
    seen.sheet = sheet = with_people_in_rows(in_cells(sheet, known, options), known, options)
    if seats is None:
        names = guess_items(sheet, options)
        warn(
            f"{sheet.label}: with no {setting('items')}, the items are taken to be "
            f"{some_of(names, 20)}"
        )
        warn_of_lookalikes(sheet.label, "items", names)
        seats = equal_seats(names, options.capacity)
    catalogue = known or Catalogue(list(seats.of_item), options.same)
    cells = (cell for row in top_rows(sheet) for cell in row.cells)
    if len(catalogue.names) == 1 and not any(map(catalogue.in_heading, cells)):
        table = table_of_names(sheet, lambda _: False, options, "header_row", is_of_people=True)
    else:
        table = table_of_answers(sheet, catalogue, options)
    if len(options.item_column) > 1:
        table = with_joined_items(table, seats.names)
    if others := [one.name for one in sheets if one.name != sheet.name]:
        table.remarks.append(f"the workbook's other sheets are {some_of(others)}")
    seen.table = table
    layout = recognise(table, catalogue, options)
    return read_answers(table, layout, catalogue, known_people(register, sheet), options), seats


def _has_answers(sheet: Sheet, catalogue: Catalogue | None) -> bool:
    rows = [cells for cells in map(filled, top_rows(sheet)) if len(cells) > 1]
    if len(rows) < 2 or lists_seats(sheet):
        return False
    return catalogue is None or any(
        catalogue.is_choice(cell) or catalogue.in_heading(cell) for cells in rows for cell in cells
    )
