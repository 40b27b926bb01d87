"""Audits an algorithm's odds or submitted ones, choosing the basis and the lottery at hand."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import isfinite
from typing import TypeAlias

import numpy as np

from fairassign_cli.errors import InfeasibleError, InputError, counted, require_one_of
from fairassign_cli.fairness.case import Case, low_ends
from fairassign_cli.fairness.feasibility import check_feasibility
from fairassign_cli.fairness.properties import PROPERTIES, judge, properties_of, require_support
from fairassign_cli.fairness.verdict import Verdict
from fairassign_cli.model.beliefs import Sample
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Odds, Origin
from fairassign_cli.model.splitting import plain
from fairassign_cli.model.tolerances import LAST_DIGITS
from fairassign_cli.network.permitted import permitted
from fairassign_cli.notices import setting
from fairassign_cli.operations.provenance import Provenance, provenance
from fairassign_cli.priority.priority import Priority, RankedPriority, priority_of
from fairassign_cli.solvers.algorithms import (
    ALGORITHMS,
    PickingTrace,
    Solution,
    SolverOptions,
    is_picking,
)
from fairassign_cli.solvers.closing import closed_names, doubt_about, is_among_the_best, settled

ALL = "all"  # in `require`: every property that applies to the market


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
    named = {require_one_of("property", word, [*PROPERTIES, ALL, "none"]) for word in words}
    return tuple(name for name in (*PROPERTIES, ALL) if name in named)


@dataclass(frozen=True)
class OtherSample:
    """The odds say that they are an estimate, but the audit's own options do not give them."""

    claimed: Sample


@dataclass(frozen=True)
class Ignored:
    """The odds that count as 0, being below the tolerance, add up to a noticeable total."""

    total: float


@dataclass(frozen=True)
class LooksRounded:
    """The odds have few places, and pass with the tolerance that those suggest."""

    tolerance: float


@dataclass(frozen=True)
class OtherClosing:
    """The optional items that nobody has odds for are not a best set to close."""

    best: tuple[str, ...]


@dataclass(frozen=True)
class UnjudgedClosing:
    """The search for a best set to close gave up."""

    reason: str


Note: TypeAlias = OtherSample | Ignored | LooksRounded | OtherClosing | UnjudgedClosing


@dataclass(frozen=True)
class Audit:
    """The verdicts on one set of odds, and which of them were required to pass."""

    origin: Origin
    required: tuple[str, ...]
    feasibility: Verdict
    verdicts: Mapping[str, Verdict]  # of the properties that apply to the market
    is_sampled: bool  # judged against the orders that an estimate sampled
    tolerance: float
    notes: tuple[Note, ...] = ()
    provenance: Provenance | None = None  # of submitted odds

    @property
    def status(self) -> str:
        """ "pass", "fail" or "unknown": the worst of feasibility and the required properties."""
        statuses = {
            self.feasibility.status,
            *(self.verdicts[name].status for name in self.required),
        }
        return next(status for status in ("fail", "unknown", "pass") if status in statuses)


def case_for(
    market: Market,
    subject: Solution | Submission,
    standards: Standards,
    run: Solution | None = None,
) -> Case:
    """Gather what the checks need: the odds, the priority to judge by, and any known lottery.

    `run` is the one that submitted odds come from, if `provenance` found it.
    """
    if isinstance(subject, Solution):
        run, submission = subject, Submission(subject.odds)
    else:
        submission = subject
        if run and (subject.is_outcome or not _is_own_sample(market, run, standards.sampling)):
            run = None
    if not market.rules.reserves and (submission.odds.by_part or submission.lottery):
        submission = submission.without_parts()  # quotas settle them, whatever a file says
    priority = priority_of(market)
    if not (run and isinstance(run.trace, PickingTrace)):
        return Case(market, submission, priority, standards.tolerance)
    if run.trace.drawn.estimate and _samples_from(market, run.odds.origin, priority):
        priority = RankedPriority(run.trace.drawn.rankings)
    return Case(
        market, submission, priority, standards.tolerance, run.trace.lottery, run.trace.picked_in
    )


def _is_own_sample(market: Market, run: Solution, options: SolverOptions) -> bool:
    """A file that could choose the sample by which it is judged could certify anything."""
    origin = run.odds.origin
    source = ALGORITHMS[str(origin.algorithm)].source(market)
    return origin.estimate in (None, source.sample_for(options.samples, options.sample_seed))


def _samples_from(market: Market, origin: Origin, priority: Priority) -> bool:
    """A baseline that only breaks ties in the observed scores has not sampled the priority."""
    source = ALGORITHMS[str(origin.algorithm)].source(market)
    if source is priority:
        return True
    return not priority.sample and np.array_equal(source.rankings.ahead, priority.rankings.ahead)


def audit(market: Market, subject: Solution | Submission, standards: Standards) -> Audit:
    """Judge odds for feasibility and each property. Submitted odds get notes on likely slips."""
    result = _audit(market, subject, standards)
    if isinstance(subject, Solution):
        return result
    if result.provenance:
        result.provenance.warn()
    notes: list[Note] = []
    if (estimate := result.origin.estimate) and not result.is_sampled and not subject.is_outcome:
        notes.append(OtherSample(estimate))
    shares = np.abs(subject.odds.share.astype(float))
    if (ignored := shares[low_ends(shares, result.tolerance) == 0].sum()) > 10 * result.tolerance:
        notes.append(Ignored(float(ignored)))
    may_be_rounded = result.status != "pass" and standards.tolerance is None
    step = _rounding_step(subject) if may_be_rounded else None
    if step and _audit(market, subject, replace(standards, tolerance=step)).status == "pass":
        notes.append(LooksRounded(step))
    if result.origin.closed is not None:
        notes += _closing_notes(market, result.origin.closed)
    return replace(result, notes=tuple(notes))


