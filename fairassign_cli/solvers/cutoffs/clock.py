"""A schedule seen from the agents' side: how much each has eaten by a given time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Ints, Numbers, quotients
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.market import Market
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.priority.ranks import EqualRanks
from fairassign_cli.solvers.eating.variants import layers_of

_COARSE_WEIGHTS = 10**4  # their common denominator


@dataclass(frozen=True, eq=False)
class Clock:
    """Everyone eats at a steady speed within each *phase*, from one of `cuts` to the next."""

    cuts: Ints
    first_phase: Ints  # [agent]: in which she eats
    last_phase: Ints
    # (agents, whole times) to what each has eaten by then: numerators and denominators.
    eaten: Callable[[Ints, Ints], tuple[Ints, Ints | int]]
    has_fine_weights: bool = False  # two amounts may differ by less than floats can tell

    @property
    def phases(self) -> int:
        """How many phases there are."""
        return len(self.cuts) - 1

    def eaten_after(self, agents: Ints, phase: Ints, exact: bool) -> Numbers:
        """What each has eaten when her phase ends, which may lie before or after the clock's."""
        is_done = phase >= self.last_phase[agents]
        amounts = is_done.view(np.int8).astype(object if exact else float)
        if len(inside := (~is_done & (phase >= self.first_phase[agents])).nonzero()[0]):
            eaten = self.eaten(agents[inside], self.cuts[phase[inside] + 1])
            amounts[inside] = quotients(*eaten, exact)
        return amounts


def _in_turns(turn: Ints) -> Clock:
    cuts = np.arange(turn.max() + 2)
    return Clock(cuts, turn, turn, lambda agents, times: ((times > turn[agents]).astype(int), 1))


def clock_of_layers(market: Market) -> Clock:
    """CE's clock: each layer of the priority has one phase, best first."""
    return _in_turns(layers_of(market))


def clock_of_one_turn(market: Market) -> Clock:
    """PS's clock: one phase, in which everyone eats."""
    return _in_turns(np.zeros(len(market.agents), dtype=np.int64))


def clock_of_ranks(market: Market) -> Clock:
    """UTE's clock: by time r, an agent has eaten her probability of being among the first r."""
    ranks = priority_of(market).ranks
    if isinstance(ranks, EqualRanks):  # whose intervals are many, and each one rank long
        cuts = np.arange(len(market.agents) + 1)
    else:
        intervals = ranks.intervals()
        cuts = np.union1d(intervals.low, intervals.high)
    is_fine = isinstance(market.priority, Rankings) and market.priority.total > _COARSE_WEIGHTS
    if market.rules.weights and not priority_of(market).sample:
        is_fine = True  # the chance of an order is a product of many quotients
    best_and_worst = ranks.quantiles[:, [0, -1]].T[:, ranks.type_of]
    first, last = np.searchsorted(cuts, np.ascontiguousarray(best_and_worst), side="right") - 1
    return Clock(
        cuts, first, last, lambda agents, times: ranks.within(ranks.type_of[agents], times), is_fine
    )
