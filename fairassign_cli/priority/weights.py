"""A priority in which, within a tier, the next in order is drawn in proportion to her weight.

This is the model of Luce, "Individual choice behavior" (1959), and of Plackett, "The analysis of
permutations" (1975): drawing names from a hat, in which some have several.
"""

from bisect import bisect_left
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, permutations, product
from math import prod

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import (
    Floats,
    Ints,
    even_batches,
    grouped,
    over_one_denominator,
    run_starts,
)
from fairassign_cli.model.beliefs import Rankings, Sample
from fairassign_cli.priority.arithmetic import PORTABLE
from fairassign_cli.priority.orders import Orders, rankings_sampled
from fairassign_cli.priority.randomness import Stream


class Hat:
    """Some rankings, with the weights that order each of their tiers."""

    def __init__(self, rankings: Rankings, weights: tuple[int, ...]) -> None:
        self._rankings, self._weights = rankings, weights

    @cached_property
    def _heaviness(self) -> Ints:
        """[agent]: the place of her weight among the distinct ones, the greatest first."""
        place = {weight: at for at, weight in enumerate(sorted(set(self._weights), reverse=True))}
        return np.array([place[weight] for weight in self._weights])

    @property
    def matters(self) -> bool:
        """Whether some tier holds two different weights."""
        someone = np.empty_like(self._heaviness)
        for ahead in self._rankings.ahead:
            someone[ahead] = self._heaviness
            if (someone[ahead] != self._heaviness).any():
                return True
        return False

    def cohorts(self) -> tuple[list[Ints], list[Ints]]:
        """The sets of agents who share all their tiers, heaviest first, and what sorts each."""
        by_tiers = np.lexsort((self._heaviness, *self._rankings.ahead))
        bounds = np.flatnonzero(run_starts(*self._rankings.ahead[:, by_tiers]))[1:]
        return np.split(by_tiers, bounds), np.split(self._heaviness[by_tiers], bounds)

    def all_orders(self) -> Orders:
        """Every order that the tiers allow, weighted by its probability."""
        chances, orders = [], []
        for weight, ahead in zip(self._rankings.weights, self._rankings.ahead, strict=True):
            agents, start = grouped(ahead, len(ahead))
            tiers = np.split(agents, np.unique(start)[1:-1])
            for ways in product(*(self._ways(tier.tolist()) for tier in tiers)):
                above, below = prod(way[1] for way in ways), prod(way[2] for way in ways)
                chances.append(Fraction(weight * above, below))
                orders.append([agent for way in ways for agent in way[0]])
        return Orders(tuple(over_one_denominator(chances)[0]), np.array(orders, dtype=np.int32))

    def same_ranks(self) -> Rankings:
        """A few strict rankings that give everyone the same chance of each rank as all orders do.

        Comparing agents over tens of thousands of orders, with weights of hundreds of digits, would
        take hours. Ranks do not show how the tiers' orders go together, so the orders of each tier
        are laid along one line from 0 to 1, and every stretch of it is a ranking.
        """
        chances, rows = [], []
        for weight, ahead in zip(self._rankings.weights, self._rankings.ahead, strict=True):
            places = np.flatnonzero(np.bincount(ahead) > 1).tolist()
            tiers = {at: self._few_ways(np.flatnonzero(ahead == at)) for at in places}
            ends = sorted({Fraction(1)}.union(*(own for own, _ in tiers.values())))
            for begin, end in zip([Fraction(0), *ends], ends, strict=False):
                row = ahead.copy()
                for at, (own, ways) in tiers.items():
                    way = ways[bisect_left(own, end)]
                    row[way] = at + np.arange(len(way))
                chances.append(weight * (end - begin))
                rows.append(row)
        return Rankings.canonical(over_one_denominator(chances)[0], rows)

    def _few_ways(self, tier: Ints) -> tuple[list[Fraction], list[Ints]]:
        """Birkhoff's decomposition of a tier's chances of each place: the running total of the
        orders' probabilities, and the orders.
        """
        found = self._ways(tier.tolist())
        each, total = over_one_denominator(Fraction(above, below) for _, above, below in found)
        ways, places = np.searchsorted(tier, [way for way, _, _ in found]), np.arange(len(tier))
        left = np.zeros((len(tier), len(tier)), dtype=object)
        np.add.at(left, (ways, places), np.array(each, dtype=object)[:, None])
        taken, chosen = [], []
        while left.any():
            way = ways[(left > 0)[ways, places].all(axis=1).argmax()]
            taken.append(left[way, places].min())
            left[way, places] -= taken[-1]
            chosen.append(tier[way])
        return [Fraction(so_far, total) for so_far in accumulate(taken)], chosen

    def _ways(self, tier: list[int]) -> list[tuple[tuple[int, ...], int, int]]:
        """Each order of one tier, with the numerator and denominator of its probability."""
        above, found = prod(self._weights[agent] for agent in tier), []
        for way in permutations(tier):
            below, in_the_hat = 1, 0
            for agent in reversed(way):
                in_the_hat += self._weights[agent]
                below *= in_the_hat
            found.append((way, above, below))
        return found

    def some_orders(self, sample: Sample) -> Orders:
        """A sample of orders. Waiting times that are exponential, with the weights for rates, end
        in just the order in which the hat gives the names.
        """
        agents, most = len(self._weights), max(self._weights)
        rate = np.array([weight / most for weight in self._weights])
        stream = Stream(sample.seed)
        chosen = rankings_sampled(self._rankings, sample, stream)
        orders = np.empty((sample.samples, agents), dtype=np.int32)

        def times(some: slice) -> Floats:
            return -PORTABLE.log(stream.uniform(some.stop - some.start, agents)) / rate

        ahead = self._rankings.ahead.astype(np.min_scalar_type(agents))  # which sorts quicker
        for some, _, order in stream.orders(times, even_batches(sample.samples, agents, 2**16)):
            progress.report("Sampling orders", some.start / sample.samples)
            tier = np.take_along_axis(ahead[chosen[some]], order, axis=1)
            orders[some] = np.take_along_axis(order, tier.argsort(axis=1, kind="stable"), axis=1)
        return Orders((1,) * sample.samples, orders, sample)
