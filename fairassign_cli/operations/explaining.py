"""Why one agent has her odds, from the solver's trace. Nothing here identifies anyone else."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil, isfinite
from typing import Literal, NamedTuple

import numpy as np

from fairassign_cli.model.arrays import Floats, Ints, Number, inverse, quotients
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import Role
from fairassign_cli.model.results import Origin
from fairassign_cli.model.splitting import (
    as_individuals,
    first_members,
    in_parts,
    lottery_in_parts,
    odds_in_parts,
    odds_of_individuals,
)
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE, NEGLIGIBLE
from fairassign_cli.operations.cutoffs import Application, applications
from fairassign_cli.operations.obstacles import (
    Obstacle,
    from_the_start,
    taken_before,
    while_eating,
    while_picking,
)
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.priority.ranks import QUANTILES
from fairassign_cli.solvers.algorithms import Algorithm, PickingTrace, Solution, algorithm_named
from fairassign_cli.solvers.cutoffs.clock import Clock
from fairassign_cli.solvers.eating import EatingTrace

# Why she gets no more of a choice.
Cause = Literal[
    "no-seats",
    "not-needed",  # she is sure of something better
    "lasted",  # it was there whenever she wanted it
    "ruled-out",  # by a rule, before anyone's turn
    "gone-before",  # her turn
    "gone-meanwhile",  # while she was still taking better choices
    "ran-out",  # while she was taking it; for picking, before her turn in some orders
]


@dataclass(frozen=True)
class Spread:
    """How a rank or a turn varies, as five places that count from 1."""

    best: int
    lower_quartile: int
    median: int
    upper_quartile: int
    worst: int


@dataclass(frozen=True)
class Layer:
    """The agent's layer of priority under CE: its number, from 1, among how many, and its size."""

    number: int
    layers: int
    size: int
    ahead: int  # agents in earlier layers


@dataclass(frozen=True)
class Choice:
    """One choice on the agent's list, an item or several that tie, and why she gets no more."""

    items: tuple[int, ...]
    odds: tuple[Number, ...]
    better: float  # her chance of an earlier choice
    cause: Cause
    available: float  # the share of her turn, or of the orders, in which it was not yet gone
    # When it was gone: CE's layer, UTE's rank, or the usual turn of the last picker.
    gone_at: int | None
    obstacles: tuple[Obstacle, ...]
    is_listed: bool  # False for the last class, of what she did not list
    application: Application | None  # where items have tiers
    # Where tiers go by the parts of the item: each part that she tries in turn, as a choice.
    parts: tuple[tuple[Role, "Choice"], ...] = ()


class _Timing(NamedTuple):
    available: float
    gone_at: int | None
    obstacles: set[Obstacle]
    application: Application | None = None


@dataclass(frozen=True)
class Explanation:
    """Where one agent stands in the priority, and what became of each of her choices."""

    agent: int
    algorithm: Algorithm
    origin: Origin
    rank: Spread
    layer: Layer | None  # under CE
    turn: Spread | None  # under a picking algorithm
    choices: tuple[Choice, ...]
    unassigned: Number


