"""Runs an import, from the files and the options to an instance.

The stages are the packages beside this module. `sheet` opens the file and finds its table, `items`
reads the items and their seats, `layout` finds the columns that hold the choices, and `lists` reads
each person's list from them. `instance` then adds the roster, the priority and the rules. A PrefLib
file holds lists already, so it needs no layout.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from fairassign_cli import progress
from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.document import without_garbage_collection
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.files.text import NamedBytes, decode
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ordering import Tiers, named_tiers
from fairassign_cli.importing.instance.codes import with_codes
from fairassign_cli.importing.instance.draft import Draft
from fairassign_cli.importing.instance.entries import instance_of
from fairassign_cli.importing.instance.people import People, Register, join, register_of
from fairassign_cli.importing.items.seats import (
    Seats,
    equal_seats,
    lists_seats,
    read_seats,
    require_answers,
)
from fairassign_cli.importing.items.slots import stated_slots
from fairassign_cli.importing.layout.guessing import guess_items
from fairassign_cli.importing.layout.recognition import claimed_columns, with_joined_items
from fairassign_cli.importing.layout.slots import layouts_by_slot
from fairassign_cli.importing.lists import preflib
from fairassign_cli.importing.lists.responses import Responses, read_responses
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import listed
from fairassign_cli.importing.sheet.answer_headers import table_of_answers
from fairassign_cli.importing.sheet.exports import with_boxes_joined, with_one_header_row
from fairassign_cli.importing.sheet.headers import filled, table_of_names
from fairassign_cli.importing.sheet.opening import (
    choose_sheet,
    legacy_encoding,
    open_sheets,
    top_rows,
)
from fairassign_cli.importing.sheet.orientation import in_cells, with_people_in_rows
from fairassign_cli.importing.understood import Person, Seen
from fairassign_cli.model.market import Market
from fairassign_cli.notices import warn
from fairassign_cli.rounds.reading import load_data
from fairassign_cli.rounds.series import Series

_FOR_TABLES = ("sheet", "header_row", "separator", "transpose", "layout", "id", "choices", "rank")


@dataclass(frozen=True)
class Assembled:
    """An instance that the loader has accepted, and what it was made from."""

    instance: dict[str, Any]
    account: list[str]  # what was understood, line by line, for the user to check
    responses: Responses
    names: list[str]  # of everyone, even if the instance has codes for them
    id_heading: str

    def people(self) -> Iterator[Person]:
        """Each person's cells beside the list read from them. Those who did not answer are last."""
        responses, items = self.responses, list(self.instance["items"])
        table, layout = responses.table, responses.layout
        shown = [*layout.columns, *filter(None, [layout.rank])] if layout else []
        shown.sort(key=lambda column: column.index)

        def named(lists: list[Tiers], person: int) -> list[list[str]]:
            return [[items[n] for n in tier] for own in lists[person : person + 1] for tier in own]

        for person, (name, rows) in enumerate(zip_longest(self.names, responses.rows)):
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
                named(responses.lists, person),
                {slot: named(lists, person) for slot, lists in responses.by_slot.items()},
            )


def assemble(file: NamedBytes, options: ImportOptions, seen: Seen) -> Assembled:
    """Run every stage of an import.

    `seen` is filled with the tables as they are read, so that the caller can show them even if a
    later stage raises an error.
    """
    options.require_consistent()
    label, data = file.label, file.read()
    with without_garbage_collection():
        register = register_of(options)  # the sheets of the roster, or of the judges' file
        if preflib.is_preflib(label, data):
            responses, seats = _read_preflib(data, label, options, seen)
        else:
            responses, seats = _read_spreadsheet(file, register, options, seen)
        if not any(responses.lists):
            raise InputError(f"{label}: nobody has chosen anything")
        if empty := [n for n, own in zip(responses.names, responses.lists, strict=True) if not own]:
            warn(f"{label}: no choice from {some_of(empty)}; kept with an empty list")
        catalogue = Catalogue(list(seats.of_item), options.same)
        people = join(responses, register, catalogue, options)
        seen.tables |= {source.option: source.table for source in people.sources}
        progress.report("Making the instance", 0)
        items = [{"seats": count} for count in seats.of_item.values()]
        agents = [{"preferences": named_tiers(tiers, catalogue.names)} for tiers in people.lists]
        draft = Draft(options, seen, seats, catalogue, responses, people, items, agents)
        instance = instance_of(draft)
        progress.report("Making the instance", 0.5)
        market = load_data(instance)  # before any codes, so that its messages name people
        if options.given("codes", "codes_from"):
            instance = with_codes(instance, _id_heading(people), register.codes)
            draft.notes.append("everyone's id is a code; send her hers before the seed is known")
    notes = [*responses.notes, *people.notes]
    done = Assembled(instance, notes, responses, people.names, _id_heading(people))
    done.account.extend(note for source in people.sources[::-1] for note in source.table.account())
    done.account.extend(
        [*seats.notes, *(seats.table.account() if seats.table else ()), *draft.notes]
    )
    # An order that was read backwards shows at once in an example.
    done.account.append(f"for example, {next(one for one in done.people() if one.choices)}")
    done.account.append(_size_in_words(draft, market))
    return done


