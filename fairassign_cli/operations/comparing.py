"""The algorithms side by side on one market."""

from collections.abc import Hashable, Mapping, Sequence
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
from fairassign_cli.operations.auditing import Audit, Standards, audit, audits_as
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
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.solvers.algorithms import ALGORITHMS, Algorithm, solve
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
    in_full = len(market.agents) <= MOST_AGENTS_IN_FULL or standards.work_limit is not None
    standards, other = replace(standards, thorough=("sef",) * in_full), reseeded(market)
    alike: dict[Hashable, list[str]] = {}
    for name in names:
        alike.setdefault(ALGORITHMS[name].method, []).append(name)
    jobs = min(cores(), _MOST_JOBS, len(alike)) if len(market.agents) > MOST_AGENTS_IN_FULL else 1
    runs = list(alike.values())
    if jobs > 1 and any(ALGORITHMS[name].schedule for name in names):
        # The processes share what is ready before they start, and end together if the longer
        # work comes first.
        _ = priority_of(market).ranks, priority_of(other).ranks
        _ = [layers(market) for name in names if (layers := ALGORITHMS[name].layers)]
        runs.sort(key=lambda names: ALGORITHMS[names[0]].schedule is not None)
    run = partial(_own_columns, market, other, replace(standards, tolerance=None))
    by_name: dict[str, Compared] = {}
    for found in in_parallel(run, runs, jobs):
        by_name |= {column.name: column for column in found}
        progress.report("Comparing algorithms", len(by_name) / len(names))
    columns = [by_name[name] for name in names]
    if submission:
        judged = audit(market, submission, standards)
        odds = judged.provenance.submission.odds if judged.provenance else submission.odds
        columns.append(_column(market, SUBMITTED, odds, judged, submission.is_outcome))
    return columns


def _own_columns(
    market: Market, other: Market, standards: Standards, names: list[str]
) -> list[Compared]:
    """The columns of algorithms that have one method, from one run."""
    run = solve(market, names[0], standards.sampling)
    odds = run.odds
    named = [replace(odds, origin=replace(odds.origin, algorithm=name)) for name in names]
    audits = list(audits_as(market, run, standards, named))
    del run  # its orders take more memory than all else
    column = _column(market, names[0], odds, audits[0], is_outcome=False)
    if market.rules.reserves:
        unreserved = solve(without_reserves(market), names[0], standards.sampling).odds
        column = replace(column, unreserved=figures_by_group(market, unreserved))
    column = replace(column, moved=moved_by_seed(other, odds, standards.sampling))
    return [
        replace(column, name=name, odds=own, audit=judged)
        for name, own, judged in zip(names, named, audits, strict=True)
    ]


def _column(market: Market, name: str, odds: Odds, judged: Audit, is_outcome: bool) -> Compared:
    figures = figures_of(market, odds), figures_by_group(market, odds), filling_of(market, odds)
    return Compared(name, odds, judged, *figures, is_outcome)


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
