"""From claims on classes to odds of items."""

import numpy as np

from fairassign_cli.model.arrays import (
    Floats,
    Ints,
    Numbers,
    dense_ranks,
    exact_sum_by,
    offsets,
    pair_keys,
    split_keys,
    sum_by,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE, FLOW_DUST, LAST_DIGITS, RESIDUE
from fairassign_cli.network.even_split import even_split
from fairassign_cli.network.graph import Edges, Tree
from fairassign_cli.network.permitted import Permitted
from fairassign_cli.solvers.eating.supply import Supply

_MOST_SHARED_CELLS = 50_000  # claimers × items of one source, past which it is cut into blocks
_FEW_ITEMS = 8  # a source with no more is never cut


def settle(market: Market, network: Permitted, supply: Supply, claims: Numbers) -> Odds:
    """Split the claims on each set of items evenly over them.

    Everyone shares her set's flow in proportion to her claim, so that equals get equal rows.
    """
    exact = claims.dtype == object
    classes = np.flatnonzero(claims > (0 if exact else LAST_DIGITS))
    owner, claims, edges = network.class_owner[classes], claims[classes], supply.edges()
    source = supply.source_of_class[classes]
    is_used = np.bincount(source, minlength=len(edges)) > 0
    edges, row = edges.rows(np.flatnonzero(is_used)).distinct()
    source = row[np.cumsum(is_used)[source] - 1]
    totals = exact_sum_by(source, claims, len(edges))
    flow = even_split(supply.bounds, edges, totals, market.limits.item_seats)
    _require_permitted(network.tree, edges, flow)
    edges, flow = edges.where(flow > 0), flow[flow > 0]

    is_crowded = np.bincount(source, minlength=len(edges)) * edges.size > _MOST_SHARED_CELLS
    for crowded in np.flatnonzero(is_crowded & (edges.size > _FEW_ITEMS)).tolist():
        theirs, own = np.flatnonzero(source == crowded), edges.out_of(np.array([crowded]))
        block = dense_ranks(_list_hashes(market, owner[theirs]) % np.uint64(len(own)))
        sizes = exact_sum_by(block, claims[theirs], block.max() + 1)
        blocks, pieces = _side_by_side(sizes, edges.node[own], flow[own])
        source[theirs] = len(edges) + block
        edges, flow = edges.joined(blocks), np.append(flow, pieces)

    portion = flow / sum_by(edges.source, flow, len(edges))[edges.source]
    given, sizes = edges.out_of(source), edges.size[source]
    shares = np.repeat(claims, sizes) * portion[given]
    shares = shares if exact else tidied(shares)
    held = shares != 0
    return Odds(np.repeat(owner, sizes)[held], edges.node[given][held], shares[held])


def _require_permitted(tree: Tree, edges: Edges, flow: Numbers) -> None:
    """No answer is better than odds that break a rule."""
    loads = tree.loads(exact_sum_by(edges.node, flow, len(tree))).astype(float)
    gaps = np.maximum(loads - tree.high, tree.low - loads)[tree.parent >= 0]
    if gaps.max() > FLOAT_TOLERANCE + FLOW_DUST * loads[tree.root]:
        raise ArithmeticError(f"the odds miss a limit by {gaps.max():.3g}")


def _list_hashes(market: Market, agents: Ints) -> Ints:
    """Equal for equal lists, and blind to the agents' names."""
    lists = market.preferences
    mixed = (lists.item.astype(np.int64) << 20 | lists.level).astype(np.uint64) * np.uint64(
        0x9E3779B97F4A7C15
    )
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(32)
    sums = offsets(mixed.astype(np.int64))
    return (sums[lists.start[agents + 1]] - sums[lists.start[agents]]).astype(np.uint64)


def _side_by_side(sizes: Numbers, items: Ints, flow: Numbers) -> tuple[Edges, Numbers]:
    """Lay blocks of claims along the items' flows (the north-west corner rule).

    A city's last class would otherwise give tens of thousands of people a sliver of hundreds of
    items each. Return each block's items, and its amount of each.
    """
    block_ends, item_ends = np.cumsum(sizes), np.cumsum(flow)
    ends = np.unique(np.append(block_ends, item_ends))
    block = np.minimum(np.searchsorted(block_ends, ends), len(sizes) - 1)
    item = np.minimum(np.searchsorted(item_ends, ends), len(items) - 1)
    # Rounding can leave the two totals apart, or a block too small to end anywhere new.
    every = np.arange(len(sizes))
    missed = every[~np.isin(every, block)]
    keys = np.append(pair_keys(block, item), pair_keys(missed, 0))
    keys, place = np.unique(keys, return_inverse=True)
    pieces = sum_by(place, np.append(np.diff(ends, prepend=0), sizes[missed]), len(keys))
    block, item = split_keys(keys)
    return Edges.of(len(sizes), block, items[item]), pieces


def tidied(shares: Floats) -> Floats:
    """Show 0.75 as that, and not as 0.7499999999999999."""
    tidy = np.round(shares, 9)
    shares = np.where(np.abs(shares - tidy) < LAST_DIGITS, tidy, shares)
    return np.where(shares < RESIDUE, 0.0, np.where(shares > 1 - RESIDUE, 1.0, shares))
