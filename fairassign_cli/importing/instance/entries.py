"""Writes the instance: each item's, pool's and person's keys, in their shortest form."""

from collections.abc import Sequence
from typing import Any

from fairassign_cli.importing.instance.draft import Draft, Entries
from fairassign_cli.importing.instance.eligibility import add_only
from fairassign_cli.importing.instance.item_rules import (
    add_minimums,
    add_unlimited,
    warn_of_ignored_rules,
)
from fairassign_cli.importing.instance.person_rules import (
    add_barred,
    add_holds,
    add_weights,
    warn_of_ignored_items,
)
from fairassign_cli.importing.instance.pools import add_pools
from fairassign_cli.importing.instance.prefers import add_prefers
from fairassign_cli.importing.instance.priorities import add_groups, read_priority
from fairassign_cli.importing.instance.quotas import read_quotas, read_reserves
from fairassign_cli.importing.instance.several_seats import add_several_seats
from fairassign_cli.importing.instance.teams import join_teams
from fairassign_cli.importing.sheet.table import SheetColumn, no_such_column

_KEYS_OF_AN_AGENT = (
    "preferences",
    "score",
    "weight",
    "groups",
    "barred",
    "holds",
    "in",
    "picks",
    "details",
)


def instance_of(draft: Draft) -> dict[str, Any]:
    """Add every rule to the draft, and return it as the data of an instance file."""
    names, options = draft.catalogue.names, draft.options
    add_pools(draft)
    add_groups(draft)
    add_minimums(draft)
    add_unlimited(draft)
    priority, priority_notes = read_priority(draft)
    for add in (add_only, add_barred, add_holds, add_weights, add_prefers):
        add(draft)
    several_seats = add_several_seats(draft)
    for column in draft.responses.carried:
        source = next(one for one in draft.people.sources if not one.option)
        _add_details(draft.agents, column, draft.people.attribute(source, column, "carry").cells)
        draft.notes.append(f"details from {column} of {source.table.label}")
    for name in options.carry:
        _carry(draft, name)
    quotas, reserves = read_quotas(draft), read_reserves(draft)
    draft.notes += priority_notes
    draft.agents[:] = [
        {key: one[key] for key in _KEYS_OF_AN_AGENT if key in one} for one in draft.agents
    ]
    instance: dict[str, Any] = {
        **several_seats,
        "items": dict(zip(names, draft.items, strict=True)),
        "pools": {p.name: {"items": [names[n] for n in p.items], **p.entry} for p in draft.pools},
        "agents": dict(zip(draft.people.names, draft.agents, strict=True)),
        "quotas": quotas,
        "reserves": reserves,
        "unlisted": options.unlisted,
        "goals": list(options.goal),
        "priority": priority,
    }
    join_teams(draft, instance)
    warn_of_ignored_rules(draft)
    warn_of_ignored_items(draft)
    instance["items"] = _shortest(instance["items"], "seats")
    instance["agents"] = _shortest(instance["agents"], "preferences")
    return {key: value for key, value in instance.items() if value}


def _shortest(entries: dict[str, dict[str, Any]], key: str) -> dict[str, Any]:
    """A mapping by slot keeps its key, or it would be taken for the entry."""
    return {
        name: one if len(one) > 1 or isinstance(one[key], dict) else one[key]
        for name, one in entries.items()
    }


def _carry(draft: Draft, name: str) -> None:
    """Fill `details` from the people's column of this name, and from the items file's."""
    tables, items = [source.table for source in draft.people.sources], draft.seats.table
    found = []
    if items and (column := items.headed(name)):
        items.use("carry", column)
        draft.notes.append(f"details from {column} of {items.label}")
        found.append((draft.items, column, list(column.cells)))
    is_lettered = not found and tables and tables[0].lettered(name)
    if is_lettered or any(table.headed(name) for table in tables) or not (items or tables):
        for one in draft.people.attributes(name, "carry"):
            draft.notes.append(f"details from {one}")
            found.append((draft.agents, one.column, one.cells))
    if not found:
        raise no_such_column(name, "carry", [*tables, *filter(None, [items])])
    for entries, column, cells in found:
        _add_details(entries, column, cells)


def _add_details(entries: Entries, column: SheetColumn, cells: Sequence[str]) -> None:
    for entry, cell in zip(entries, cells, strict=True):
        if cell:
            entry.setdefault("details", {})[column.heading or str(column)] = str(cell)
