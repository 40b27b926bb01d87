"""A market of several seats each, as the series of its rounds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.market import Market
from fairassign_cli.network.graph import Edges


@dataclass(frozen=True, eq=False)
class Series:
    """An instance with `slots` or `picks`. There is a round for each slot, or for each pick.

    A *timetable* is an array [round, agent] of each person's item, or `nothing`.
    """

    names: tuple[str, ...]  # of the slots; for picks "1", "2" and so on
    has_slots: bool  # seats then count in each round, and otherwise once over all of them
    markets: tuple[Market, ...]  # [round]: as if it came first. All share their agents and items
    takes_part: Flags  # [round, agent]
    clashes: tuple[tuple[int, ...], ...]  # sets of items of which nobody gets two, sorted
    worst_first: bool  # in later rounds, whoever has fared worst goes first

    @property
    def first(self) -> Market:
        """The first round's market, for what all rounds share, such as names and details."""
        return self.markets[0]

    @property
    def agents(self) -> tuple[str, ...]:
        """The agents' names, sorted."""
        return self.first.agents

    @property
    def items(self) -> tuple[str, ...]:
        """The items' names, sorted."""
        return self.first.items

    @property
    def seats(self) -> Ints:
        """[item]: the seats that the instance states, over all slots, for callers of `fa.load`."""
        markets = self.markets if self.has_slots else self.markets[:1]
        return np.array([market.stated.limits.item_seats for market in markets]).sum(axis=0)

    @property
    def source(self) -> str | None:
        """The file, as it was named."""
        return self.first.source

    @property
    def nothing(self) -> int:
        """The item id that stands for no seat."""
        return self.first.nothing

    @property
    def key(self) -> str:
        """The key of the instance that made it a series."""
        return "slots" if self.has_slots else "picks"

    @property
    def labels(self) -> tuple[str, ...]:
        """[round]: what people call it, such as "Mon" or "Round 2"."""
        return labels_of(self.names, self.has_slots)

    def closing(self, closed: Sequence[Iterable[int]]) -> "Series":
        """The series in which each round has these of its optional items closed."""
        markets = (market.closing(some) for market, some in zip(self.markets, closed, strict=True))
        return replace(self, markets=tuple(markets))

    @cached_property
    def excluded(self) -> Edges:
        """[item or nothing]: the items that its owner cannot get: itself, and those that clash."""
        pairs = {(item, item) for item in range(self.nothing)}
        pairs.update(pair for clash in self.clashes for pair in product(clash, clash))
        return Edges.of(self.nothing + 1, *np.array(list(pairs)).T)

    @cached_property
    def off_list_rank(self) -> int:
        """What a seat off her list counts as: one more than the longest list."""
        return 1 + max(int(market.preferences.class_count.max()) for market in self.markets)

    def rank_of(self, round_: int, agent: Ints, item: Ints) -> Ints:
        """Each item's rank on the agent's original list, from 1; else `off_list_rank`."""
        market = self.markets[round_]
        level = market.level_of(agent, item)
        is_listed = level < market.preferences.class_count[agent]
        return np.where(is_listed, level + 1, self.off_list_rank)

    def ranks(self, timetable: Ints) -> Ints:
        """[round, agent]: `rank_of` her seat, or 0 in a round that she takes no part in.

        A round without a seat counts like a seat off her list. The timetable may end early.
        """
        everyone = np.arange(len(self.agents))
        ranks = [self.rank_of(round_, everyone, row) for round_, row in enumerate(timetable)]
        return np.reshape(ranks, timetable.shape) * self.takes_part[: len(timetable)]

    def missed(self, timetable: Ints) -> Flags:
        """[round, agent]: she took part and got no seat."""
        return (timetable == self.nothing) & self.takes_part[: len(timetable)]


def labels_of(names: Sequence[str], has_slots: bool) -> tuple[str, ...]:
    """What people call the rounds with these names."""
    return tuple(name if has_slots else f"Round {name}" for name in names)
