"""What odds mean for a set of agents, in a few expected shares."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Flags, Floats
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds


@dataclass(frozen=True)
class Figures:
    """Tied items count as one choice."""

    agents: int
    placed: float  # the expected number of them with a seat
    by_choice: tuple[float, ...]  # the expected share who get their first choice, second, ...

    @property
    def first_choice(self) -> float:
        return sum(self.by_choice[:1], 0.0)

    @property
    def top_three(self) -> float:
        return sum(self.by_choice[:3], 0.0)

    @property
    def unassigned(self) -> float:
        return max(0.0, 1 - self.placed / self.agents)

    @property
    def mean_rank(self) -> float | None:
        """The mean choice of those who get something on their list."""
        listed = sum(self.by_choice)
        ranks = (rank * share for rank, share in enumerate(self.by_choice, 1))
        return sum(ranks) / listed if listed > 0 else None


def figures_of(market: Market, odds: Odds, members: Flags | None = None) -> Figures:
    members = np.ones(len(market.agents), dtype=bool) if members is None else members
    theirs = members[odds.agent]
    agent, share = odds.agent[theirs], odds.share[theirs].astype(float)
    level = market.level_of(agent, odds.item[theirs])
    listed, count = level < market.preferences.class_count[agent], int(members.sum())
    by_choice = np.bincount(level[listed], share[listed]) / count
    return Figures(count, float(share.sum()), tuple(by_choice.tolist()))


def figures_by_group(market: Market, odds: Odds) -> dict[str | None, Figures]:
    """None stands for the agents who are in no group."""
    sets: dict[str | None, Flags] = {name: market.groups[name] for name in sorted(market.groups)}
    if sets and (rest := ~np.any(list(sets.values()), axis=0)).any():
        sets[None] = rest
    return {name: figures_of(market, odds, members) for name, members in sets.items()}


def first_choice_demand(market: Market) -> Floats:
    """[item]: how many agents put it first. An agent whose first choice is a tie is shared."""
    lists = market.preferences
    first = lists.level == 0
    tied = np.bincount(lists.owner[first], minlength=len(market.agents))
    return np.bincount(lists.item[first], 1 / tied[lists.owner[first]], len(market.items))
