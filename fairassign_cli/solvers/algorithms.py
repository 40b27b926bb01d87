"""The table of algorithms. Nothing else branches on an algorithm's name."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import OrderBy
from fairassign_cli.model.results import Lottery, Odds, Origin
from fairassign_cli.model.rules import FORCING_KEYS, RULE_KEYS
from fairassign_cli.model.splitting import (
    as_individuals,
    in_parts,
    lottery_of_items,
    odds_of_items,
    odds_of_teams,
)
from fairassign_cli.notices import setting
from fairassign_cli.priority.orders import Orders
from fairassign_cli.priority.priority import Priority, RankedPriority, priority_of
from fairassign_cli.solvers.closing import closed_names, settled
from fairassign_cli.solvers.cutoffs import eat_to_cutoffs
from fairassign_cli.solvers.cutoffs.clock import (
    Clock,
    clock_of_layers,
    clock_of_one_turn,
    clock_of_ranks,
)
from fairassign_cli.solvers.eating import EatingTrace, eat
from fairassign_cli.solvers.eating.schedule import Schedule, TeamSchedule
from fairassign_cli.solvers.eating.variants import (
    cycle_elimination,
    layers_of,
    probabilistic_serial,
    unit_time_eating,
)
from fairassign_cli.solvers.picking import pick_in_turn
from fairassign_cli.solvers.picking.baselines import (
    observed_ranking,
    protected_groups,
    rooney_orders,
)
from fairassign_cli.solvers.picking.deferred import has_ties_to_break

# What is known of who comes first: nobody does, one ranking holds, or the ranking is in doubt.
PriorityKind: TypeAlias = Literal["equal", "certain", "uncertain"]


@dataclass(frozen=True)
class Algorithm:
    """One row of the table: eating by a schedule, or else picking in turn."""

    name: str
    title: str
    turns: str  # how `explain` tells an agent who goes when
    guarantees: tuple[str, ...] = ()
    supports: tuple[str, ...] = ()  # the rules that a market may have, of RULE_KEYS
    guarantees_with_tiers: tuple[str, ...] = ()  # where items have `prefers`
    schedule: Callable[[Market, bool], Schedule] | None = None
    clock: Callable[[Market], Clock] | None = None  # the same schedule, as cut-offs read it
    phase_name: str | None = None  # what one phase of the schedule is to an agent
    layers: Callable[[Market], Ints] | None = None  # if each agent eats in one phase of several
    order_by: OrderBy = "lot"  # how a draw orders the waiting lists
    by_observed_score: bool = False
    with_rooney_rule: bool = False
    is_baseline: bool = False
    # For a reader who knows none of the mathematics: a name, what it does, and when to pick it.
    plain_name: str = ""
    summary: str = ""
    when: str = ""
    suits: PriorityKind | None = None  # where it is the one to recommend

    def __post_init__(self) -> None:
        if self.schedule and not self.clock and "prefers" in self.supports:
            raise ValueError(f"{self.name} needs a clock to support `prefers`")

    def guarantees_in(self, market: Market) -> tuple[str, ...]:
        """The properties that its odds are sure to have, under this market's rules."""
        if market.rules.prefers:
            return self.guarantees_with_tiers
        # A forcing rule or a quota can need the seat that someone's rank is worth.
        lost = {"prop"} if market.has_forcing_rules or market.rules.quotas else set()
        if market.rules.teams:  # whose draws may pass a limit; only picking's own are known
            lost = {"prop", "ex-post"} | ({"lef", "1-lef"} if self.schedule else set())
        return tuple(name for name in self.guarantees if name not in lost)

    def can_solve(self, market: Market) -> bool:
        """Whether it keeps every rule that the market has."""
        return self._refusal(market) is None

    def require_support(self, market: Market) -> None:
        """Raise InputError, naming the rules, if the market has any that it cannot keep."""
        if not (refusal := self._refusal(market)):
            return
        able = [row.name for row in _ROWS if row.can_solve(market) and not row.is_baseline]
        instead = " or ".join(setting("algo", name) for name in able if not _ignores(name, market))
        raise InputError(f"{self.name} {refusal}" + f"; use {instead}" * bool(instead))

    def _refusal(self, market: Market) -> str | None:
        if missing := [key for key in market.rule_keys if key not in self.supports]:
            keys = ", ".join(f"`{key}`" for key in missing)
            return f"does not support an instance with {keys}"
        # Cut-offs cannot admit a whole team, and a team's pick cannot be undone for a minimum.
        apart = ("prefers", "reserves") if self.schedule else FORCING_KEYS
        if market.rules.teams and (found := [key for key in market.rule_keys if key in apart]):
            return f"does not support `members` together with `{found[0]}`"
        return None

    @property
    def method(self) -> Hashable:
        """What decides its odds. Rows that share this differ only in name and claims."""
        return self.schedule, self.clock, self.by_observed_score, self.with_rooney_rule

    def source(self, market: Market) -> Priority:
        """Where a picking algorithm takes its orders from."""
        if self.by_observed_score:
            return RankedPriority(observed_ranking(market, self.name))
        return priority_of(market)

    def reorder(self, market: Market, orders: Ints, protected: tuple[str, ...]) -> Ints:
        """The orders in which agents really pick: after the Rooney rule, if it has that."""
        if not self.with_rooney_rule:
            return orders
        return rooney_orders(orders, np.any([market.groups[g] for g in protected], axis=0))


