"""From the files and the flags to an instance, with an account of what was understood."""

from dataclasses import dataclass
from typing import Any

from fairassign_cli import progress
from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.document import without_garbage_collection
from fairassign_cli.files.instance import load_data
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.files.text import decode, label_of, read_bytes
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
from fairassign_cli.importing.options import ImportOptions, flag_of
from fairassign_cli.importing.ordering import Tiers
from fairassign_cli.importing.orientation import in_cells, with_people_in_rows
from fairassign_cli.importing.people import join, known_people, register_of
from fairassign_cli.importing.person_rules import warn_of_ignored_items
from fairassign_cli.importing.seats import Seats, equal_seats, lists_seats, read_seats
from fairassign_cli.importing.sheets import choose_sheet, legacy_encoding, sheets_in, top_rows
from fairassign_cli.importing.table import listed
from fairassign_cli.notices import warn

_NEEDS_ONE_OF = {
    **dict.fromkeys(("items_sheet", "items_header_row", "item_column", "seats_column"), ("items",)),
    **dict.fromkeys(("minimum_column", "optional_column", "optional", "only_column"), ("items",)),
    **dict.fromkeys(("roster_sheet", "roster_header_row", "roster_id"), ("roster",)),
    **dict.fromkeys(("weights", "best", "unscored"), ("score", "judges")),
    **dict.fromkeys(("pools_sheet", "pool_items_column"), ("pools",)),
    **dict.fromkeys(("pool_seats_column", "pool_minimum_column"), ("pool_column", "pools")),
    "ignore_column": ("items",),
    "pool_column": ("items", "pools"),
    "judges_sheet": ("judges",),
    "class_order": ("priority_class",),
    "prefers_sheet": ("prefers_grid",),
    "prefers_order": ("prefers", "prefers_grid"),
    "dates": ("score", "priority_class", "prefers"),
}
_EXCLUSIVE = (("scale", "cells"), ("prefers", "prefers_grid"), ("optional", "optional_column"))
_FOR_TABLES = ("sheet", "header_row", "separator", "transpose", "layout", "id", "choices", "rank")
_MOST_EXAMPLES = 30


@dataclass(frozen=True)
class Example:
    """One person's answer, as the file has it and as it was read."""

    row: str
    reading: str


@dataclass(frozen=True)
class Imported:
    instance: dict[str, Any]
    notes: list[str]
    examples: list[Example]


def import_file(path: str, options: ImportOptions) -> Imported:
    """An instance that `load_data` has accepted."""
    _check_flags(options)
    label, data = label_of(path), read_bytes(path)
    with without_garbage_collection():
        register = register_of(options)
        if preflib.is_preflib(label, data):
            answers, seats = _read_preflib(data, label, options)
        else:
            answers, seats = _read_spreadsheet(data, label, register, options)
        if not any(answers.lists):
            raise InputError(f"{label}: nobody has chosen anything")
        if idle := [n for n, own in zip(answers.names, answers.lists, strict=True) if not own]:
            warn(f"{label}: no choice from {some_of(idle)}; kept with an empty list")
        catalogue = Catalogue(list(seats.of_item))
        people = join(answers, register, catalogue, options)
        understood: list[str] = []
        progress.report("Making the instance", 0)
        instance = instance_of(answers, people, seats, options, understood)
        warn_of_ignored_rules(seats)
        warn_of_ignored_items(people, catalogue)
        progress.report("Making the instance", 0.5)
        load_data(instance)
    examples = _examples(answers, people.names, list(seats.of_item))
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
        f"for example, {examples[0].reading}",  # an order that was read backwards shows at once
        listed(counts),
    ]
    return Imported(instance, notes, examples)


def _check_flags(options: ImportOptions) -> None:
    for field, needed in _NEEDS_ONE_OF.items():
        if options.given(field) and not options.given(*needed):
            raise InputError(f"{flag_of(field)} needs {' or '.join(map(flag_of, needed))}")
    for pair in _EXCLUSIVE:
        if len(flags := options.given(*pair)) > 1:
            raise InputError(f"give either {' or '.join(flags)}, not both")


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
    return preflib.answers_of(profile, Catalogue(list(seats.of_item)), options), seats


def _read_spreadsheet(
    data: bytes, label: str, register: list[Sheet], options: ImportOptions
) -> tuple[Answers, Seats]:
    if label.lower().endswith((".yaml", ".yml", ".json")):
        raise InputError(f"{label}: this is not a table; an instance goes to `fairassign solve`")
    sheets = sheets_in(data, label, options.encoding, options.separator)
    seats = None if options.items is None else read_seats(options.items, sheets, options)
    known = Catalogue(list(seats.of_item)) if seats else None
    sheet = choose_sheet(sheets, options.sheet, "sheet", lambda one: _has_answers(one, known))
    sheet = with_people_in_rows(in_cells(sheet, known, options), known, options)
    if seats is None:
        names = guess_items(sheet, options)
        warn(f"{sheet.label}: with no --items, the items are taken to be {some_of(names, 20)}")
        warn_of_lookalikes(sheet.label, "items", names)
        seats = equal_seats(names, options.capacity)
    catalogue = known or Catalogue(list(seats.of_item))
    cells = (cell for row in top_rows(sheet) for cell in row.cells)
    if len(catalogue.names) == 1 and not any(map(catalogue.in_heading, cells)):
        table = table_of_names(sheet, lambda _: False, options, "header_row", is_of_people=True)
    else:
        table = table_of_answers(sheet, catalogue, options)
    if len(options.item_column) > 1:
        table = with_joined_items(table, seats.names)
    if others := [one.name for one in sheets if one.name != sheet.name]:
        table.remarks.append(f"the workbook's other sheets are {some_of(others)}")
    layout = recognise(table, catalogue, options)
    return read_answers(table, layout, catalogue, known_people(register, sheet), options), seats


def _has_answers(sheet: Sheet, catalogue: Catalogue | None) -> bool:
    rows = [cells for cells in map(filled, top_rows(sheet)) if len(cells) > 1]
    if len(rows) < 2 or lists_seats(sheet):
        return False
    return catalogue is None or any(
        catalogue.is_choice(cell) or catalogue.in_heading(cell) for cells in rows for cell in cells
    )


def _examples(answers: Answers, names: list[str], items: list[str]) -> list[Example]:
    examples = []
    for person in [n for n, tiers in enumerate(answers.lists) if tiers][:_MOST_EXAMPLES]:
        cells = []
        if answers.table and answers.layout:
            shown = [*answers.layout.columns, *filter(None, [answers.layout.rank])]
            cells = [
                f"{column.heading or column.letters}: {column.cells[row]}"
                for row in answers.rows[person]
                for column in sorted(shown, key=lambda column: column.index)
                if column.cells[row]
            ]
        wants = f"{names[person]} wants {_spelt_out(answers.lists[person], items)}"
        examples.append(Example(", ".join([*cells[:8], *["..."] * (len(cells) > 8)]), wants))
    return examples


def _spelt_out(tiers: Tiers, items: list[str]) -> str:
    places = [
        " = ".join(items[item] for item in tier[:4]) + " = ..." * (len(tier) > 4) for tier in tiers
    ]
    return " > ".join([*places[:5], "..."] if len(places) > 5 else places)
