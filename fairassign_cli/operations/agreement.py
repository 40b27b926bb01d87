"""How odds, a lottery or a result departs from an algorithm's run."""

from collections import defaultdict

import numpy as np

from fairassign_cli.draws.procedures import Version
from fairassign_cli.model.arrays import Ints, Numbers, pair_keys, split_keys, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import TICKETS, as_shares
from fairassign_cli.model.results import Lottery, Odds, differences
from fairassign_cli.model.splitting import in_parts, odds_in_parts
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE, RESIDUE
from fairassign_cli.operations.checks import names_at
from fairassign_cli.solvers.algorithms import PickingTrace, Solution


def departure(
    market: Market,
    version: Version,
    odds: Odds,
    lottery: Lottery | None,
    run: Solution,
    tolerance: float | None,
) -> str | None:
    """In words, how these odds or their lottery differ from the run's; None if they agree."""
    name, terms = run.odds.origin.algorithm, len(lottery.weights) if lottery else 0
    judged, given, genuine = market, odds, run.odds
    if market.rules.reserves and (by_part := odds_in_parts(market, odds)):
        judged, given = in_parts(market), by_part
        genuine = odds_in_parts(market, genuine) or genuine
    if isinstance(run.trace, PickingTrace):
        allowed = (tolerance or FLOAT_TOLERANCE) + terms / TICKETS
        wrong = _strays_by_cell(given, genuine, allowed)
        if not len(wrong) and lottery and is_another_lottery(lottery, run.trace.lottery):
            return f"the lottery has {name}'s odds, but is not its own"
    else:
        wrong = _strays(judged, given, genuine, terms)
    if len(wrong) and not lottery:
        # Making several totals whole can move the algorithm's own tickets further than that.
        own = as_shares(version.tickets_for(market, run.odds, 0))
        own = own if judged is market else odds_in_parts(market, own) or own
        if not differences(own, given)[2].any():
            return None
    return f"the odds are not {name}'s for {names_at(market.agents, wrong)}" if len(wrong) else None


def _strays(market: Market, odds: Odds, genuine: Odds, terms: int) -> Ints:
    """The agents whose odds differ from the genuine ones, other than within a class of equals.

    Tickets are rounded once for each cell, and a lottery's once for each of its `terms`.
    """
    agent, item, gap = differences(odds.in_floats(), genuine.in_floats())
    roundings = np.bincount(agent, minlength=len(market.agents)) + terms
    most = largest_gaps(market, agent, item, gap)
    return np.flatnonzero(most > FLOAT_TOLERANCE + roundings / TICKETS)


def largest_gaps(market: Market, agent: Ints, item: Ints, gap: Numbers) -> Numbers:
    """From `differences`, each agent's largest gap in one class of her list or in all together."""
    classes, place = np.unique(pair_keys(agent, market.level_of(agent, item)), return_inverse=True)
    most = np.abs(sum_by(agent, gap, len(market.agents)))
    np.maximum.at(most, split_keys(classes)[0], np.abs(sum_by(place, gap, len(classes))))
    return most


def _strays_by_cell(odds: Odds, genuine: Odds, tolerance: float) -> Ints:
    """Likewise for a picking algorithm, whose draw follows its own split within ties."""
    agent, _, gap = differences(odds.in_floats(), genuine.in_floats())
    return np.unique(agent[np.abs(gap) > tolerance])


def is_another_lottery(lottery: Lottery, own: Lottery) -> bool:
    """Whether a lottery weighs some assignment differently from the algorithm's `own`.

    Another lottery with a picking algorithm's odds need not keep its guarantees.
    """
    gaps: defaultdict[bytes, float] = defaultdict(float)
    for sign, one in ((1, lottery), (-1, own)):
        for weight, outcome in zip(one.weights, one.outcomes, strict=True):
            gaps[outcome.tobytes()] += sign * weight / one.total
    return max(map(abs, gaps.values())) > FLOAT_TOLERANCE + len(lottery.weights) / TICKETS


def without_a_chance(market: Market, outcome: Ints, genuine: Odds) -> Ints:
    """The agents whose result lies in a class of which the genuine odds give them nothing.

    A few stray tickets pass any tolerance, and whoever knows the seed can make them win.
    """
    agents, outcome, genuine = len(market.agents), outcome.astype(np.int64), genuine.in_floats()
    level = market.level_of(np.arange(agents), outcome)
    is_alike = market.level_of(genuine.agent, genuine.item) == level[genuine.agent]
    chance = np.where(
        outcome == market.nothing,
        1 - sum_by(genuine.agent, genuine.share, agents),
        sum_by(genuine.agent, genuine.share * is_alike, agents),
    )
    return np.flatnonzero(chance < RESIDUE / 10)