def explain(market: Market, solution: Solution, agent: int) -> Explanation:
    """Trace each of one agent's odds back to what happened in the algorithm's run."""
    odds, trace = solution.odds, solution.trace
    market = market.closing(map(market.items.index, odds.origin.closed or ()))
    algorithm = algorithm_named(str(odds.origin.algorithm))
    choices = list(_by_item(market, _by_part(market, solution, agent)))
    zero = quotients(np.zeros(1, dtype=int), 1, odds.is_exact).item()
    held: Number = sum((sum(choice.odds) for choice in choices), zero)

    ranks = priority_of(market).ranks
    quartiles = ranks.quantiles[ranks.type_of[agent], :: QUANTILES // 4] + 1
    return Explanation(
        agent=agent,
        algorithm=algorithm,
        origin=odds.origin,
        rank=Spread(*quartiles.tolist()),
        layer=_layer(algorithm.layers(market), agent) if algorithm.layers else None,
        turn=_turn(trace, agent)
        if isinstance(trace, PickingTrace) and not trace.stands_for_all
        else None,
        choices=tuple(choices),
        unassigned=1 - held if odds.is_exact or 1 - held > NEGLIGIBLE else zero,
    )


def _by_part(market: Market, solution: Solution, agent: int) -> list[Choice]:
    """Her choices in the market that the solver saw, whose items are parts."""
    split, trace = in_parts(market), solution.trace
    odds = odds_in_parts(market, solution.odds)
    assert odds
    if isinstance(trace, EatingTrace):
        odds, agent = odds_of_individuals(split, odds), int(first_members(market)[agent])
        split = as_individuals(split)
    elif isinstance(trace, PickingTrace):
        trace = replace(trace, lottery=lottery_in_parts(market, trace.lottery) or trace.lottery)
    return _choices(split, Solution(odds, trace), agent)


def _by_item(market: Market, by_part: list[Choice]) -> Iterator[Choice]:
    """The same choices with items for parts. Under reserves several of them make one."""
    if not market.parts.divides:
        yield from by_part
        return
    item_of, split = market.parts.item, in_parts(market)
    for _, run in groupby(
        by_part, lambda one: item_of[one.items[0]] if market.rules.reserves else id(one)
    ):
        own = list(run)
        items = item_of[list(own[0].items)].tolist()
        choice = replace(own[0], items=tuple(items))
        if market.rules.prefers and market.parts.count[items[0]] > 1:
            parts = tuple((split.role(one.items[0]), one) for one in own)
            choice = replace(choice, parts=parts, application=None)
        if len(own) > 1:
            total, available = sum(one.odds[0] for one in own), max(one.available for one in own)
            choice = replace(choice, odds=(total,), available=available, obstacles=())
        if len(own) > 1 or choice.cause == "no-seats":  # a part may have none where the item has
            has_seats = bool(market.stated.limits.item_seats[items].any())
            is_shut = len(own) == 1
            cause = _cause(
                has_seats, is_shut, choice.better, float(sum(choice.odds)), choice.available
            )
            choice = replace(choice, cause=cause)
        yield choice


def _choices(market: Market, solution: Solution, agent: int) -> list[Choice]:
    odds, trace = solution.odds, solution.trace
    algorithm, hers = algorithm_named(str(odds.origin.algorithm)), odds.agent == agent
    share_of = dict(zip(odds.item[hers].tolist(), odds.share[hers].tolist(), strict=True))
    levels = market.level_of(np.full(market.nothing, agent), np.arange(market.nothing))
    classes = [np.flatnonzero(levels == at).tolist() for at in range(market.nothing_level[agent])]
    classes = list(filter(None, classes))  # a last class is empty if she listed everything
    if market.rules.prefers or isinstance(trace, Clock):
        timing = _tiered_timing(market, solution, agent, share_of)
    elif isinstance(trace, EatingTrace):
        timing = _eating_timing(market, trace, agent, classes, algorithm.phase_name is not None)
    else:
        timing = _picking_timing(market, trace, agent, classes)

    zero, choices = quotients(np.zeros(1, dtype=int), 1, odds.is_exact).item(), []
    held: Number = zero
    for level, (items, when) in enumerate(zip(classes, timing, strict=True)):
        shares = tuple(share_of.get(item, zero) for item in items)
        has_seats = market.stated.limits.item_seats[items].any()
        is_shut = all(from_the_start(market, agent, level, item) for item in items)
        cause = _cause(bool(has_seats), is_shut, float(held), float(sum(shares)), when.available)
        choices.append(
            Choice(
                items=tuple(items),
                odds=shares,
                better=float(held),
                cause=cause,
                available=when.available,
                gone_at=when.gone_at,
                obstacles=()
                if cause in ("lasted", "not-needed")
                else tuple(sorted(when.obstacles)),
                is_listed=level < market.preferences.class_count[agent],
                application=when.application,
            )
        )
        held += sum(shares)
    return choices


def _cause(has_seats: bool, is_shut: bool, better: float, own: float, available: float) -> Cause:
    if not has_seats:
        return "no-seats"
    if better > 1 - NEGLIGIBLE and not own:
        return "not-needed"
    if better + own > 1 - NEGLIGIBLE:
        return "lasted"
    if own:
        return "ran-out"
    if is_shut:
        return "ruled-out"
    return "gone-before" if available < NEGLIGIBLE else "gone-meanwhile"


def _layer(layers: Ints, agent: int) -> Layer:
    sizes, hers = np.bincount(layers), int(layers[agent])
    return Layer(hers + 1, len(sizes), int(sizes[hers]), int(sizes[:hers].sum()))


def _tiered_timing(
    market: Market, solution: Solution, agent: int, share_of: dict[int, Number]
) -> list[_Timing]:
    clock = solution.trace if isinstance(solution.trace, Clock) else None
    timing: list[_Timing] = []
    for found in applications(market, solution.odds, clock, agent):
        available = share_of.get(found.item, 0) if found.access is None else found.access
        blocked = from_the_start(market, agent, len(timing), found.item)
        timing.append(_Timing(float(available), None, {blocked} if blocked else set(), found))
    return timing


def _eating_timing(
    market: Market, trace: EatingTrace, agent: int, classes: list[list[int]], has_phases: bool
) -> list[_Timing]:
    timing = []
    for level, items in enumerate(classes):
        times, causes = zip(
            *(while_eating(market, trace, agent, level, i) for i in items), strict=True
        )
        time = max(times)
        passed = min(trace.schedule.eaten_by(agent, np.array([time])).item(), 1.0)
        gone_at = ceil(time - FLOAT_TOLERANCE) if has_phases and isfinite(time) and time else None
        timing.append(_Timing(passed, gone_at or None, set().union(*causes)))
    return timing


def _picking_timing(
    market: Market, trace: PickingTrace, agent: int, classes: list[list[int]]
) -> list[_Timing]:
    """A class counts as available in the orders in which she takes it: others prove nothing."""
    outcomes, weights = trace.lottery.outcomes, _weights(trace)
    position, taken = inverse(trace.picked_in), taken_before(market, trace, agent)
    hers = market.level_of(np.full(len(outcomes), agent), outcomes[:, agent].astype(np.int64))
    # With ties an early picker may be moved later, so no turn takes "the last seat".
    has_last_pickers = not (market.preferences.has_ties or market.rules.unlisted_last)
    timing = []
    for level, items in enumerate(classes):
        gone_at = None
        is_item = market.role(items[0]).kind == "item"
        if has_last_pickers and is_item and (seats := market.limits.seats[items[0]]):
            takes = outcomes == items[0]
            if (filled := takes @ market.sizes >= seats).any():
                last = np.where(takes, position, 0).max(axis=1)
                gone_at = _spread(last[filled], trace.lottery.weight_array[filled]).median
        causes = (while_picking(market, taken, hers > level, agent, level, item) for item in items)
        timing.append(_Timing(float(weights[hers == level].sum()), gone_at, set().union(*causes)))
    return timing


def _weights(trace: PickingTrace) -> Floats:
    return quotients(trace.lottery.weight_array, trace.lottery.total, exact=False)


def _turn(trace: PickingTrace, agent: int) -> Spread:
    return _spread((trace.picked_in == agent).argmax(axis=1), trace.lottery.weight_array)


def _spread(positions: Ints, weights: Ints) -> Spread:
    order = np.argsort(positions, kind="stable")
    reached = weights[order].astype(object).cumsum()
    marks = np.searchsorted(4 * reached, [reached[-1] * quarter for quarter in range(5)])
    return Spread(*(positions[order][marks] + 1).tolist())
