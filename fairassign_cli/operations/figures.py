"""What odds mean for a set of agents, in a few expected shares."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Flags, Floats, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE, NEGLIGIBLE


@dataclass(frozen=True)
class Figures:
    """How well a set of agents does on average. Tied items count as one choice."""

    agents: int  # a team counts once for each member, here and in all the shares
    placed: float  # the expected number of them with a seat
    by_choice: tuple[float, ...]  # the expected share who get their first choice, second, ...
    off_list: float  # and who get an item that they did not list, as one of a last class
    worst_rank: int  # the latest choice that any of them may get; 0 if none gets a choice

    @property
    def first_choice(self) -> float:
        """The expected share who get their first choice."""
        return sum(self.by_choice[:1], 0.0)

    @property
    def top_three(self) -> float:
        """The expected share who get one of their first three choices."""
        return sum(self.by_choice[:3], 0.0)

    @property
    def unassigned(self) -> float:
        """The expected share who get no seat."""
        return max(0.0, 1 - self.placed / self.agents)

    @property
    def total_rank(self) -> float:
        """The expected sum of the choices of those who get something on their list."""
        return self.agents * sum(rank * share for rank, share in enumerate(self.by_choice, 1))

    @property
    def mean_rank(self) -> float | None:
        """The mean choice of those who get something on their list."""
        listed = sum(self.by_choice)
        return self.total_rank / self.agents / listed if listed > 0 else None


def figures_of(market: Market, odds: Odds, members: Flags | None = None) -> Figures:
    """The figures for the agents whom `members` marks, or for everyone."""
    members = np.ones(len(market.agents), dtype=bool) if members is None else members
    theirs = members[odds.agent]
    agent, share = odds.agent[theirs], odds.share[theirs].astype(float)
    share = share * market.sizes[agent]
    level = market.level_of(agent, odds.item[theirs])
    listed, count = level < market.preferences.class_count[agent], int(market.sizes[members].sum())
    by_choice = np.bincount(level[listed], share[listed]) / count
    off_list = float(share[~listed].sum()) / count
    worst = int(level[listed & (share > NEGLIGIBLE)].max(initial=-1)) + 1
    return Figures(count, float(share.sum()), tuple(by_choice.tolist()), off_list, worst)


def figures_by_group(market: Market, odds: Odds) -> dict[str | None, Figures]:
    """The figures for each group, with the agents who are in none under None."""
    sets: dict[str | None, Flags] = {name: market.groups[name] for name in sorted(market.groups)}
    if sets and (rest := ~np.any(list(sets.values()), axis=0)).any():
        sets[None] = rest
    return {name: figures_of(market, odds, members) for name, members in sets.items()}


@dataclass(frozen=True, eq=False)
class Filling:
    """How full the odds leave items and pools."""

    people: Floats  # [node of the market's limits]: expected
    closed: tuple[int, ...]  # the optional items that nobody has odds for
    at_minimum: tuple[int, ...]  # the other items that have no more people than their minimum


def filling_of(market: Market, odds: Odds) -> Filling:
    """Add the odds up by item and pool, and find the items that are closed or at their minimum."""
    limits = market.stated.limits
    by_item = sum_by(odds.item, odds.share.astype(float) * market.sizes[odds.agent], market.nothing)
    closed = market.closing_unused(odds.item).closed
    minimum = limits.without(closed).minimum[: len(by_item)]
    binds = np.flatnonzero((minimum > 0) & (by_item <= minimum + FLOAT_TOLERANCE))
    return Filling(limits.totals(by_item), closed, tuple(binds.tolist()))


def first_choice_demand(market: Market) -> Floats:
    """For each item, how many agents put it first. Tied first choices share their agent."""
    lists = market.preferences
    first = lists.level == 0
    tied = np.bincount(lists.owner[first], minlength=len(market.agents))
    return sum_by(
        lists.item[first], (market.sizes / np.maximum(tied, 1))[lists.owner[first]], market.nothing
    )