def _ignores(name: str, market: Market) -> bool:
    return market.rules.weights is not None and ALGORITHMS[name].suits == "equal"


def _picking(name: str, title: str, **fields: Any) -> Algorithm:
    turns = "Agents pick their best remaining choice one by one."
    supports = _ALL_BUT_WEIGHTS if fields.get("by_observed_score") else RULE_KEYS
    fields = {"guarantees_with_tiers": ("stable",)} | fields
    return Algorithm(name, title, turns, supports=supports, order_by="ranking", **fields)


_EATING = ("oe", "ex-post", "sef")
# Layers would serve every greater weight first, which nobody means. Marks leave no tier to weight.
_ALL_BUT_WEIGHTS = tuple(key for key in RULE_KEYS if key != "weight")
_ROWS = (
    Algorithm(
        "ce",
        "Cycle Elimination",
        turns="Layers take turns, best first.",
        guarantees=(*_EATING, "1-lef"),
        supports=_ALL_BUT_WEIGHTS,
        guarantees_with_tiers=("stable", "sef", "1-lef"),
        schedule=cycle_elimination,
        clock=clock_of_layers,
        phase_name="layer",
        layers=layers_of,
        order_by="layer",
        plain_name="Priority first",
        summary="Whoever is clearly ahead is served first. People whom the priority cannot tell "
        "apart share the chances.",
        when="Pick it when a better mark or rank should always count, however small the gap.",
        suits="certain",
    ),
    Algorithm(
        "ute",
        "Unit-Time Eating",
        turns="Ranks take turns, best first, and your turn is spread over them by your chance "
        "of holding each.",
        guarantees=(*_EATING, "prop"),
        supports=RULE_KEYS,
        guarantees_with_tiers=("stable", "sef"),
        schedule=unit_time_eating,
        clock=clock_of_ranks,
        phase_name="rank",
        order_by="ranking",
        plain_name="Chances in proportion",
        summary="People get chances in proportion to how likely they are to deserve each rank, "
        "so close marks give close chances.",
        when="Pick it when marks are imprecise or judges disagree, and a small gap should not "
        "decide everything.",
        suits="uncertain",
    ),
    _picking(
        "rsd",
        "Random Serial Dictatorship",
        guarantees=("ex-post", "lef", "1-lef", "prop"),
        guarantees_with_tiers=("stable", "lef", "1-lef"),
        plain_name="Taking turns",
        summary="An order of people is drawn from the priority, and each in turn takes their best "
        "choice that still has room.",
        when="Pick it when the method must be easy to explain, or when nobody may gain by giving "
        "a false list (which minimums, held seats, goals and teams can undo).",
    ),
    Algorithm(
        "ps",
        "Probabilistic Serial",
        turns="This algorithm ignores the priority: all take their turn at once.",
        guarantees=_EATING,
        supports=RULE_KEYS,
        guarantees_with_tiers=("stable", "sef"),
        schedule=probabilistic_serial,
        clock=clock_of_one_turn,
        plain_name="Equal chances",
        summary="Everyone has the same claim, and the seats that too many want are shared out as "
        "chances. Marks and ranks play no part.",
        when="Pick it when nobody should come before anybody else.",
        suits="equal",
    ),
    _picking(
        "naive",
        "Observed scores",
        by_observed_score=True,
        is_baseline=True,
        plain_name="By marks alone",
        summary="People choose in the order of their marks, as if the marks had no error or bias.",
        when="Use it to see what going strictly by marks would do.",
    ),
    _picking(
        "random-naive",
        "Random order from the priority",
        is_baseline=True,
        plain_name="By likely merit",
        summary="People choose in an order drawn from what their marks say of their merit.",
        when="Use it to see what allowing for error and bias changes, beside marks alone.",
    ),
    _picking(
        "rooney",
        "Observed scores with the Rooney rule",
        by_observed_score=True,
        with_rooney_rule=True,
        is_baseline=True,
        plain_name="By marks, with a protected group",
        summary="People choose in the order of their marks, but members of a protected group are "
        "moved up so that the group has its share of the early turns.",
        when="Use it to see what a fixed share for one group would do.",
    ),
    _picking(
        "random-rooney",
        "Random order with the Rooney rule",
        with_rooney_rule=True,
        is_baseline=True,
        plain_name="By likely merit, with a protected group",
        summary="People choose in an order drawn from their likely merit, and members of a "
        "protected group are moved up so that the group has its share of the early turns.",
        when="Use it to see what a fixed share adds once error and bias are allowed for.",
    ),
)
ALGORITHMS = {algorithm.name: algorithm for algorithm in _ROWS}


