"""Checks on the terms of a lottery, shared by the properties that ask whether one exists."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.fairness.case import Budget, Case, low_ends
from fairassign_cli.fairness.exchanges import Exchanges
from fairassign_cli.fairness.feasibility import is_permitted
from fairassign_cli.fairness.verdict import MOST_WITNESSES
from fairassign_cli.lottery.decomposition import decompose
from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    Number,
    batches,
    quotients,
    ranges,
    row_numbers,
    run_starts,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, differences, outcome_type
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE


def the_only_lottery(case: Case) -> Lottery | None:
    """The submitted lottery, or the single term of a whole assignment."""
    if case.submission.lottery or not case.odds.is_whole:
        return case.submission.lottery
    outcome = np.full(len(case.market.agents), case.market.nothing, dtype=outcome_type(case.market))
    outcome[case.odds.agent] = case.odds.item
    return Lottery((1,), outcome[None, :], case.exact)


def has_the_odds(case: Case, lottery: Lottery) -> bool:
    """Is this a lottery over permitted assignments whose marginals are the odds under audit?"""
    market = case.market
    if not is_permitted(case, lottery):
        return False
    gaps = differences(replace(lottery, is_exact=case.exact).odds(market), case.odds)[2]
    allowed = 0 if case.exact else max(case.tolerance, FLOAT_TOLERANCE)
    return min(lottery.weights) > 0 and bool((np.abs(gaps) <= allowed).all())


def at_hand_has_the_odds(case: Case) -> bool:
    """Whether the caller supplied a lottery, and it passes `has_the_odds`."""
    lottery = case.at_hand
    return lottery is not None and case.once(has_the_odds, lambda: has_the_odds(case, lottery))


def heaviest_of(
    case: Case, lottery: Lottery, is_bad: Flags
) -> tuple[int, list[tuple[int, Number]]]:
    """How many bad terms weigh more than residue, and the heaviest few with their weights."""
    weights = quotients(lottery.weight_array, lottery.total, case.exact)
    bad = np.flatnonzero(is_bad & (case.exact or low_ends(weights, case.tolerance) > 0))
    heaviest = bad[np.argsort(-weights[bad], kind="stable")[:MOST_WITNESSES]].tolist()
    return len(bad), [(term, weights.item(term)) for term in heaviest]


def some_decomposition(case: Case, budget: Budget) -> Lottery | None:
    """A first lottery to try; like any other, it proves nothing until it is checked."""
    entries = np.count_nonzero(case.value < case.unit)
    budget.spend(entries * (1 + (entries + len(case.market.agents)) / 4_000) / 2)
    try:
        return decompose(case.market, case.odds)
    except InputError:
        return None


def wishes_in(
    market: Market, outcomes: Ints, agents: Ints, others: Ints
) -> Iterator[tuple[slice, Flags]]:
    """[pair, term] in batches: the agent strictly prefers the other's outcome, excused or not.

    This is quickest when each agent's pairs stand together.
    """
    lists, by_agent = market.preferences, np.ascontiguousarray(outcomes.T)
    is_new = run_starts(agents)
    for some in batches(len(outcomes) + is_new * (market.nothing + 1), 2**21):
        progress.report("Comparing outcomes", some.start / len(agents))
        starts = run_starts(agents[some])
        judges, row = agents[some][starts], starts.cumsum() - 1
        levels = np.empty((len(judges), market.nothing + 1), dtype=np.int32)
        levels[:] = market.nothing_level[judges, None] + 1
        levels[:, -1] -= 1
        if market.rules.unlisted_last:
            eligible, is_open = market.eligibility
            levels[:, :-1] -= 2 * (is_open[eligible[judges]] & market.has_last_class[judges, None])
        entries = ranges(lists.start[judges], lists.length[judges])
        levels[row_numbers(lists.length[judges]), lists.item[entries]] = lists.level[entries]
        own = np.take_along_axis(levels, by_agent[judges].astype(np.int64), axis=1)
        theirs = levels.take(row[:, None] * levels.shape[1] + by_agent[others[some]])
        yield some, theirs < own[row]


def envy_matrix(case: Case, outcomes: Ints, agents: Ints, others: Ints) -> Flags:
    """[pair, term]: the agent prefers what the other has, and no rule excuses that."""
    result = np.empty((len(agents), len(outcomes)), dtype=bool)
    exchanges = Exchanges(case, outcomes)
    for some, wishes in wishes_in(case.market, outcomes, agents, others):
        result[some] = exchanges.among(agents[some], others[some], wishes)
    return result
