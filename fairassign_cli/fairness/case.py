"""The odds under audit, in the numbers that the checks compare."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from fairassign_cli.model.arrays import (
    Floats,
    Ints,
    Number,
    Numbers,
    as_written,
    integers,
    offsets,
    over_one_denominator,
    quotients,
    ranges,
    row_numbers,
    running,
    sum_by,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Submission, class_totals
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.priority.priority import Priority


class OutOfWork(Exception):
    pass


@dataclass
class Budget:
    """Work in steps, counted from sizes and not from a clock, so that every machine agrees.

    A step takes very roughly a millisecond.
    """

    left: float

    def spend(self, steps: float) -> None:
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


class Case:
    """Exact odds become integers over `unit`. Floats get `low` and `high` ends, `tolerance` away.

    A check fails only if it fails wherever between its ends each probability lies.
    """

    def __init__(
        self,
        market: Market,
        submission: Submission,
        priority: Priority,
        tolerance: float | None,
        at_hand: Lottery | None = None,
    ) -> None:
        odds = submission.odds
        if tolerance is None:
            tolerance = 0.0 if odds.is_exact else FLOAT_TOLERANCE
        if tolerance:
            odds = odds.in_floats()
        elif not odds.is_exact:
            odds = replace(odds, share=np.array(as_written(odds.share), dtype=object))
        self.market, self.priority, self.submission = market, priority, submission
        self.odds, self.tolerance, self.exact = odds, tolerance, not tolerance
        self.at_hand = at_hand  # a lottery that the caller believes to have these odds
        self.unit: int = 1
        self.value = self.low = self.high = odds.share
        if self.exact:
            numerators, self.unit = over_one_denominator(odds.share)
            largest = max([self.unit, *map(abs, numerators)])
            room = len(numerators) + len(market.agents) + int(market.limits.item_seats.max())
            self.value = self.low = self.high = integers(numerators, largest * room)
        else:
            self.low = low_ends(odds.share, tolerance)
            self.high = np.where(odds.share == 1, 1, odds.share + tolerance)

    def number(self, value: Number) -> Number:
        """A value in `unit`s as the probability that it stands for."""
        return Fraction(int(value), self.unit) if self.exact else float(value)

    def ratio(self, above: Number, below: Number) -> Number:
        return Fraction(int(above), int(below)) if self.exact else int(above) / int(below)

    def floats(self, values: Numbers) -> Floats:
        return quotients(values, self.unit, exact=False)

    @cached_property
    def seats(self) -> Numbers:
        return self.market.limits.item_seats.astype(self.value.dtype) * self.unit

    @cached_property
    def level(self) -> Ints:
        """[holding]: how many of its owner's classes are better."""
        return self.market.level_of(self.odds.agent, self.odds.item)

    @cached_property
    def start(self) -> Ints:
        """[agent]: her first holding, with one more at the end."""
        return offsets(np.bincount(self.odds.agent, minlength=len(self.market.agents)))

    def agent_totals(self, values: Numbers) -> Numbers:
        return sum_by(self.odds.agent, values, len(self.market.agents))

    def item_totals(self, values: Numbers) -> Numbers:
        return sum_by(self.odds.item, values, len(self.market.items))

    @cached_property
    def unassigned(self) -> Numbers:
        """[agent]: her probability of nothing, at its low end."""
        return np.maximum(self.unit - self.agent_totals(self.high), 0)

    @cached_property
    def worst_level(self) -> Ints:
        """[agent]: the level of the worst that she can get."""
        worst = np.where(self.unassigned > 0, self.market.preferences.class_count, 0)
        np.maximum.at(worst, self.odds.agent[self.low > 0], self.level[self.low > 0])
        return worst

    @cached_property
    def prefix_high(self) -> Numbers:
        """[class]: its owner's probability of that class or a better one, at its high end."""
        totals = class_totals(self.market, replace(self.odds, share=self.high))
        return running(np.add, totals, self.market.preferences.first_class)

    def held_of(self, values: Numbers, holders: Ints, agents: Ints, levels: Ints) -> Numbers:
        """How much each holder has of each agent's classes up to each level."""
        sizes = self.start[holders + 1] - self.start[holders]
        holdings, pair = ranges(self.start[holders], sizes), row_numbers(sizes)
        inside = self.market.level_of(agents[pair], self.odds.item[holdings]) <= levels[pair]
        return sum_by(pair[inside], values[holdings[inside]], len(holders))

    def prefix_share(self, holder: int, agent: int, level: int) -> Number:
        """`held_of` for one witness."""
        return self.number(self.held_of(self.value, *np.array([[holder], [agent], [level]]))[0])
