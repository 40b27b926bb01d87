"""Writes the instance: each item's, pool's and person's keys, in their shortest form."""

from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.importing.answers import Answers
from fairassign_cli.importing.catalogue import Catalogue
from fairassign_cli.importing.item_rules import Entries, add_minimums, add_only
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.ordering import named_tiers
from fairassign_cli.importing.people import People
from fairassign_cli.importing.person_rules import add_barred, add_holds
from fairassign_cli.importing.pools import read_pools
from fairassign_cli.importing.prefers import read_prefers
from fairassign_cli.importing.priorities import read_priority
from fairassign_cli.importing.seats import Seats
from fairassign_cli.importing.table import no_such_column
from fairassign_cli.importing.uncertainty import tidy_number
from fairassign_cli.notices import setting


def instance_of(
    answers: Answers, people: People, seats: Seats, options: ImportOptions, notes: list[str]
) -> dict[str, Any]:
    """Adds to `notes` what it understood."""
    names = list(seats.of_item)
    catalogue = Catalogue(names, options.same)
    items: Entries = [{"seats": count} for count in seats.of_item.values()]
    agents: Entries = [{"preferences": named_tiers(tiers, names)} for tiers in people.lists]
    pools = read_pools(seats, options, notes)
    shared: Entries = [{"items": [names[n] for n in pool.items], **pool.limits} for pool in pools]
    priority = read_priority(people, seats.of_item, options)
    add_minimums(items, seats, options, notes)
    add_only(items, seats, people.names, priority.groups, options, notes)
    for person, entry in enumerate(agents):
        if priority.scores:
            entry["score"] = tidy_number(priority.scores[person])
        if priority.groups[person]:
            entry["groups"] = priority.groups[person]
    add_barred(agents, people, catalogue, pools, options, notes)
    add_holds(agents, people, catalogue, options, notes)
    owners = [*items, *shared]
    for number, tiers in read_prefers(answers, people, catalogue, pools, options, notes).items():
        owners[number]["prefers"] = tiers
    for name in options.carry:
        _carry(name, agents, people, items, seats, notes)
    notes += priority.notes
    instance = {
        "items": _shortest(names, items, "seats"),
        "pools": {pool.name: entry for pool, entry in zip(pools, shared, strict=True)},
        "agents": _shortest(people.names, agents, "preferences"),
        "unlisted": options.unlisted,
        "goals": list(options.goal),
        "priority": priority.priority,
    }
    return {key: value for key, value in instance.items() if value}


def _shortest(names: list[str], entries: Entries, key: str) -> dict[str, Any]:
    return {
        name: one if len(one) > 1 else one[key] for name, one in zip(names, entries, strict=True)
    }


def _carry(
    name: str, agents: Entries, people: People, items: Entries, seats: Seats, notes: list[str]
) -> None:
    """Fill `details` from the people's column of this name, and from the items file's."""
    tables = [source.table for source in people.sources]
    found = []
    if seats.table and (column := seats.table.headed(name)):
        seats.table.use("carry", column)
        notes.append(f"details from {column} of {seats.table.label}")
        found.append((items, column, list(column.cells)))
    if any(table.headed(name) for table in tables) or (
        not found and tables and tables[0].lettered(name)
    ):
        for one in people.attributes(name, "carry"):
            notes.append(f"details from {one}")
            found.append((agents, one.column, one.cells))
    if not found:
        if not (tables := [*tables, *filter(None, [seats.table])]):
            raise InputError(
                f"{setting('carry')}: a PrefLib file has no columns; give them with "
                f"{setting('roster')}"
            )
        raise no_such_column(name, "carry", tables)
    for entries, column, cells in found:
        for entry, cell in zip(entries, cells, strict=True):
            if cell:
                entry.setdefault("details", {})[column.heading or str(column)] = str(cell)
