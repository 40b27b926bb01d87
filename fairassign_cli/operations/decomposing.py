"""Chooses the lottery for some odds: the algorithm's own, one with a property, or any."""

from dataclasses import replace

from fairassign_cli.draws.procedures import Version, version_for
from fairassign_cli.errors import InputError, UnattainableError, UndecidedError, require_one_of
from fairassign_cli.fairness.properties import PROPERTIES, judge
from fairassign_cli.lottery.decomposition import decompose, require_listable
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Lottery, Origin
from fairassign_cli.notices import setting
from fairassign_cli.operations.agreement import is_another_lottery
from fairassign_cli.operations.auditing import Standards, case_for, is_feasible
from fairassign_cli.operations.committing import closed_as_in
from fairassign_cli.operations.drawing import source_of_a_draw
from fairassign_cli.solvers.algorithms import PickingTrace, Solution


def lottery_for(
    market: Market,
    subject: Solution | Submission,
    standards: Standards,
    respect: str | None = None,
    asked: Version | None = None,
) -> tuple[Market, Version, Lottery]:
    """The lottery, with the market as it was read and the version of the draw that it is for."""
    if respect is not None:
        known = [name for name, one in PROPERTIES.items() if one.is_about_lotteries]
        respect = require_one_of("property of lotteries", respect, known)
    run: Solution | None
    if isinstance(subject, Solution):
        version, origin, run, own = asked or version_for(market), subject.odds.origin, subject, None
        market = closed_as_in(market, origin)
    else:
        found = source_of_a_draw(market, subject, standards, asked)
        market, version, origin, run = found.market, found.version, found.origin, found.run
        subject, own = found.submission, found.submission.lottery
        if standards.tolerance and subject.odds.is_exact and not is_feasible(market, subject, 0):
            # No lottery has exactly these odds, and floats are trimmed to fit.
            subject = replace(subject, odds=subject.odds.in_floats())
    if not own and run and isinstance(run.trace, PickingTrace):
        own = run.trace.lottery  # decomposing its odds afresh could lose lef and ex-post
    lottery = None if respect is None else _respecting(market, subject, standards, respect, run)
    lottery = (lottery or own or decompose(market, subject.odds)).merged()
    if (
        run
        and isinstance(run.trace, PickingTrace)
        and is_another_lottery(lottery, run.trace.lottery)
    ):
        origin = Origin(closed=origin.closed)  # a receipt could not name the algorithm
    if market.rules.reserves and lottery.parts is None:
        raise InputError(
            f"a lottery with {respect} exists, but the search for it cannot keep `reserves`; "
            f"leave out {setting('respect')}"
        )
    lottery = replace(lottery, is_exact=subject.odds.is_exact, origin=origin)
    require_listable(len(lottery.weights), len(market.agents))
    return market, version, lottery


def _respecting(
    market: Market,
    subject: Solution | Submission,
    standards: Standards,
    name: str,
    run: Solution | None,
) -> Lottery | None:
    """A lottery with the property, or None if the plain choice has it."""
    verdict = judge(case_for(market, subject, standards, run), name, [name], standards.work_limit)
    if verdict.status == "fail" and isinstance(subject, Submission) and subject.lottery:
        # Another lottery with the same odds may do better than the submitted one.
        verdict = judge(
            case_for(market, Submission(subject.odds), standards, run),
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
