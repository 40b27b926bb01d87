"""Says why no assignment keeps the rules, from the cut at which the flow is stuck."""

import numpy as np

from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.market import Market
from fairassign_cli.network.bits import flags_of
from fairassign_cli.network.flow import Flow

_MOST_NAMED = 12


def why_impossible(market: Market, flow: Flow) -> InputError:
    """The error for a flow that cannot be balanced: who and what conflict, and what would help.

    Either too many must enter some nodes, or too few can enter the others.
    """
    tree = flow.tree
    for node in range(len(tree)):  # so that a cut holds nothing that has no part in it
        if len(flow.edges.into(node)):
            flow.refresh(node)
    flow.path(flow.bit[np.flatnonzero(flow.surplus > 0)[0]], 0)
    crowded = flags_of(flow.reached, len(tree))
    if not crowded[tree.root]:
        return InputError(f"the rules cannot be met: {_too_many(market, flow, crowded)}")
    lacking = flow.bit[np.flatnonzero(flow.surplus < 0)[0]]
    short = np.array([flow.path(own, lacking) is not None for own in flow.bit])
    return InputError(f"the rules cannot be met: {_too_few(market, flow, short)}")


def _names(market: Market, nodes: Ints) -> str:
    own = nodes - (nodes > market.nothing)  # the tree has a node for `nothing`
    return some_of([market.node_title(node) for node in own.tolist()], _MOST_NAMED)


def _people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"


def _too_many(market: Market, flow: Flow, inside: Flags) -> str:
    tree, edges, slope = flow.tree, flow.edges, flow.tree.slope(inside)
    full, needy = np.flatnonzero(slope > 0), np.flatnonzero((slope < 0) & (tree.low > 0))
    holders = np.flatnonzero(np.logical_and.reduceat(inside[edges.node], edges.start[:-1]))
    seats, needed = int(tree.high[full].sum()), int(tree.low[needy].sum())
    demands, remedies = [], [f"add {counted(len(holders) + needed - seats, 'seat')} there"]
    if len(holders):
        names = some_of([market.agents[agent] for agent in holders], _MOST_NAMED)
        demands.append(f"`holds` keeps {_people(len(holders))} there ({names})")
        remedies.append("take away a `holds`")
    if len(needy):
        demands.append(f"the `minimum` of {_names(market, needy)} needs {_people(needed)} there")
        remedies.append("lower a minimum")
    return (
        f"{_names(market, full)} {'has' if len(full) == 1 else 'have'} {counted(seats, 'seat')}, "
        f"but {' and '.join(demands)}; {', or '.join(remedies)}"
    )


def _too_few(market: Market, flow: Flow, inside: Flags) -> str:
    tree, edges, slope = flow.tree, flow.edges, flow.tree.slope(inside)
    needy, full = np.flatnonzero(slope > 0), np.flatnonzero((slope < 0) & (tree.high > 0))
    needy, items = needy[tree.low[needy] > 0], np.flatnonzero(inside[: market.nothing])
    takers = np.logical_or.reduceat(inside[edges.node], edges.start[:-1])[: len(market.agents)]
    needed, willing, seats = int(tree.low[needy].sum()), int(takers.sum()), tree.high[full].sum()
    verb = "may take" if market.rules.unlisted_last else "lists" if willing == 1 else "list"
    where = "it" if len(items) == 1 else "either" if len(items) == 2 else "any of them"
    if not np.array_equal(items, needy):
        where = f"{'any of ' * (len(items) > 1)}{_names(market, items)}"
    supplies = [f"only {willing:,} {verb} {where}"] if len(items) else []
    restricted = [item for item in items.tolist() if item in market.rules.only]
    for item in restricted[:1]:
        groups = some_of(market.rules.only[item])
        supplies[0] += f" ({market.items[item]!r} is only for {groups}, and nobody else counts)"
    if len(full):
        supplies.append(f"{_names(market, full)} can take only {seats:,}")
    remedies = [f"lower `minimum` by {needed - willing - seats:,}{' in all' * (len(needy) > 1)}"]
    if restricted:
        remedies.insert(0, "admit more groups in `only`")
    if any(market.role(n - (n > market.nothing)).kind != "pool" for n in needy.tolist()):
        remedies.append("let an item close with `optional: true`")
    if not market.rules.unlisted_last and takers.sum() < (~market.is_holder).sum():
        remedies.append("let others fill it with `unlisted: last`")
    return (
        f"{_names(market, needy)} {'needs' if len(needy) == 1 else 'need'} {_people(needed)}, "
        f"and {', and '.join(supplies)}; {', or '.join(remedies)}"
    )
