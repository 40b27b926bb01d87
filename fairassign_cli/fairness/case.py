"""The odds under audit, in the numbers that the checks compare."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, TypeVar

import numpy as np

from fairassign_cli.fairness.goals import stages_of
from fairassign_cli.fairness.region import Region
from fairassign_cli.model.arrays import (
    Flags,
    Floats,
    Ints,
    Number,
    Numbers,
    as_written,
    integers,
    offsets,
    over_one_denominator,
    pair_keys,
    quotients,
    ranges,
    row_numbers,
    running,
    sum_by,
)
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Lottery, Odds, class_totals
from fairassign_cli.model.splitting import (
    as_individuals,
    in_parts,
    lottery_in_parts,
    odds_in_parts,
    odds_of_individuals,
    outcomes_in_parts,
    without_reserves,
)
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.priority.priority import Priority

T = TypeVar("T")
_COARSE = 2.0**26  # adding this and taking it away leaves a multiple of 2**-26


class OutOfWork(Exception):
    """A check has used up its budget, so its verdict is `unknown`."""


@dataclass
class Budget:
    """Work in steps, counted from sizes and not from a clock, so that every machine agrees.

    A step takes very roughly a millisecond.
    """

    left: float
    limits_checking: bool = True

    @property
    def for_checking(self) -> "Budget":
        """For going once through the terms of a given lottery, which needs no search."""
        return self if self.limits_checking else Budget(inf)

    def spend(self, steps: float) -> None:
        """Pay for work that is about to be done. Raises OutOfWork if too little is left."""
        if steps > self.left:
            raise OutOfWork
        self.left -= steps


def low_ends(shares: Floats, tolerance: float) -> Floats:
    """The least that each probability may stand for.

    One below the tolerance may be residue. Rounding at most doubles any other, so many small ones
    cannot all vanish. A 1 is certain, or a tolerance could hide an overbooked seat.
    """
    is_residue = shares < 0.9 * tolerance  # scaling a lottery's weights may shrink one a little
    lowered = np.where(is_residue, 0, shares - np.minimum(tolerance, shares / 2))
    return np.where(shares == 1, 1, lowered)


@dataclass(frozen=True, eq=False)
class Holdings:
    """Who can get which item, or nothing. Sorted by term, agent and level."""

    term: Ints
    agent: Ints
    item: Ints
    level: Ints

    @classmethod
    def in_terms(cls, market: Market, outcomes: Ints) -> "Holdings":
        """What everyone has in each of the assignments `outcomes[term, agent]`."""
        term, agent = np.divmod(np.arange(outcomes.size), outcomes.shape[1])
        item = outcomes.ravel().astype(np.int64)
        return cls(term, agent, item, market.level_of(agent, item))

    def where(self, kept: Flags) -> "Holdings":
        """Only the rows that are kept."""
        return Holdings(self.term[kept], self.agent[kept], self.item[kept], self.level[kept])


@dataclass(frozen=True, eq=False)
class Prefixes:
    """Each agent's classes up to a level, with a number for each. Sorted by agent and level."""

    agent: Ints
    level: Ints
    own: Numbers  # in the case's units

    def where(self, kept: Flags | Ints) -> "Prefixes":
        """Only the rows that are kept."""
        return Prefixes(self.agent[kept], self.level[kept], self.own[kept])


