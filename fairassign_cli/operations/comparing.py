"""The algorithms side by side on one market."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fairassign_cli.errors import InputError
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds, Submission
from fairassign_cli.operations.auditing import Audit, Standards, audit
from fairassign_cli.operations.figures import Figures, figures_by_group, figures_of
from fairassign_cli.solvers.algorithms import ALGORITHMS, Algorithm, Solution, solve
from fairassign_cli.solvers.baselines import observed_ranking, protected_groups

SUBMITTED = "current"
MOST_AGENTS_IN_FULL = 10_000  # past this, checks that could take minutes get only cheap effort


@dataclass(frozen=True, eq=False)
class Compared:
    name: str
    odds: Odds
    audit: Audit
    figures: Figures
    by_group: Mapping[str | None, Figures]


def applicable(market: Market, standards: Standards) -> list[str]:
    """The four algorithms, and the baselines that the market has the scores and groups for."""

    def can_run(algorithm: Algorithm) -> bool:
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
    """The tolerance in `standards` is for the submission alone."""
    own = replace(standards, tolerance=None)
    columns = [_column(market, name, solve(market, name, own.sampling), own) for name in names]
    return columns + ([_column(market, SUBMITTED, submission, standards)] if submission else [])


def _column(
    market: Market, name: str, subject: Solution | Submission, standards: Standards
) -> Compared:
    in_full = len(market.agents) <= MOST_AGENTS_IN_FULL or standards.work_limit is not None
    found = audit(market, subject, replace(standards, thorough=("sef",) if in_full else ()))
    odds = subject.odds
    return Compared(name, odds, found, figures_of(market, odds), figures_by_group(market, odds))
