"""Audits an algorithm's odds or submitted ones, choosing the basis and the lottery at hand."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import isfinite

import numpy as np

from fairassign_cli.errors import InfeasibleError, InputError, counted, require_one_of
from fairassign_cli.fairness.case import Case, low_ends
from fairassign_cli.fairness.feasibility import check_feasibility
from fairassign_cli.fairness.properties import PROPERTIES, judge
from fairassign_cli.fairness.verdict import Verdict
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Origin, Submission
from fairassign_cli.model.tolerances import LAST_DIGITS
from fairassign_cli.operations.recognising import as_picking
from fairassign_cli.operations.sample_versions import as_sampled_for
from fairassign_cli.priority.priority import Priority, RankedPriority, priority_of
from fairassign_cli.solvers.algorithms import ALGORITHMS, PickingTrace, Solution, SolverOptions


@dataclass(frozen=True)
class Standards:
    """What an audit asks for, and how hard it tries."""

    require: tuple[str, ...] | None = None
    tolerance: float | None = None
    work_limit: int | None = None
    sampling: SolverOptions = field(default_factory=SolverOptions)
    thorough: tuple[str, ...] = ()  # not required, but given the same effort

    def __post_init__(self) -> None:
        tolerance, limit = self.tolerance, self.work_limit
        if tolerance is not None and not (
            isinstance(tolerance, int | float) and isfinite(tolerance) and 0 <= tolerance <= 0.1
        ):
            raise InputError(f"the tolerance must be from 0 to 0.1, not {tolerance!r}")
        if limit is not None and not (isinstance(limit, int) and limit >= 1):
            raise InputError(f"the work limit must be a whole number from 1 up, not {limit!r}")


def property_names(given: str | Iterable[str]) -> tuple[str, ...]:
    """Read `oe,sef`, or several such; `all` and `none` work too."""
    parts = [given] if isinstance(given, str) else given
    words = [word for part in parts for word in str(part).split(",") if word.strip()]
    if not words:
        raise InputError("no property is named; write `none` to require only feasibility")
    named = {require_one_of("property", word, [*PROPERTIES, "all", "none"]) for word in words}
    return tuple(name for name in PROPERTIES if name in named or "all" in named)


@dataclass(frozen=True)
class Audit:
    origin: Origin
    required: tuple[str, ...]
    feasibility: Verdict
    verdicts: Mapping[str, Verdict]
    is_sampled: bool  # judged against the orders that an estimate sampled
    tolerance: float
    notes: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        """Of feasibility and the required properties together."""
        statuses = {
            self.feasibility.status,
            *(self.verdicts[name].status for name in self.required),
        }
        return next(status for status in ("fail", "unknown", "pass") if status in statuses)


def case_for(market: Market, subject: Solution | Submission, standards: Standards) -> Case:
    run: Solution | None
    if isinstance(subject, Solution):
        run, submission = subject, Submission(subject.odds)
    else:
        options = replace(
            standards.sampling,
            protected=standards.sampling.protected or subject.odds.origin.protected,
        )
        run = (
            None
            if subject.is_outcome
            else as_picking(market, subject.odds, options, standards.tolerance)
        )
        submission = subject
    priority = priority_of(market)
    if not (run and isinstance(run.trace, PickingTrace)):
        return Case(market, submission, priority, standards.tolerance)
    if run.trace.drawn.estimate and _samples_from(market, run.odds.origin, priority):
        priority = RankedPriority(run.trace.drawn.as_rankings())
    return Case(market, submission, priority, standards.tolerance, run.trace.lottery)


def _samples_from(market: Market, origin: Origin, priority: Priority) -> bool:
    """A baseline that only breaks ties in the observed scores has not sampled the priority."""
    source = ALGORITHMS[str(origin.algorithm)].source(market)
    if source is priority:
        return True
    return not priority.sample and np.array_equal(source.rankings.ahead, priority.rankings.ahead)


def audit(market: Market, subject: Solution | Submission, standards: Standards) -> Audit:
    if isinstance(subject, Submission) and not subject.is_outcome:
        market = as_sampled_for(market, subject.odds)
    result = _audit(market, subject, standards)
    if isinstance(subject, Solution):
        return result
    notes = []
    if (estimate := result.origin.estimate) and not result.is_sampled and not subject.is_outcome:
        notes.append(
            "These odds are not the estimate that this audit's options give, so they are judged "
            "against the priority itself. If you trust the file's sample, pass "
            f"--samples {estimate.samples} --sample-seed {estimate.seed}."
        )
    shares = np.abs(subject.odds.share.astype(float))
    if (ignored := shares[low_ends(shares, result.tolerance) == 0].sum()) > 10 * result.tolerance:
        notes.append(f"Odds below the tolerance count as 0, and they add up to {ignored:.2g}.")
    may_be_rounded = result.status != "pass" and standards.tolerance is None
    step = _rounding_step(subject) if may_be_rounded else None
    if step and _audit(market, subject, replace(standards, tolerance=step)).status == "pass":
        notes.append(f"The odds look rounded, and they pass with {_flag(step)}.")
    return replace(result, notes=tuple(notes))


def _audit(market: Market, subject: Solution | Submission, standards: Standards) -> Audit:
    case = case_for(market, subject, standards)
    required = (
        _default_requirements(market, case.submission)
        if standards.require is None
        else standards.require
    )
    feasibility = check_feasibility(case)
    verdicts = dict.fromkeys(PROPERTIES, Verdict("unknown", "the assignment is infeasible"))
    if feasibility.status == "pass":
        wanted = (*required, *standards.thorough)
        verdicts = {name: judge(case, name, wanted, standards.work_limit) for name in PROPERTIES}
    is_sampled = case.priority is not priority_of(market)
    return Audit(case.odds.origin, required, feasibility, verdicts, is_sampled, case.tolerance)


def _default_requirements(market: Market, submission: Submission) -> tuple[str, ...]:
    if submission.is_outcome:
        return ("ex-post",)
    algorithm = ALGORITHMS.get(submission.odds.origin.algorithm or "")
    return (algorithm and algorithm.guarantees_in(market)) or ("oe", "sef")


def _rounding_step(submission: Submission) -> float | None:
    """The last decimal place of odds that have only a few."""
    odds, lottery = submission.odds, submission.lottery
    if odds.is_exact:
        return None
    numbers = odds.share
    if lottery:
        numbers = np.array(
            [float(w * submission.stated_weight / lottery.total) for w in lottery.weights]
        )
    places = next(
        (n for n in range(9) if np.allclose(numbers.round(n), numbers, 0, LAST_DIGITS)), 0
    )
    return 10.0**-places if places >= 2 else None


def _flag(tolerance: float) -> str:
    return f"--tolerance {tolerance:.8f}".rstrip("0")


def _feasibility(market: Market, submission: Submission, tolerance: float | None) -> Verdict:
    return check_feasibility(Case(market, submission, priority_of(market), tolerance))


def is_feasible(market: Market, submission: Submission, tolerance: float) -> bool:
    return _feasibility(market, submission, tolerance).status == "pass"


def require_feasible(market: Market, submission: Submission, tolerance: float | None) -> None:
    if (verdict := _feasibility(market, submission, tolerance)).status == "fail":
        step = _rounding_step(submission)
        advice = "`fairassign audit` shows where"
        if step and is_feasible(market, submission, step):
            advice = f"they look rounded, and {_flag(step)} accepts them"
        places = counted(verdict.violations, "place")
        raise InfeasibleError(f"the odds are infeasible in {places}; {advice}")