class Case:
    """The odds under audit, with their market and priority, and what several checks share.

    Exact odds become integers over `unit`. A float stands for any value between its `low` and
    `high` ends, `tolerance` away, and a check fails only if it fails for all such values. A
    *holding* is one row of the odds. `market` is the given one, with the optional items closed that
    nobody has odds for.
    """

    def __init__(
        self,
        market: Market,
        submission: Submission,
        priority: Priority,
        tolerance: float | None,
        at_hand: Lottery | None = None,
        picked_in: Ints | None = None,
    ) -> None:
        odds = submission.odds
        if tolerance is None:
            tolerance = 0.0 if odds.is_exact else FLOAT_TOLERANCE
        if tolerance:
            odds = odds.in_floats()
        elif not odds.is_exact:
            odds = odds.converted(lambda share: np.array(as_written(share), dtype=object))
        self.market, self.priority, self.submission = market, priority, submission
        self.odds, self.tolerance, self.exact = odds, tolerance, not tolerance
        self.at_hand = at_hand  # a lottery that the caller believes to have these odds
        self.picked_in = picked_in  # [term, position]: the orders that it believes gave it
        self._known: dict[Hashable, Any] = {}
        self.unit: int = 1
        self.value = self.low = self.high = odds.share
        if self.exact:
            numerators, self.unit = over_one_denominator(odds.share)
            largest = max([self.unit, *map(abs, numerators)])
            room = len(numerators) + len(market.agents) + int(market.stated.limits.seats.max())
            self.value = self.low = self.high = integers(numerators, largest * room)
        else:
            self.low = low_ends(odds.share, tolerance)
            self.high = np.where(odds.share == 1, 1, odds.share + tolerance)
        if market.rules.optional:
            self.market = market.closing_unused(odds.item[self.low > 0])

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something on the first call with this key, and keep it for later checks."""
        if key not in self._known:
            self._known[key] = compute()
        found: T = self._known[key]
        return found

    @property
    def is_plain(self) -> bool:
        """Whether the limits of `market` are all that there are, and each agent needs one seat."""
        return not (self.market.rules.quotas or self.market.rules.teams)

    @property
    def plain(self) -> "Case":
        """The same odds in the market of individuals and of quotas' parts, where what is
        permitted is one flow. Reserves limit nobody, so they play no part.
        """
        if self.is_plain:
            return self
        found = self.once("plain", lambda: self.split_as_in(without_reserves(self.market)))
        assert found
        return found

    def split_as_in(self, market: Market) -> "Case | None":
        """The same odds in the plain form of this market. None if they are not by its reserves."""
        split, given = in_parts(market), self.submission
        if (cells := odds_in_parts(market, self.odds)) is None:
            return None
        cells = Odds.of(split, cells.agent, cells.item, cells.share)

        def converted(lottery: Lottery | None) -> Lottery | None:
            if not (lottery := lottery and lottery_in_parts(market, lottery)):
                return None
            if not market.rules.teams:
                return lottery
            return replace(lottery, outcomes=lottery.outcomes.repeat(market.sizes, axis=1))

        odds = odds_of_individuals(split, cells)
        return Case(
            as_individuals(split),
            replace(given, odds=odds, lottery=converted(given.lottery)),
            self.priority,
            self.tolerance,
            converted(self.at_hand),
            None if market.rules.teams else self.picked_in,
        )

    @cached_property
    def region(self) -> Region:
        """What the rules permit, narrowed to what is best by the goals.

        With quotas or teams it is wider than that, and only the region of `plain` is exact.
        """
        stages = stages_of(self.market) if self.is_plain else []
        return stages[-1].region if stages else Region.of(self.market)

    def permits(self, outcomes: Ints) -> Flags:
        """[term]: it keeps every rule, the goals too."""
        if self.market.rules.goals and not self.market.rules.teams:
            if not self.is_plain:
                return self.plain.permits(outcomes_in_parts(self.market, outcomes))
            return self.region.holds(self.market, outcomes)
        return self.market.permits(outcomes)

    def number(self, value: Number) -> Number:
        """A value in `unit`s as the probability that it stands for."""
        return Fraction(int(value), self.unit) if self.exact else float(value)

    def ratio(self, above: Number, below: Number) -> Number:
        """A quotient of integers: a fraction if the odds are exact, and otherwise a float."""
        return Fraction(int(above), int(below)) if self.exact else int(above) / int(below)

    def floats(self, values: Numbers) -> Floats:
        """Values in `unit`s as probabilities in floating point."""
        return quotients(values, self.unit, exact=False)

    @cached_property
    def level(self) -> Ints:
        """[holding]: how many of its owner's classes are better."""
        return self.market.level_of(self.odds.agent, self.odds.item)

    @cached_property
    def start(self) -> Ints:
        """[agent]: her first holding, with one more at the end."""
        return offsets(np.bincount(self.odds.agent, minlength=len(self.market.agents)))

    def agent_totals(self, values: Numbers) -> Numbers:
        """[agent]: the sum of a value over her holdings."""
        return sum_by(self.odds.agent, values, len(self.market.agents))

    def surplus(self, values: Numbers, people: Ints | int = 0) -> Numbers:
        """[node]: its total, less a whole number of people.

        Adding a million floats one by one would lose more than the tolerance. So each is split
        into a coarse part, whose sums are exact, and a rest that is too small to drift.
        """

        def totals(of: Numbers) -> Numbers:
            return self.market.limits.totals(sum_by(self.odds.item, of, self.market.nothing))

        if self.exact:
            return totals(values) - np.asarray(people).astype(values.dtype) * self.unit
        coarse = values + _COARSE - _COARSE
        return (totals(coarse) - people) + totals(values - coarse)

    def can_rise(self, limits: Limits) -> Flags:
        """[node]: it has a seat to spare."""
        return self.surplus(self.high, limits.seats) < 0

    def can_fall(self, limits: Limits) -> Flags:
        """[node]: no minimum keeps it from losing someone."""
        if not limits.minimum.any():
            return limits.minimum == 0
        return (limits.minimum == 0) | (self.surplus(self.low, limits.minimum) > 0)

    @cached_property
    def unassigned(self) -> Numbers:
        """[agent]: her probability of nothing, at its low end."""
        return np.maximum(self.unit - self.agent_totals(self.high), 0)

    @cached_property
    def held(self) -> Holdings:
        """What each agent surely has a chance of, as one term."""
        some, left_out = self.low > 0, np.flatnonzero(self.unassigned > 0)
        agent = np.concatenate((self.odds.agent[some], left_out))
        item = np.concatenate((self.odds.item[some], np.full_like(left_out, self.market.nothing)))
        level = np.concatenate((self.level[some], self.market.nothing_level[left_out]))
        order = np.argsort(pair_keys(agent, level), kind="stable")
        return Holdings(np.zeros_like(agent), agent[order], item[order], level[order])

    @cached_property
    def held_start(self) -> Ints:
        """[agent]: her first of `held`, with one more at the end."""
        return offsets(np.bincount(self.held.agent, minlength=len(self.market.agents)))

    @cached_property
    def worst_level(self) -> Ints:
        """[agent]: the level of the worst that she can get."""
        worst = np.where(self.unassigned > 0, self.market.nothing_level, 0)
        np.maximum.at(worst, self.odds.agent[self.low > 0], self.level[self.low > 0])
        return worst

    @cached_property
    def prefix_high(self) -> Numbers:
        """[class]: its owner's probability of that class or a better one, at its high end."""
        totals = class_totals(self.market, replace(self.odds, share=self.high))
        return running(np.add, totals, self.market.preferences.first_class)

    @cached_property
    def prefixes(self) -> Prefixes:
        """`prefix_high` with the prefixes that end in a last class, which hold all that she has."""
        lists = self.market.preferences
        level = np.arange(len(lists.class_owner)) - lists.first_class[lists.class_owner]
        if not len(who := np.flatnonzero(self.market.has_last_class)):
            return Prefixes(lists.class_owner, level, self.prefix_high)
        places = lists.first_class[who + 1]
        return Prefixes(
            np.insert(lists.class_owner, places, who),
            np.insert(level, places, lists.class_count[who]),
            np.insert(self.prefix_high, places, self.agent_totals(self.high)[who]),
        )

    def holdings_in(self, holders: Ints, agents: Ints, levels: Ints) -> tuple[Ints, Ints]:
        """What each holder has of each agent's classes up to each level: pairs and holdings."""
        sizes = self.start[holders + 1] - self.start[holders]
        holdings, pair = ranges(self.start[holders], sizes), row_numbers(sizes)
        inside = self.market.level_of(agents[pair], self.odds.item[holdings]) <= levels[pair]
        return pair[inside], holdings[inside]

    def held_of(self, values: Numbers, holders: Ints, agents: Ints, levels: Ints) -> Numbers:
        """How much `holdings_in` comes to for each pair."""
        pair, holdings = self.holdings_in(holders, agents, levels)
        return sum_by(pair, values[holdings], len(holders))

    def prefix_share(self, holder: int, agent: int, level: int) -> Number:
        """`held_of` for one witness."""
        return self.number(self.held_of(self.value, *np.array([[holder], [agent], [level]]))[0])