def algorithm_named(name: str) -> Algorithm:
    """The table's row of that name. Raises InputError if there is none."""
    return ALGORITHMS[require_one_of("algorithm", name, ALGORITHMS)]


def is_picking(name: str | None) -> bool:
    """Whether this names a picking algorithm. It may be anything that a file claims."""
    return name in ALGORITHMS and ALGORITHMS[name].schedule is None


@dataclass(frozen=True)
class SolverOptions:
    """How to run an algorithm: in fractions or floats, on which sample, and protecting whom."""

    exact: bool = False
    samples: int | None = None  # of orders, where they are too many to go through
    sample_seed: int | None = None
    protected: tuple[str, ...] = ()
    # An earlier version of the draw brings its own way of picking, (market, orders) to outcomes.
    pick: Callable[[Market, Ints], Ints] = pick_in_turn

    def __post_init__(self) -> None:
        for name, value, least in (("samples", self.samples, 1), ("seed", self.sample_seed, 0)):
            if value is not None and (not isinstance(value, int) or value < least):
                raise InputError(
                    f"the {name} must be a whole number from {least} up, not {value!r}"
                )


@dataclass(frozen=True, eq=False)
class PickingTrace:
    """The orders that a picking algorithm went through, and what each of them gave."""

    drawn: Orders  # as the source gave them
    picked_in: Ints  # [order, position], after any reordering
    lottery: Lottery  # one term for each order
    stands_for_all: bool = False  # its one order is arbitrary, since all give the same


@dataclass(frozen=True, eq=False)
class Solution:
    """An algorithm's odds, with the record of its run that `explain` and the audit read."""

    odds: Odds
    trace: EatingTrace | Clock | PickingTrace


def solve(market: Market, name: str, options: SolverOptions) -> Solution:
    """Run an algorithm of the table.

    One without a schedule is Random Serial Dictatorship over its orders: in each, agents take
    their best remaining choice in turn, and the odds are the average by weight (Abdulkadiroğlu
    and Sönmez, "Random serial dictatorship and the core from random endowments in house
    allocation problems", 1998). The baselines differ only in their orders, as section 6 of Shen,
    Wang, Zhu, Fain and Munagala defines them.
    """
    algorithm = algorithm_named(name)
    algorithm.require_support(market)
    if options.protected:  # a mistyped group is an error, also where it would change nothing
        protected_groups(market, options.protected, algorithm.name)
    market = settled(market)
    origin = Origin(algorithm.name, priority_of(market).sample, closed=closed_names(market))
    split = in_parts(market)  # who goes when is asked of the market, and all else of this one
    if algorithm.clock and (tiers := split.rules.prefers):
        clock = algorithm.clock(market)
        odds = eat_to_cutoffs(split, tiers, clock, options.exact)
        return Solution(odds_of_items(market, replace(odds, origin=origin)), clock)
    if algorithm.schedule:
        schedule = algorithm.schedule(market, options.exact)
        schedule = TeamSchedule(schedule, market.sizes) if market.rules.teams else schedule
        odds, eaten = eat(as_individuals(split), schedule)
        odds = odds_of_teams(split, replace(odds, origin=origin))
        return Solution(odds_of_items(market, odds), eaten)

    source = algorithm.source(market)
    protected: tuple[str, ...] = ()
    if algorithm.with_rooney_rule:
        protected = protected_groups(market, options.protected, algorithm.name)
    sample = source.sample_for(options.samples, options.sample_seed)
    if sample and (tiers := split.rules.prefers) and not has_ties_to_break(split, tiers):
        # Every order gives the same, so the result is certain and no estimate.
        any_order = Orders((1,), np.arange(len(market.agents))[None])
        origin = replace(origin, protected=protected)
        lottery = Lottery((1,), options.pick(split, any_order.agent), options.exact, origin)
        lottery = lottery_of_items(market, lottery)
        trace = PickingTrace(any_order, any_order.agent, lottery, stands_for_all=True)
        return Solution(lottery.odds(market), trace)
    if options.exact and sample:
        raise InputError(
            f"{algorithm.name} cannot be exact here: the priority allows too many orders to go "
            f"through; leave out {setting('exact')} for an estimate"
        )
    orders = source.orders(sample)
    picked_in = algorithm.reorder(market, orders.agent, protected)
    origin = replace(origin, estimate=orders.estimate, protected=protected)
    lottery = Lottery(orders.weights, options.pick(split, picked_in), options.exact, origin)
    lottery = lottery_of_items(market, lottery)
    return Solution(lottery.odds(market), PickingTrace(orders, picked_in, lottery))
