"""The orders that present practice uses: observed scores, and the Rooney rule."""

from collections.abc import Sequence

import numpy as np

from fairassign_cli.errors import InputError, some_of, suggestion
from fairassign_cli.model.arrays import Flags, Ints, even_batches
from fairassign_cli.model.beliefs import Rankings, ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import setting


def observed_ranking(market: Market, algorithm: str) -> Rankings:
    """The scores at face value."""
    if market.scores is None:
        raise InputError(f"{algorithm} ranks by observed score, but no agent has a `score`")
    if len(missing := np.flatnonzero(np.isnan(market.scores))):
        names = some_of([market.agents[agent] for agent in missing])
        raise InputError(f"{algorithm} ranks by observed score, but there is none for {names}")
    lowest_is_best = isinstance(market.priority, ScoreModel) and not market.priority.highest_is_best
    return Rankings.by_key(market.scores if lowest_is_best else -market.scores)


def protected_groups(market: Market, named: Sequence[str], algorithm: str) -> tuple[str, ...]:
    """The named groups, or else those that the score model gives a bias."""
    groups = set()
    for name in named:
        alike = [g for g in market.groups if fold(g) == fold(name)]
        if name not in market.groups and len(alike) != 1:
            raise InputError(f"nobody is in the group {name!r}{suggestion(name, market.groups)}")
        groups.add(name if name in market.groups else alike[0])
    if not groups and isinstance(market.priority, ScoreModel):
        groups = set(market.priority.biases)
    if groups:
        return tuple(sorted(groups))
    if market.groups:
        raise InputError(
            f"{algorithm} needs a protected group, and no group has a bias; "
            f"name one with {setting('protected')} (there are {some_of(list(market.groups))})"
        )
    raise InputError(f"{algorithm} needs a protected group, but no agent has `groups`")


def rooney_orders(orders: Ints, protected: Flags) -> Ints:
    """Move protected agents up until no prefix holds less than their share of all agents.

    With i of them among the first t, the next goes first if i × agents < t × protected, or if
    she comes next anyway. So the i-th stands at the first such t, unless she stood earlier.
    """
    agents, count = orders.shape[1], int(protected.sum())
    due = np.arange(count) * agents // max(count, 1) + 1
    result = np.empty(orders.shape, dtype=orders.dtype)
    for some in even_batches(len(orders), agents, 2**16):
        block, moved = orders[some].ravel(), result[some].reshape(-1)
        was, row_start = protected.take(block), np.arange(0, len(block), agents)[:, None]
        before = np.flatnonzero(was)
        after = np.minimum(before.reshape(len(row_start), count), row_start + due).ravel()
        is_free = np.ones_like(was)
        is_free[after] = False
        # Indices are several times quicker than masks that follow no pattern.
        moved[after], moved[np.flatnonzero(is_free)] = block[before], block.compress(~was)
    return result
