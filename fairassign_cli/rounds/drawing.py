"""Draws every round, each from the market that the rounds before it left."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.auditing import Standards
from fairassign_cli.operations.drawing import draw, require_seed
from fairassign_cli.operations.provenance import provenance
from fairassign_cli.rounds.markets import round_market
from fairassign_cli.rounds.receipts import Plan, SeriesReceipt, instance_fingerprint, round_seed
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Planned, nobody_yet, require_support, run_of
from fairassign_cli.rounds.stored import closed_as_stated, published_odds
from fairassign_cli.solvers.algorithms import Solution, SolverOptions
from fairassign_cli.solvers.closing import is_among_the_best


@dataclass(frozen=True, eq=False)
class Drawn:
    """A receipt, with the series that it is for. The series has the receipt's closings."""

    series: Series
    receipt: SeriesReceipt


def draw_series(start: Planned, seed: str) -> Drawn:
    """Draw the rounds in turn. The same plan and seed always give the same timetable."""
    series, plan = start.series, start.plan
    seed = require_seed(seed, plan.version)
    market, run, timetable = start.market, start.run, nobody_yet(series)
    receipts: list[Receipt] = []
    for round_ in range(len(series.names)):
        progress.report("Drawing the rounds", round_ / len(series.names))
        with progress.silenced():
            if round_:
                market = round_market(series, timetable)
                run = run_of(plan, round_, market)
            receipts.append(draw(market, run, round_seed(seed, round_), Standards(), plan.version))
        timetable = np.vstack((timetable, receipts[-1].outcome))
    return Drawn(series, SeriesReceipt(plan, seed, tuple(receipts)))


def as_published(series: Series, document: Document) -> Planned:
    """The plan in a file that `solve` wrote. Later rounds follow its algorithm, so all must hold.

    The first round keeps the file's own odds, since their last digits decide its draw.
    """
    stated = published_odds(document)

    def refuse(*reasons: str) -> InputError:
        again = f"with `{series.key}`, only odds that `solve` wrote for this instance can be used"
        return InputError(*(f"{document.label or 'the odds'}: {why}" for why in (*reasons, again)))

    if stated.instance_fingerprint != instance_fingerprint(series, stated.version):
        raise refuse("the file was written for another instance")
    if stated.names != series.names:
        raise refuse("its slots or picks are not the instance's")
    if (closed := closed_as_stated(series, stated.closed)) is None:
        raise refuse("the closed items are not optional items of this instance")
    if not all(map(is_among_the_best, closed.markets)):
        raise refuse("the items that it closes are not a best set")
    market = round_market(closed, nobody_yet(closed))
    found = provenance(market, stated.first_round(market), SolverOptions())
    if found.doubts or not (found.run and found.stated):
        raise refuse(*found.doubts)
    require_support(series, str(found.origin.algorithm))
    plan = Plan.of(closed, found.stated)
    if plan.fingerprint != stated.fingerprint:
        raise refuse("the file's fingerprint is not that of its content")
    odds = replace(found.submission.odds.in_floats(), origin=found.origin)
    return Planned(closed, found.market, Solution(odds, found.run.trace), plan)
