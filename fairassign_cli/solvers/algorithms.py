"""The table of algorithms, with what each guarantees.

CE and UTE are from Shen, Wang, Zhu, Fain and Munagala, "Fairness in the Assignment Problem with
Uncertain Priorities"; PS is Bogomolnaia and Moulin's.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Odds, Origin
from fairassign_cli.priority.orders import Orders
from fairassign_cli.priority.priority import Priority, RankedPriority, priority_of
from fairassign_cli.solvers.baselines import observed_ranking, protected_groups, rooney_orders
from fairassign_cli.solvers.eating import EatingTrace, eat
from fairassign_cli.solvers.picking import pick_in_turn
from fairassign_cli.solvers.schedule import Schedule


def cycle_elimination(market: Market, exact: bool) -> Schedule:
    """Let each priority layer eat in turn from what the layers above it left."""
    return Schedule.in_turns(priority_of(market).dominance.layers, exact)


def unit_time_eating(market: Market, exact: bool) -> Schedule:
    """In phase r, let each agent eat at her probability of standing at rank r."""
    return Schedule(priority_of(market).ranks.intervals(), exact)


def probabilistic_serial(market: Market, exact: bool) -> Schedule:
    """Let everyone eat at once, whatever the priority."""
    return Schedule.in_turns(np.zeros(len(market.agents), dtype=np.int64), exact)


@dataclass(frozen=True)
class Algorithm:
    """Eating by a schedule, or else picking in turn."""

    name: str
    title: str
    guarantees: tuple[str, ...] = ()
    schedule: Callable[[Market, bool], Schedule] | None = None
    by_observed_score: bool = False
    with_rooney_rule: bool = False
    is_baseline: bool = False

    def source(self, market: Market) -> Priority:
        """Where a picking algorithm takes its orders from."""
        if self.by_observed_score:
            return RankedPriority(observed_ranking(market, self.name))
        return priority_of(market)

    def reorder(self, market: Market, orders: Ints, protected: tuple[str, ...]) -> Ints:
        if not self.with_rooney_rule:
            return orders
        return rooney_orders(orders, np.any([market.groups[g] for g in protected], axis=0))


_EATING = ("oe", "ex-post", "sef")
_PICKING = ("ex-post", "lef", "1-lef", "prop")
ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("ce", "Cycle Elimination", (*_EATING, "1-lef"), cycle_elimination),
        Algorithm("ute", "Unit-Time Eating", (*_EATING, "prop"), unit_time_eating),
        Algorithm("rsd", "Random Serial Dictatorship", _PICKING),
        Algorithm("ps", "Probabilistic Serial", _EATING, probabilistic_serial),
        Algorithm("naive", "Observed scores", by_observed_score=True, is_baseline=True),
        Algorithm("random-naive", "Random order from the priority", is_baseline=True),
        Algorithm(
            "rooney",
            "Observed scores with the Rooney rule",
            by_observed_score=True,
            with_rooney_rule=True,
            is_baseline=True,
        ),
        Algorithm(
            "random-rooney",
            "Random order with the Rooney rule",
            with_rooney_rule=True,
            is_baseline=True,
        ),
    )
}


def algorithm_named(name: str) -> Algorithm:
    return ALGORITHMS[require_one_of("algorithm", name, ALGORITHMS)]


def is_picking(name: str | None) -> bool:
    """The name may be anything that a file claims."""
    return name in ALGORITHMS and ALGORITHMS[name].schedule is None


@dataclass(frozen=True)
class SolverOptions:
    exact: bool = False
    samples: int | None = None  # of orders, where they are too many to go through
    sample_seed: int | None = None
    protected: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, value, least in (("samples", self.samples, 1), ("seed", self.sample_seed, 0)):
            if value is not None and (not isinstance(value, int) or value < least):
                raise InputError(
                    f"the {name} must be a whole number from {least} up, not {value!r}"
                )


@dataclass(frozen=True, eq=False)
class PickingTrace:
    drawn: Orders  # as the source gave them
    picked_in: Ints  # [order, position], after any reordering
    lottery: Lottery  # one term for each order


@dataclass(frozen=True, eq=False)
class Solution:
    odds: Odds
    trace: EatingTrace | PickingTrace


def solve(market: Market, name: str, options: SolverOptions) -> Solution:
    algorithm = algorithm_named(name)
    if options.protected:  # a mistyped group is an error, also where it would change nothing
        protected_groups(market, options.protected, algorithm.name)
    origin = Origin(algorithm.name, priority_of(market).sample)
    if algorithm.schedule:
        odds, trace = eat(market, algorithm.schedule(market, options.exact))
        return Solution(replace(odds, origin=origin), trace)

    source = algorithm.source(market)
    protected: tuple[str, ...] = ()
    if algorithm.with_rooney_rule:
        protected = protected_groups(market, options.protected, algorithm.name)
    sample = source.sample_for(options.samples, options.sample_seed)
    if options.exact and sample:
        raise InputError(
            f"{algorithm.name} cannot be exact here: the priority allows too many orders to go "
            "through; leave out --exact for an estimate"
        )
    orders = source.orders(sample)
    picked_in = algorithm.reorder(market, orders.agent, protected)
    origin = replace(origin, estimate=orders.estimate, protected=protected)
    lottery = Lottery(orders.weights, pick_in_turn(market, picked_in), options.exact, origin)
    return Solution(lottery.odds(market), PickingTrace(orders, picked_in, lottery))
