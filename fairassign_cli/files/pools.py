"""Reads the pools of an instance into a forest, and the limits on it."""

from typing import Any

import numpy as np

from fairassign_cli.errors import counted, some_of
from fairassign_cli.files.document import Document
from fairassign_cli.files.names import Names
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.limits import Limits

MOST_DEPTH = 32  # an office has two or three levels, and each costs a pass over the network


def mappings_in(section: object) -> dict[str, dict[str, Any]]:
    """The entries that are mappings. The schema reports any other shape."""
    entries = section.items() if isinstance(section, dict) else ()
    return {name: entry for name, entry in entries if type(entry) is dict}


def read_forest(document: Document, items: Names) -> tuple[list[str], Ints]:
    """The pools' names, inner ones first, and for each item and then each pool its parent."""
    stated = mappings_in(document.data.get("pools"))
    members = {name: _members(document, name, pool, items) for name, pool in stated.items()}
    # Of two pools with the same items, one that has tiers must be the outer.
    names = sorted(stated, key=lambda name: (len(members[name]), "prefers" in stated[name], name))
    count = len(items.declared)
    parent, outermost = np.full(count + len(names), -1), np.arange(count)
    depth = np.zeros(count, dtype=np.int64)
    for node, name in enumerate(names, count):
        depth[list(members[name])] += 1
        if depth.max(initial=0) > MOST_DEPTH:
            document.problem(("pools", name), f"pools are nested more than {MOST_DEPTH} deep")
            break
        inside = np.unique(outermost[list(members[name])])
        crossed = [
            other
            for other in (names[inner - count] for inner in inside[inside >= count].tolist())
            if not members[other] <= members[name]
        ]
        for other in crossed:
            shared = [items.declared[item] for item in sorted(members[other] & members[name])]
            document.problem(
                ("pools", name),
                f"the pools {name!r} and {other!r} share {some_of(shared)}, but neither lies "
                "inside the other; pools must be nested or disjoint",
            )
        if not crossed:
            parent[inside], outermost[list(members[name])] = node, node
    return names, parent


def _members(document: Document, name: str, pool: dict[str, Any], items: Names) -> set[int]:
    if not name.strip():
        document.problem(("pools",), "a name cannot be blank")
    found: set[int] = set()
    for place, item in enumerate(pool["items"] if type(pool.get("items")) is list else ()):
        if type(item) is not str:
            continue
        if (number := items.find(item)) < 0:
            document.problem(("pools", name, "items", place), items.complaint(item))
        elif number in found:
            document.warning(("pools", name, "items", place), f"{item!r} is repeated")
        found.add(number)
    return found - {-1}


def read_limits(
    document: Document, valid: Any, items: Names, pools: list[str], parent: Ints
) -> Limits:
    """The seats and minimum of each item and pool. By default a pool has all its items' seats."""
    stated = valid["items"]
    stated = stated if isinstance(stated, dict) else dict.fromkeys(stated, 1)
    entries = [stated[name] for name in items.declared]
    entries = [one if isinstance(one, dict) else {"seats": one} for one in entries]
    own_seats = np.array([entry["seats"] for entry in entries], dtype=np.int64)
    entries += [valid["pools"][name] for name in pools]
    minimum = np.array([entry.get("minimum") or 0 for entry in entries], dtype=np.int64)
    seats = Limits(np.zeros_like(minimum), minimum, parent, tuple(pools)).totals(own_seats)
    for node in range(len(own_seats), len(entries)):
        if entries[node].get("seats") is not None:
            seats[node] = entries[node]["seats"]
    unlimited = frozenset(node for node, one in enumerate(entries) if one.get("seats") is None)
    limits = Limits(seats, minimum, parent, tuple(pools), unlimited)

    paths = [("items", name) for name in items.declared] + [("pools", name) for name in pools]
    for node in np.flatnonzero(minimum > limits.capacity).tolist():
        room = counted(int(limits.capacity[node]), "seat")
        message = f"the minimum is {minimum[node]:,}, but {paths[node][1]!r} has only {room}"
        if entries[node].get("optional"):
            document.warning((*paths[node], "minimum"), f"{message}, so it is always closed")
        else:
            document.problem((*paths[node], "minimum"), f"{message}; lower it, or add seats")
    return limits
