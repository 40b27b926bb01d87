"""From the files and the flags to an instance, with an account of what was understood."""

from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import InputError, counted, some_of, warn
from fairassign_cli.files.document import without_garbage_collection
from fairassign_cli.files.instance import load_data
from fairassign_cli.files.tables import Sheet
from fairassign_cli.files.text import decode, label_of, read_bytes
from fairassign_cli.importing import preflib
from fairassign_cli.importing.answers import Answers, Tiers, read_answers
from fairassign_cli.importing.catalogue import Catalogue
from fairassign_cli.importing.guessing import guess_items
from fairassign_cli.importing.headers import filled, table_of_answers
from fairassign_cli.importing.layouts import recognise
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.people import People, join
from fairassign_cli.importing.priorities import ImportedPriority, read_priority
from fairassign_cli.importing.seats import Seats, equal_seats, lists_seats, read_seats
from fairassign_cli.importing.sheets import (
    choose_sheet,
    legacy_encoding,
    sheets_in,
    top_rows,
)
from fairassign_cli.importing.table import listed
from fairassign_cli.importing.uncertainty import tidy_number

_NEEDS_ONE_OF = {
    "items_sheet": ("items",),
    "item_column": ("items",),
    "seats_column": ("items",),
    "roster_sheet": ("roster",),
    "roster_id": ("roster",),
    "judges_sheet": ("judges",),
    "weights": ("score", "judges"),
    "best": ("score", "judges"),
    "unscored": ("score", "judges"),
}
_FOR_TABLES = ("sheet", "header_row", "separator", "layout", "id", "choices", "rank", "cells")


@dataclass(frozen=True)
class Imported:
    instance: dict[str, Any]
    notes: list[str]


def import_file(path: str, options: ImportOptions) -> Imported:
    """An instance that `load_data` has accepted."""
    _check_flags(options)
    label, data = label_of(path), read_bytes(path)
    with without_garbage_collection():
        seats = None if options.items is None else read_seats(options.items, options)
        read = _read_preflib if preflib.is_preflib(label, data) else _read_spreadsheet
        answers, seats = read(data, label, seats, options)
        if not any(answers.lists):
            raise InputError(f"{label}: nobody has chosen anything")
        if idle := [n for n, own in zip(answers.names, answers.lists, strict=True) if not own]:
            warn(f"{label}: no choice from {some_of(idle)}; kept with an empty list")
        people = join(answers, options)
        priority = read_priority(people, seats.of_item, options)
        instance = _instance(people, seats, priority)
        load_data(instance)
    left_out = [note for source in people.sources[::-1] for note in source.table.account()]
    notes = [*answers.notes, *people.notes, *left_out, *seats.notes, *priority.notes]
    return Imported(instance, [*notes, *_summary(people, seats)])


def _check_flags(options: ImportOptions) -> None:
    for field, needed in _NEEDS_ONE_OF.items():
        if options.given(field) and not options.given(*needed):
            raise InputError(f"{options.given(field)[0]} needs --{' or --'.join(needed)}")
    if options.class_order and options.priority_class is None:
        raise InputError("--class-order needs --class")
    if options.scale and options.cells:
        raise InputError("give either --scale or --cells, not both")


def _read_preflib(
    data: bytes, label: str, seats: Seats | None, options: ImportOptions
) -> tuple[Answers, Seats]:
    if flags := options.given(*_FOR_TABLES, "scale", "keep"):
        raise InputError(f"{flags[0]} is for spreadsheets, and {label} is a PrefLib file")
    text = decode(data, label, legacy_encoding(data, label, options.encoding))
    profile = preflib.read_profile(text, label)
    seats = seats or equal_seats(list(profile.alternatives.values()), options.capacity)
    return preflib.answers_of(profile, Catalogue(list(seats.of_item)), options), seats


def _read_spreadsheet(
    data: bytes, label: str, seats: Seats | None, options: ImportOptions
) -> tuple[Answers, Seats]:
    if label.lower().endswith((".yaml", ".yml", ".json")):
        raise InputError(f"{label}: this is not a table; an instance goes to `fairassign solve`")
    sheets = sheets_in(data, label, options.encoding, options.separator)
    known = Catalogue(list(seats.of_item)) if seats else None
    sheet = choose_sheet(sheets, options.sheet, "--sheet", lambda one: _has_answers(one, known))
    if seats is None:
        names = guess_items(sheet, options)
        warn(f"{sheet.label}: with no --items, the items are taken to be {some_of(names, 20)}")
        seats = equal_seats(names, options.capacity)
    catalogue = known or Catalogue(list(seats.of_item))
    table = table_of_answers(sheet, catalogue, options)
    return read_answers(table, recognise(table, catalogue, options), catalogue, options), seats


def _has_answers(sheet: Sheet, catalogue: Catalogue | None) -> bool:
    rows = [cells for cells in map(filled, top_rows(sheet)) if len(cells) > 1]
    if len(rows) < 2 or lists_seats(sheet):
        return False
    return catalogue is None or any(
        catalogue.is_choice(cell) or catalogue.in_heading(cell) for cells in rows for cell in cells
    )


def _named(tiers: Tiers, items: list[str]) -> list[str | list[str]]:
    return [items[tier[0]] if len(tier) == 1 else [items[one] for one in tier] for tier in tiers]


def _instance(people: People, seats: Seats, priority: ImportedPriority) -> dict[str, Any]:
    items, agents = list(seats.of_item), {}
    for person, name in enumerate(people.names):
        entry: dict[str, Any] = {"preferences": _named(people.lists[person], items)}
        if priority.scores:
            entry["score"] = tidy_number(priority.scores[person])
        if priority.groups[person]:
            entry["groups"] = priority.groups[person]
        agents[name] = entry if len(entry) > 1 else entry["preferences"]
    stated = {"priority": priority.priority} if priority.priority else {}
    return {"items": seats.of_item, "agents": agents, **stated}


def _summary(people: People, seats: Seats) -> list[str]:
    """One list spelt out, since an order that was read backwards shows at once; and the counts."""
    items = list(seats.of_item)
    person = next(person for person, tiers in enumerate(people.lists) if tiers)
    places = [
        " = ".join(items[item] for item in tier[:4]) + " = ..." * (len(tier) > 4)
        for tier in people.lists[person]
    ]
    example = " > ".join([*places[:5], "..."] if len(places) > 5 else places)
    counts = [
        counted(len(people.names), "agent"),
        counted(len(items), "item"),
        counted(sum(seats.of_item.values()), "seat"),
    ]
    return [f"for example, {people.names[person]} wants {example}", listed(counts)]
