"""Odds and lotteries."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from fairassign_cli.model.arrays import (
    Ints,
    Numbers,
    even_batches,
    integers,
    pair_keys,
    quotients,
    run_starts,
    split_keys,
    sum_by,
)
from fairassign_cli.model.beliefs import Sample
from fairassign_cli.model.cutoffs import Cutoffs
from fairassign_cli.model.market import Market
from fairassign_cli.model.tolerances import LAST_DIGITS


@dataclass(frozen=True)
class Origin:
    """How a result was made. When it comes from a file this is only a claim."""

    algorithm: str | None = None
    priority: Sample | None = None  # the sample behind a priority from scores
    estimate: Sample | None = None  # the orders behind an estimate
    protected: tuple[str, ...] = ()
    closed: tuple[str, ...] | None = None  # of the optional items, if there are any


@dataclass(frozen=True, eq=False)
class Odds:
    """Each agent's probability of each item, as three columns without the zeros.

    The rows are sorted by agent, and then by her preference.
    """

    agent: Ints
    item: Ints
    share: Numbers
    origin: Origin = Origin()
    cutoffs: Cutoffs | None = None  # where eating under `prefers` has just given these odds
    # Where items have parts: the same odds with a row for each part, whose number is in `part`.
    by_part: "Odds | None" = None
    part: Ints | None = None

    @classmethod
    def of(cls, market: Market, agent: Ints, item: Ints, share: Numbers) -> "Odds":
        """Sort the given odds, leaving out zeros and the odds of nothing."""
        kept = (share != 0) & (item != market.nothing)
        agent, item, share = agent[kept], item[kept], share[kept]
        order = np.lexsort((item, market.level_of(agent, item), agent))
        return cls(agent[order], item[order].astype(np.int64), share[order])

    @classmethod
    def on_lists(cls, market: Market, share_of_entry: Numbers) -> "Odds":
        """The odds that give each entry of the market's lists the share at its index."""
        held = np.flatnonzero(share_of_entry != 0)
        lists = market.preferences
        return cls(lists.owner[held], lists.item[held], share_of_entry[held])

    @classmethod
    def of_outcome(cls, market: Market, outcome: Ints, parts: Ints | None = None) -> "Odds":
        """The odds of 0 and 1 that say who got what in `outcome[agent]`, and in which part."""
        agent = np.flatnonzero(outcome != market.nothing)
        odds = cls(agent, outcome[agent].astype(np.int64), np.full(len(agent), Fraction(1)))
        return odds if parts is None else replace(odds, by_part=replace(odds, part=parts[agent]))

    @classmethod
    def of_parts(cls, agent: Ints, item: Ints, share: Numbers, part: Ints) -> "Odds":
        """Add up odds by part for each item. The rows stand as the first of each did."""
        _, first, cell = np.unique(pair_keys(agent, item), return_index=True, return_inverse=True)
        total, order = sum_by(cell, share, len(first)), np.argsort(first)
        if total.dtype == float:  # the shares of a certainty can miss it by their last digits
            total = np.where(np.abs(total - 1) < LAST_DIGITS, 1.0, total)
        by_part = cls(agent, item, share, part=part)
        return cls(agent[first[order]], item[first[order]], total[order], by_part=by_part)

    def converted(self, convert: Callable[[Numbers], Numbers]) -> "Odds":
        """The same odds with the shares in another form, those by part too."""
        by_part = self.by_part and self.by_part.converted(convert)
        return replace(self, share=convert(self.share), by_part=by_part)

    @property
    def is_exact(self) -> bool:
        """Whether the shares are fractions, as opposed to floats."""
        return self.share.dtype == object

    @cached_property
    def is_whole(self) -> bool:
        """Whether nothing is left to chance."""
        return bool((self.share == 1).all())

    def in_floats(self) -> "Odds":
        """The same odds in floating point."""
        return self.converted(lambda share: share.astype(float))


