"""The first round's odds, which are exact, and an estimate of the later ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairassign_cli import progress
from fairassign_cli.draws.procedures import PROCEDURES, Version, drawn_outcome, version_for
from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Floats, Ints, pair_keys, split_keys, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment
from fairassign_cli.model.results import Odds
from fairassign_cli.notices import setting, warn
from fairassign_cli.operations.committing import commitment_to_odds, solve_for
from fairassign_cli.rounds.markets import round_market, with_closings
from fairassign_cli.rounds.receipts import Plan, round_seed
from fairassign_cli.rounds.series import Series
from fairassign_cli.solvers.algorithms import ALGORITHMS, Solution, SolverOptions

LATER_SAMPLES = 100  # stored receipts rest on it
USUAL_REPEATS, FEWEST_REPEATS = 100, 10
_AFFORDABLE_SEATS = 400_000  # agents × later rounds × repeats, unless more repeats are asked for


@dataclass(frozen=True, eq=False)
class Planned:
    """A series with all but the seed settled: its closings, and its first round's odds."""

    series: Series
    market: Market  # of the first round
    run: Solution
    plan: Plan


def nobody_yet(series: Series) -> Ints:
    """The timetable before the first round."""
    return np.empty((0, len(series.agents)), dtype=np.int64)


def require_support(series: Series, algorithm: str) -> None:
    """Refuse an algorithm that would pass over the tiers of later rounds, or say that it does."""
    row = ALGORITHMS[algorithm]
    if not series.worst_first or len(series.names) == 1:
        return
    if row.by_observed_score:
        raise InputError(
            f"{algorithm} goes by observed scores alone, so with `{series.key}` it needs "
            "`later-rounds: same-priority`"
        )
    if row.order_by == "lot":
        warn(
            f"{algorithm} ignores every priority, so those who have fared worst do not go first in "
            "later rounds; ce gives the same odds in the first round if nobody has priority"
        )


def require_options(series: Series, options: SolverOptions, version: Version | None) -> None:
    """Refuse what only one round could do."""
    if options.exact:
        raise InputError(
            f"with `{series.key}` the odds of later rounds are an estimate; leave out "
            f"{setting('exact')}"
        )
    if version and not version.is_self_contained:
        raise InputError(f"version {version.number} of the draw cannot keep `{series.key}`")


def planned(
    series: Series, algorithm: str, options: SolverOptions, version: Version | None = None
) -> Planned:
    """Settle the closings and solve the first round."""
    require_options(series, options, version)
    require_support(series, algorithm)
    series = with_closings(series)
    version = version or max(map(version_for, series.markets), key=lambda one: one.number)
    market, run = solve_for(version, round_market(series, nobody_yet(series)), algorithm, options)
    first = commitment_to_odds(market, version, run.odds)
    return Planned(series, market, run, Plan.of(series, first))


def run_of(plan: Plan, round_: int, market: Market) -> Solution:
    """The run of the plan's algorithm on a round's market, with the first round's settings.

    Unless scores were sampled, agents pick in an order drawn from the priority itself. A later
    round's odds are then only shown, and after the draw at that, so a small sample will do.
    """
    origin, options = plan.first.origin, SolverOptions(protected=plan.first.origin.protected)
    if sample := origin.estimate:
        most = LATER_SAMPLES if round_ and not origin.priority else sample.samples
        options = replace(options, samples=min(sample.samples, most), sample_seed=sample.seed)
    return plan.version.solve(market, str(origin.algorithm), options)


def trial(start: Planned, seed: str) -> Iterator[tuple[Odds, Ints]]:
    """Each round's odds and outcome, as a draw with this seed has them, but without receipts.

    Picking needs no odds for its draw, so in later rounds the outcome stands in for them.
    """
    series, plan, timetable = start.series, start.plan, nobody_yet(start.series)
    is_picking = PROCEDURES[plan.first.procedure].source == "order"
    market, commitment, odds = start.market, plan.first, start.run.odds
    for round_ in range(len(series.names)):
        if round_:
            market = round_market(series, timetable)
        if round_ and not is_picking:
            odds = run_of(plan, round_, market).odds
            commitment = commitment_to_odds(market, plan.version, odds)
        outcome = _outcome(market, commitment, round_seed(seed, round_))
        yield (
            Odds.of_outcome(market, outcome).in_floats() if round_ and is_picking else odds,
            outcome,
        )
        timetable = np.vstack((timetable, outcome))


def _outcome(market: Market, commitment: Commitment, seed: str) -> Ints:
    outcome = drawn_outcome(market, commitment, seed)
    assert outcome is not None
    return outcome.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Estimate:
    """Everyone's odds in each round, from repeating the whole series with made-up seeds.

    They are worked out when they are first asked for, since a draw does not need them.
    """

    start: Planned
    repeats: int

    @classmethod
    def of(cls, start: Planned, repeats: int | None = None) -> "Estimate":
        """With so many repeats or else the usual number, which is lower for a large market."""
        seats = len(start.series.agents) * max(len(start.series.names) - 1, 1)
        usual = min(USUAL_REPEATS, max(FEWEST_REPEATS, _AFFORDABLE_SEATS // seats))
        return cls(start, repeats or usual)

    @property
    def standard_error(self) -> float:
        """The most that any probability of a later round can have."""
        return float(0.5 / self.repeats**0.5)

    @cached_property
    def _trials(self) -> tuple[list[Odds], Ints]:
        series, timetables = self.start.series, []
        sums: list[tuple[Ints, Floats]] = [(np.empty(0, dtype=np.int64), np.empty(0))] * len(
            series.names
        )
        for repeat in range(self.repeats):
            progress.report("Estimating the later rounds", repeat / self.repeats)
            with progress.silenced():
                rounds = list(trial(self.start, f"estimate {repeat + 1}"))
            timetables.append(
                np.array([row for _, row in rounds], np.min_scalar_type(series.nothing))
            )
            sums = [_added(*so_far, odds) for so_far, (odds, _) in zip(sums, rounds, strict=True)]
        later = [
            Odds.of(market, *split_keys(keys), np.minimum(total / self.repeats, 1))
            for market, (keys, total) in zip(series.markets[1:], sums[1:], strict=True)
        ]
        return [self.start.run.odds, *later], np.array(timetables)

    @property
    def odds(self) -> list[Odds]:
        """[round]: the odds, in the order of each person's original list.

        A later round's are the mean of its odds over the repeats, which errs less than counting
        who got what.
        """
        return self._trials[0]

    @property
    def timetables(self) -> Ints:
        """[repeat, round, agent]: what each repeat drew."""
        return self._trials[1]


def _added(keys: Ints, totals: Floats, odds: Odds) -> tuple[Ints, Floats]:
    """The totals of each pair of an agent and an item, with these odds added."""
    keys, place = np.unique(np.append(keys, pair_keys(odds.agent, odds.item)), return_inverse=True)
    return keys, sum_by(place, np.append(totals, odds.share), len(keys))