def audits_as(
    market: Market, run: Solution, standards: Standards, claims: Iterable[Odds]
) -> Iterator[Audit]:
    """`audit` a run once for each copy of its odds, as that of the algorithm that the copy names.

    The checks share their work.
    """
    _require_properties(market, standards)
    case = case_for(market, run, standards)
    for odds in claims:
        found = _judged(market, case, Submission(odds), standards)
        yield replace(found, origin=replace(found.origin, algorithm=odds.origin.algorithm))


def _require_properties(market: Market, standards: Standards) -> None:
    require_support(market, [name for name in standards.require or () if name != ALL])


def _closing_notes(market: Market, closed: tuple[str, ...]) -> list[Note]:
    try:
        if is_among_the_best(own := market.closing(map(market.items.index, closed))):
            return [UnjudgedClosing(doubt)] if (doubt := doubt_about(own)) else []
        return [OtherClosing(closed_names(settled(market.stated)) or ())]
    except InputError as error:  # the verdicts stand without it
        return [UnjudgedClosing(str(error))]


def _audit(market: Market, subject: Solution | Submission, standards: Standards) -> Audit:
    _require_properties(market, standards)
    found, run, given = None, None, subject
    if isinstance(subject, Submission):
        # RSD's own lottery can prove what no other does, so odds without a name are tried for it.
        # Under forcing rules that one guess would cost more than the whole audit.
        presumed = None if market.has_forcing_rules else "rsd"
        found = provenance(
            market, subject, standards.sampling, standards.tolerance, presumed=presumed
        )
        market, given, run = found.market, found.submission, found.run
    case = case_for(market, given, standards, run)
    # A file is held to the guarantees that it claims, truly or not.
    claim = subject if isinstance(subject, Submission) else case.submission
    return replace(_judged(market, case, claim, standards), provenance=found)


def _judged(market: Market, case: Case, claim: Submission, standards: Standards) -> Audit:
    names, required = list(properties_of(market)), standards.require
    if required is None:
        required = _default_requirements(market, claim)
    else:
        required = tuple(name for name in names if name in required or ALL in required)
    feasibility = _feasibility_of(case)
    verdicts = dict.fromkeys(names, Verdict("unknown", "the assignment is infeasible"))
    if feasibility.status == "pass":
        wanted = (*required, *standards.thorough)
        verdicts = {name: judge(case, name, wanted, standards.work_limit) for name in names}
    is_sampled = case.priority is not priority_of(market)
    origin = replace(case.odds.origin, closed=closed_names(case.market))
    return Audit(origin, required, feasibility, verdicts, is_sampled, case.tolerance)


def _default_requirements(market: Market, submission: Submission) -> tuple[str, ...]:
    rows = properties_of(market).values()
    if submission.is_outcome:
        asked = [one.name for one in rows if one.is_asked_of_outcomes(market)]
        has_ties = market.preferences.has_ties or market.rules.unlisted_last
        # Picking with teams moves nobody within a tie to make room, so it can leave a trade.
        is_excused = (
            market.rules.teams and has_ties and is_picking(submission.odds.origin.algorithm)
        )
        return tuple(name for name in asked if not (is_excused and name == "ex-post"))
    algorithm = ALGORITHMS.get(submission.odds.origin.algorithm or "")
    promised = algorithm and algorithm.guarantees_in(market)
    return promised or tuple(one.name for one in rows if one.is_asked_of_odds(market))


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


def _feasibility(market: Market, submission: Submission, tolerance: float | None) -> Verdict:
    if market.rules.teams and is_picking(submission.odds.origin.algorithm):
        submission = replace(submission, is_outcome=True)  # as free to pass a limit as one draw
    return _feasibility_of(Case(market, submission, priority_of(market), tolerance))


def _feasibility_of(case: Case) -> Verdict:
    """Raises InputError if no odds at all could keep the rules."""
    stated = case.market.stated
    verdict = check_feasibility(case, settled(stated) if stated.rules.goals else None)
    if verdict.status == "fail" and stated.has_forcing_rules:
        permitted(plain(settled(stated)))
    return verdict


def is_feasible(market: Market, submission: Submission, tolerance: float) -> bool:
    """Whether the odds keep every limit and rule of the market, within the tolerance."""
    return _feasibility(market, submission, tolerance).status == "pass"


def require_feasible(market: Market, submission: Submission, tolerance: float | None) -> None:
    """Raise InfeasibleError unless the odds keep every rule, and say if rounding is the cause."""
    if (verdict := _feasibility(market, submission, tolerance)).status == "fail":
        step = _rounding_step(submission)
        advice = "`fairassign audit` shows where"
        if step and is_feasible(market, submission, step):
            value = np.format_float_positional(step, precision=8)
            advice = f"they look rounded, and {setting('tolerance')} {value} accepts them"
        places = counted(verdict.violations, "place")
        raise InfeasibleError(f"the odds are infeasible in {places}; {advice}")
