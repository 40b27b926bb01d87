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
    warn_of_ignored_items,
)
from fairassign_cli.importing.instance.pools import add_pools
from fairassign_cli.importing.instance.prefers import add_prefers
from fairassign_cli.importing.instance.priorities import add_groups, read_priority
from fairassign_cli.importing.sheet.table import no_such_column

_KEYS_OF_AN_AGENT = ("preferences", "score", "groups", "barred", "holds", "details")


def instance_of(draft: Draft) -> dict[str, Any]:
    """Add every rule to the draft, and return it as the data of an instance file."""
    names, options = draft.catalogue.names, draft.options
    add_pools(draft)
    add_groups(draft)
    add_minimums(draft)
    add_unlimited(draft)
    priority, priority_notes = read_priority(draft)
    for add in (add_only, add_barred, add_holds, add_prefers):
        add(draft)
    for name in options.carry:
        _carry(draft, name)
    draft.notes += priority_notes
    warn_of_ignored_rules(draft)
    warn_of_ignored_items(draft)
    agents = [{key: one[key] for key in _KEYS_OF_AN_AGENT if key in one} for one in draft.agents]
    instance = {
        "items": _shortest(names, draft.items, "seats"),
        "pools": {p.name: {"items": [names[n] for n in p.items], **p.entry} for p in draft.pools},
        "agents": _shortest(draft.people.names, agents, "preferences"),
        "unlisted": options.unlisted,
        "goals": list(options.goal),
        "priority": priority,
    }
    return {key: value for key, value in instance.items() if value}


def _shortest(names: Sequence[str], entries: Entries, key: str) -> dict[str, Any]:
    return {n: one if len(one) > 1 else one[key] for n, one in zip(names, entries, strict=True)}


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
        for entry, cell in zip(entries, cells, strict=True):
            if cell:
                entry.setdefault("details", {})[column.heading or str(column)] = str(cell)
