"""What a committee is shown of a series: one method in full, and the others by trial draws."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Ints
from fairassign_cli.notices import collected
from fairassign_cli.rounds.auditing import SeriesAudit
from fairassign_cli.rounds.figures import Figures
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import FEWEST_REPEATS, Estimate, planned
from fairassign_cli.solvers.algorithms import ALGORITHMS, SolverOptions


@dataclass(frozen=True)
class Means:
    """Figures of a whole timetable, each the mean over some draws."""

    draws: int
    first_choices: float  # seats
    short_of_seats: float  # agents
    summed_rank: float
    spread: float  # the standard deviation of the summed ranks
    worst: float  # the greatest summed rank

    @classmethod
    def of(cls, series: Series, timetables: Ints) -> "Means":
        """Of timetables [draw, round, agent]."""
        rows = []
        for timetable in timetables:
            figures = Figures.of(series, timetable.astype(np.int64))
            summed, firsts = figures.summed_rank, figures.first_choices
            rows.append(
                (
                    firsts,
                    np.count_nonzero(figures.missed),
                    summed.mean(),
                    summed.std(),
                    summed.max(),
                )
            )
        return cls(len(rows), *np.array(rows, dtype=float).mean(axis=0).tolist())


@dataclass(frozen=True, eq=False)
class SeriesReport:
    """The audit of a timetable or a trial draw, beside what each method gives."""

    audit: SeriesAudit
    estimate: Estimate | None  # of the featured method; None where a timetable is featured
    methods: dict[str, Means]


def report_on(
    audit: SeriesAudit, estimate: Estimate | None, options: SolverOptions
) -> SeriesReport:
    """Try each of the main methods a few times, and the featured one as often as its estimate."""
    series, estimates = estimate.start.series if estimate else audit.series, {}
    if estimate:
        estimates[str(estimate.start.plan.first.origin.algorithm)] = estimate
    stated = replace(series, markets=tuple(market.stated for market in series.markets))
    for name, row in ALGORITHMS.items():
        if name not in estimates and not row.is_baseline:
            with collected(), suppress(InputError):  # the method does not take these rules
                repeats = min(FEWEST_REPEATS, estimate.repeats if estimate else FEWEST_REPEATS)
                estimates[name] = Estimate(planned(stated, name, options), repeats)
    means = {name: Means.of(series, one.timetables) for name, one in estimates.items()}
    return SeriesReport(audit, estimate, means)
