"""Reads `prefers`: the tiers in which an item or a pool puts the agents."""

import numpy as np

from fairassign_cli.files.document import Document
from fairassign_cli.files.names import Names
from fairassign_cli.files.pools import mappings_in
from fairassign_cli.files.ranked_lists import read_lists
from fairassign_cli.model.arrays import Ints, offsets, pair_keys, run_starts
from fairassign_cli.model.market import Market
from fairassign_cli.model.rules import ItemTiers

# What to do instead, for each key with which stable results need not exist or are not unique.
_WAYS_FORWARD = {
    "unlisted": "leave out `unlisted: last`, and place those who are left in a second round",
    "minimum": "leave out `minimum`, and take out any item that stays too empty",
    "holds": "leave out `holds`, list the held item last, and put its holder in its first tier",
    "goals": "leave out `goals`, or else `{}`",
}


def read_item_tiers(
    document: Document, agents: Names, items: Names, pools: list[str], parent: Ints
) -> ItemTiers | None:
    """Read the tiers of every item and pool that has `prefers`.

    None if nothing has the key. An empty `prefers` is one tier, and still asks for stability.
    """
    count = len(items.declared)
    sections = {"items": enumerate(items.declared), "pools": enumerate(pools, count)}
    stated = {
        (section, name, "prefers"): (node, entries[name]["prefers"])
        for section, nodes in sections.items()
        if (entries := mappings_in(document.data.get(section)))
        for node, name in nodes
        if type(entries.get(name, {}).get("prefers")) is list
    }
    if not stated:
        return None
    paths, node = list(stated), np.array([node for node, _ in stated.values()])
    outermost = np.arange(len(parent))
    for inner in np.flatnonzero(parent >= 0)[::-1].tolist():
        outermost[inner] = outermost[parent[inner]]
    for row in np.flatnonzero(outermost[node] != node).tolist():
        pool = pools[outermost[node[row]] - count]
        document.problem(
            paths[row],
            f"`prefers` must be set on {pool!r} as a whole, under `pools`, and not on a part of it",
        )

    read = read_lists([tiers for _, tiers in stated.values()], agents)
    for entry in document.first_of(np.flatnonzero(read.found < 0)):
        path = (*paths[read.row[entry]], *read.steps_to(entry))
        document.problem(path, agents.complaint(read.name(entry)))
    for entry in document.first_of(read.repeats()):
        path = (*paths[read.row[entry]], *read.steps_to(entry))
        document.problem(path, f"{read.name(entry)!r} stands here twice")
    starts = run_starts(read.row, read.place)
    tier_count = np.bincount(read.row[starts], minlength=len(node))
    tier = starts.cumsum() - 1 - offsets(tier_count)[read.row]
    last_tier = np.zeros(len(parent), dtype=np.int64)
    last_tier[node] = tier_count
    keys = pair_keys(node[read.row], read.found)
    order = np.argsort(keys)
    return ItemTiers(outermost[:count], keys[order], tier[order], last_tier)


def require_stable_results(document: Document, market: Market) -> None:
    """Note a problem for each rule or tie with which `prefers` may have no stable result."""
    if market.rules.prefers is None:
        return
    reason = "stable results need not then exist, or are not unique"
    own = "prefers" if "prefers" in market.rule_keys else "reserves"
    for key in market.rule_keys:
        if key in _WAYS_FORWARD:
            way = _WAYS_FORWARD[key].format(own)
            document.problem((), f"`{own}` cannot be combined with `{key}`: {reason}; {way}")
    lists = market.preferences
    if lists.has_ties:
        agent = market.agents[(lists.class_count < lists.length).argmax()]
        document.problem(
            ("agents", agent),
            f"`{own}` cannot be combined with ties in `preferences`: {reason}; "
            f"have each tie put in order, or leave out `{own}`",
        )
