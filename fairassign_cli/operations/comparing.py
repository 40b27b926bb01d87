"""The algorithms side by side on one market."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fairassign_cli import progress
from fairassign_cli.draws.procedures import sealed, version_for
from fairassign_cli.errors import InputError
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import Odds
from fairassign_cli.model.splitting import without_reserves
from fairassign_cli.notices import setting
from fairassign_cli.operations.auditing import Audit, Standards, audit
from fairassign_cli.operations.committing import commitment_to_odds
from fairassign_cli.operations.figures import (
    Figures,
    Filling,
    figures_by_group,
    figures_of,
    filling_of,
)
from fairassign_cli.operations.goals import UnderGoals, under_each_goal
from fairassign_cli.operations.resampling import moved_by_seed, reseeded
from fairassign_cli.parallel import cores, in_parallel
from fairassign_cli.solvers.algorithms import ALGORITHMS, Algorithm, Solution, solve
from fairassign_cli.solvers.picking.baselines import observed_ranking, protected_groups

SUBMITTED = "current"
MOST_AGENTS_IN_FULL = 10_000  # past this, checks that could take minutes get only cheap effort
MOST_AGENTS_FOR_GOALS = 1_000  # past this, goals are tried only when asked for: each is a solve
_MOST_JOBS = 2  # each process needs the memory of a solve and its audit


@dataclass(frozen=True, eq=False)
class Compared:
    """One column of a comparison: an algorithm's or a file's odds, their audit and figures."""

    name: str
    odds: Odds
    audit: Audit
    figures: Figures
    by_group: Mapping[str | None, Figures]
    filling: Filling
    is_outcome: bool  # who got what, as opposed to odds
    moved: int | None = None  # agents whose odds move far under another sample, if there is one
    unreserved: Mapping[str | None, Figures] | None = None  # `by_group` with all seats open

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful about a submitted file's claims. An algorithm's own odds have none."""
        return self.audit.provenance.doubts if self.audit.provenance else ()


@dataclass(frozen=True)
class GoalComparison:
    """What one algorithm gives under each goal."""

    algorithm: str
    rows: Sequence[UnderGoals]  # empty for a large market, unless they were asked for


def applicable(market: Market, standards: Standards) -> list[str]:
    """The four algorithms, and the baselines that the market has the scores and groups for."""

    def can_run(algorithm: Algorithm) -> bool:
        if not algorithm.can_solve(market):
            return False
        try:
            if algorithm.is_baseline:
                observed_ranking(market, algorithm.name)
            if algorithm.with_rooney_rule:
                protected_groups(market, named, algorithm.name)
        except InputError:
            if named:  # whoever names a group expects these columns
                raise
            return False
        return True

    named = standards.sampling.protected
    return [name for name, algorithm in ALGORITHMS.items() if can_run(algorithm)]


def compare(
    market: Market, names: Sequence[str], submission: Submission | None, standards: Standards
) -> list[Compared]:
    """Solve and audit with each named algorithm, and add a last column for any submission.

    The tolerance in `standards` is for the submission alone.
    """
    run = partial(_own_column, market, reseeded(market), replace(standards, tolerance=None))
    is_large = len(market.agents) > MOST_AGENTS_IN_FULL
    columns: list[Compared] = []
    # The first algorithm leaves the priority ready, for the others and for the report.
    for some, jobs in ((names[:1], 1), (names[1:], min(cores(), _MOST_JOBS) if is_large else 1)):
        for column in in_parallel(run, some, jobs):
            columns.append(column)
            progress.report("Comparing algorithms", len(columns) / len(names))
    return columns + ([_column(market, SUBMITTED, submission, standards)] if submission else [])


def _own_column(market: Market, other: Market, standards: Standards, name: str) -> Compared:
    column = _column(market, name, solve(market, name, standards.sampling), standards)
    if market.rules.reserves:
        odds = solve(without_reserves(market), name, standards.sampling).odds
        column = replace(column, unreserved=figures_by_group(market, odds))
    return replace(column, moved=moved_by_seed(other, column.odds, standards.sampling))


def _column(
    market: Market, name: str, subject: Solution | Submission, standards: Standards
) -> Compared:
    in_full = len(market.agents) <= MOST_AGENTS_IN_FULL or standards.work_limit is not None
    found = audit(market, subject, replace(standards, thorough=("sef",) if in_full else ()))
    odds = found.provenance.submission.odds if found.provenance else subject.odds
    figures = figures_of(market, odds), figures_by_group(market, odds), filling_of(market, odds)
    is_outcome = isinstance(subject, Submission) and subject.is_outcome
    return Compared(name, odds, found, *figures, is_outcome)


def fingerprints_of(market: Market, column: Compared) -> tuple[str, str | None]:
    """The fingerprints of the instance and the odds. A file's are computed anew, if it has any."""
    if found := column.audit.provenance:
        stated = found.stated
    else:
        stated = commitment_to_odds(market, version_for(market), column.odds)
    if stated is None:
        return version_for(market).instance_fingerprint(market), None
    return stated.fingerprints["instance"], sealed(stated).fingerprint


def compare_goals(
    market: Market, names: Sequence[str], is_wanted: bool | None
) -> GoalComparison | None:
    """Try each goal in turn. None if that is not wanted, or if items have tiers.

    Under the first of these algorithms that eats, which needs no sample of orders; else CE.
    """
    if market.rules.prefers and is_wanted:
        key = "prefers" if "prefers" in market.rule_keys else "reserves"
        raise InputError(
            f"{setting('goals')} cannot be used with `{key}`: stable results need not then exist"
        )
    if market.rules.prefers or is_wanted is False:
        return None
    algorithm = next(
        name
        for name in (*names, *ALGORITHMS)
        if ALGORITHMS[name].schedule and ALGORITHMS[name].can_solve(market)
    )
    is_tried = is_wanted or len(market.agents) <= MOST_AGENTS_FOR_GOALS
    return GoalComparison(algorithm, under_each_goal(market, algorithm) if is_tried else ())