@dataclass(frozen=True, eq=False)
class Lottery:
    """Whole assignments (*terms*) with whole-number weights."""

    weights: tuple[int, ...]  # a term's probability is its share of their sum
    outcomes: Ints  # [term, agent]: her item or `nothing`, in the narrowest type that fits
    is_exact: bool
    origin: Origin = Origin()
    parts: Ints | None = None  # [term, agent]: the number of her part, where items have parts

    def of_terms(self, terms: Ints | list[int], weights: tuple[int, ...]) -> "Lottery":
        """Only these terms, with new weights."""
        parts = None if self.parts is None else self.parts[terms]
        return replace(self, weights=weights, outcomes=self.outcomes[terms], parts=parts)

    @cached_property
    def total(self) -> int:
        """The sum of the weights."""
        return sum(self.weights)

    @cached_property
    def weight_array(self) -> Ints:
        """The weights as an array, in a type in which their sum cannot overflow."""
        return integers(self.weights, 2 * self.total)

    def merged(self) -> "Lottery":
        """One term for each distinct outcome, heaviest first."""
        weight_of: dict[bytes, int] = {}
        term_of: dict[bytes, int] = {}
        for term, (weight, outcome) in enumerate(zip(self.weights, self.outcomes, strict=True)):
            key = outcome.tobytes() + (b"" if self.parts is None else self.parts[term].tobytes())
            weight_of[key] = weight_of.get(key, 0) + weight
            term_of.setdefault(key, term)
        keys = sorted(weight_of, key=lambda key: -weight_of[key])
        weights = tuple(weight_of[key] for key in keys)
        return self.of_terms([term_of[key] for key in keys], weights)

    def odds(self, market: Market) -> Odds:
        """The odds that the lottery gives: for each agent and item, the weight of their terms."""
        if self.parts is None:
            odds = Odds.of(market, *self.cells())
        else:
            width = int(self.parts.max()) + 1
            narrow = np.min_scalar_type((market.nothing + 1) * width)
            coded = self.outcomes.astype(narrow) * narrow.type(width) + self.parts.astype(narrow)
            agent, cell, weight = replace(self, outcomes=coded).cells()
            item, part = np.divmod(cell.astype(np.int64), width)
            order = np.lexsort((cell, market.level_of(agent, item), agent))
            order = order[item[order] != market.nothing]
            odds = Odds.of_parts(agent[order], item[order], weight[order], part[order])
        odds = odds.converted(lambda weight: quotients(weight, self.total, self.is_exact))
        return replace(odds, origin=self.origin)

    def cells(self) -> tuple[Ints, Ints, Ints]:
        """Each agent and item or nothing that some term pairs, and the weight of those terms."""
        terms, is_even = len(self.outcomes), len(set(self.weights)) == 1
        varies = self.outcomes.min(axis=0) < self.outcomes.max(axis=0)
        sure, unsure = np.flatnonzero(~varies), np.flatnonzero(varies)
        total = np.full(len(sure), self.total, dtype=self.weight_array.dtype)
        found = [(sure, self.outcomes[0, sure], total)]
        for some in even_batches(len(unsure), terms, 2**18):
            by_agent = np.ascontiguousarray(self.outcomes.take(unsure[some], axis=1).T)
            item: Ints
            if is_even:  # counting will do, and values sort quicker than indices
                item = np.sort(by_agent.astype(np.int32), axis=1).ravel()
            else:
                order = np.argsort(by_agent, axis=1, kind="stable")
                item = np.take_along_axis(by_agent, order, axis=1).ravel()
            starts = run_starts(item)
            starts[::terms] = True
            first = np.flatnonzero(starts)
            if is_even:
                weight = np.diff(first, append=len(item)) * self.weight_array[:1]
            else:
                weight = np.add.reduceat(self.weight_array[order.ravel()], first)
            found.append((unsure[some][first // terms], item[first], weight))
        agent, item, weight = map(np.concatenate, zip(*found, strict=True))
        return agent, item, weight


def outcome_type(market: Market) -> np.dtype[np.unsignedinteger]:
    """The narrowest integer type that holds every item id of the market, and `nothing`."""
    return np.min_scalar_type(market.nothing)


def class_totals(market: Market, odds: Odds) -> Numbers:
    """[class]: its owner's probability of an item in it."""
    lists = market.preferences
    level = market.level_of(odds.agent, odds.item)
    listed = level < lists.class_count[odds.agent]
    classes = (lists.first_class[odds.agent] + level)[listed]
    return sum_by(classes, odds.share[listed], len(lists.class_owner))


def differences(first: Odds, second: Odds) -> tuple[Ints, Ints, Numbers]:
    """Agent, item and `first - second`, wherever either has odds."""
    if first.is_exact != second.is_exact:
        first, second = first.in_floats(), second.in_floats()
    keys = np.concatenate([pair_keys(odds.agent, odds.item) for odds in (first, second)])
    distinct, place = np.unique(keys, return_inverse=True)
    gaps = sum_by(place, np.concatenate((first.share, -second.share)), len(distinct))
    return *split_keys(distinct), gaps