def _id_heading(people: People) -> str:
    """The detail that holds a person's id: "Name", unless it is a number or an address."""
    tables = [one.table for one in people.sources if one.option in ("roster", "")]
    roles = [pair for table in tables for pair in table.roles.items()]
    ids = [c for c, role in roles if role == "id" and c in tables[0].columns]
    is_taken = any(role == "carry" and words.says(c.heading, {"name"}) for c, role in roles)
    if len(ids) == 1 and ids[0].heading and (is_taken or re.search("[0-9@]", people.names[0])):
        return ids[0].heading
    return "Id" if is_taken else "Name"


def _size_in_words(draft: Draft, market: Market | Series) -> str:
    markets = [market] if isinstance(market, Market) else market.markets
    if isinstance(market, Series) and not market.has_slots:
        markets = markets[:1]  # the seats count once
    stated = sum(int(one.seats.sum()) for one in markets)
    usable = sum(one.stated.limits.total_seats for one in markets)
    counts = len(market.agents), len(market.items), stated
    size = listed(map(counted, counts, ("agent", "item", "seat")))
    return size + f", of which the pools leave {usable:,}" * (bool(draft.pools) and usable < stated)


def _read_preflib(
    data: bytes, label: str, options: ImportOptions, seen: Seen
) -> tuple[Responses, Seats]:
    if flags := options.given(*_FOR_TABLES, "cells", "scale", "keep"):
        raise InputError(f"{flags[0]} is for spreadsheets, and {label} is a PrefLib file")
    text = decode(data, label, legacy_encoding(data, label, options.encoding))
    profile = preflib.read_profile(text, label)
    if options.items is None:
        seats = equal_seats(list(profile.alternatives.values()), options.capacity)
    else:
        rows = [Row(n, [str(n), name]) for n, name in profile.alternatives.items()]
        as_table = Sheet(label, [Row(0, ["Number", "Name"]), *rows])
        seats = read_seats(options.items, [as_table], options, seen)
    return preflib.answers_of(profile, Catalogue(list(seats.of_item), options.same), options), seats


def _read_spreadsheet(
    file: NamedBytes, register: Register, options: ImportOptions, seen: Seen
) -> tuple[Responses, Seats]:
    if (label := file.label).lower().endswith((".yaml", ".yml", ".json")):
        raise InputError(f"{label}: this is not a table; an instance goes to `fairassign solve`")
    sheets = open_sheets(file, options.encoding, options.separator)
    sheets = list(map(with_one_header_row, sheets))
    if len(sheets) == 1:
        seen.sheet = sheets[0]
        require_answers(sheets[0], options)
    seats = None if options.items is None else read_seats(options.items, sheets, options, seen)
    known = Catalogue(list(seats.of_item), options.same) if seats else None
    sheet = choose_sheet(sheets, options.sheet, "sheet", lambda one: _has_answers(one, known))
    seen.sheet = sheet
    sheet, options = with_boxes_joined(sheet, options)
    seen.sheet = sheet = with_people_in_rows(in_cells(sheet, known, options), known, options)
    if seats is None:
        seats = equal_seats(guess_items(sheet, options), options.capacity)
    catalogue = known or Catalogue(list(seats.of_item), options.same)
    cells = (cell for row in top_rows(sheet) for cell in row.cells)
    # With one item there is nothing to rank, so the sheet may be only a list of names.
    if len(catalogue.names) == 1 and not any(map(catalogue.in_heading, cells)):
        table = table_of_names(sheet, lambda _: False, options, "header_row", is_of_people=True)
    else:
        table = table_of_answers(sheet, catalogue, options)
    if len(options.item_column) > 1:
        table = with_joined_items(table, seats.names)
    if others := [one.name for one in sheets if one.name != sheet.name]:
        table.remarks.append(f"the workbook's other sheets are {some_of(others)}")
    seen.tables[""] = table  # the answers, which no option names
    seen.claimed = claimed_columns(table, options)
    slots = seats.timetable.slots if seats.timetable else stated_slots(options)
    layouts = layouts_by_slot(table, catalogue, slots, options)
    return read_responses(table, layouts, catalogue, register.known(sheet), options), seats


def _has_answers(sheet: Sheet, catalogue: Catalogue | None) -> bool:
    """Whether this sheet of a workbook could be the answers, judged by its top rows."""
    rows = [cells for cells in map(filled, top_rows(sheet)) if len(cells) > 1]
    if len(rows) < 2 or lists_seats(sheet):
        return False
    return catalogue is None or any(
        catalogue.is_choice(cell) or catalogue.in_heading(cell) for cells in rows for cell in cells
    )
