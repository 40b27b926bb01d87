"""Chooses the lottery for some odds: the algorithm's own, one with a property, or any."""

from dataclasses import replace

from fairassign_cli.errors import UnattainableError, UndecidedError, require_one_of, warn
from fairassign_cli.fairness.properties import PROPERTIES, judge
from fairassign_cli.lottery.decomposition import decompose, require_listable
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Submission
from fairassign_cli.operations.auditing import Standards, case_for, is_feasible, require_feasible
from fairassign_cli.operations.recognising import recorded_options, to_draw_by_picking
from fairassign_cli.operations.sample_versions import as_sampled_for
from fairassign_cli.settings import setting
from fairassign_cli.solvers.algorithms import PickingTrace, Solution, is_picking


def lottery_for(
    market: Market, subject: Solution | Submission, standards: Standards, respect: str | None = None
) -> Lottery:
    if respect is not None:
        known = [name for name, one in PROPERTIES.items() if one.is_about_lotteries]
        respect = require_one_of("property of lotteries", respect, known)
    if isinstance(subject, Submission):
        require_feasible(market, subject, standards.tolerance)
        market = as_sampled_for(market, subject.odds)
        if standards.tolerance and subject.odds.is_exact and not is_feasible(market, subject, 0):
            # No lottery has exactly these odds, and floats are trimmed to fit.
            subject = replace(subject, odds=subject.odds.in_floats())
    lottery = None if respect is None else _respecting(market, subject, standards, respect)
    lottery = lottery or _own_lottery(market, subject, standards) or decompose(market, subject.odds)
    lottery = replace(lottery.merged(), is_exact=subject.odds.is_exact, origin=subject.odds.origin)
    require_listable(len(lottery.weights), len(market.agents))
    return lottery


def _own_lottery(
    market: Market, subject: Solution | Submission, standards: Standards
) -> Lottery | None:
    """Decomposing a picking algorithm's odds afresh could lose lef and ex-post."""
    odds = subject.odds
    if isinstance(subject, Solution):
        return subject.trace.lottery if isinstance(subject.trace, PickingTrace) else None
    if subject.lottery or subject.is_outcome:
        return subject.lottery
    options = recorded_options(odds, standards.sampling)
    if run := to_draw_by_picking(market, odds, options, standards.tolerance):
        return _own_lottery(market, run, standards)
    if is_picking(claimed := odds.origin.algorithm):
        warn(f"these are not {claimed}'s odds for this instance, so they are decomposed afresh")
    return None


def _respecting(
    market: Market, subject: Solution | Submission, standards: Standards, name: str
) -> Lottery | None:
    """A lottery with the property, or None if the plain choice has it."""
    verdict = judge(case_for(market, subject, standards), name, [name], standards.work_limit)
    if verdict.status == "fail" and isinstance(subject, Submission) and subject.lottery:
        # Another lottery with the same odds may do better than the submitted one.
        verdict = judge(
            case_for(market, Submission(subject.odds), standards),
            name,
            [name],
            standards.work_limit,
        )
    if verdict.status == "fail":
        raise UnattainableError(
            f"no lottery with these odds has {name}; `fairassign audit --require {name}` shows why"
        )
    if verdict.status == "unknown":
        reason = (
            f"{verdict.reason}; raise {setting('work_limit')}"
            if verdict.exhausted
            else verdict.reason
        )
        raise UndecidedError(f"no lottery with {name} was found or ruled out: {reason}")
    return verdict.proof
