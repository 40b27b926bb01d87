"""Whether submitted odds are really an algorithm's. What a file says of itself is only a claim."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fairassign_cli.draws.v1.picking import pick_in_turn
from fairassign_cli.draws.v1.tickets import TICKETS
from fairassign_cli.errors import InputError, warn
from fairassign_cli.model.arrays import Floats, Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import (
    Lottery,
    Odds,
    class_totals,
    differences,
)
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.solvers.algorithms import (
    ALGORITHMS,
    PickingTrace,
    Solution,
    SolverOptions,
    is_picking,
    solve,
)


def recorded_options(odds: Odds, options: SolverOptions) -> SolverOptions:
    """`options`, with the gaps filled from what the odds say of themselves."""
    estimate = odds.origin.estimate
    if estimate and options.samples is None and options.sample_seed is None:
        options = replace(options, samples=estimate.samples, sample_seed=estimate.seed)
    return replace(options, protected=options.protected or odds.origin.protected)


def as_picking(
    market: Market, odds: Odds, options: SolverOptions, tolerance: float | None
) -> Solution | None:
    """The run of the picking algorithm that gives these odds; of RSD, if they name none."""
    algorithm = ALGORITHMS.get(odds.origin.algorithm or "")
    allowed = tolerance or FLOAT_TOLERANCE
    if algorithm is None:
        if odds.is_whole:
            return None
        if sample := priority_of(market).sample_for(options.samples, options.sample_seed):
            # Spare the run unless the odds are counts out of that many samples.
            counts = odds.share.astype(float) * sample.samples
            if (np.abs(counts - counts.round()) > allowed * sample.samples).any():
                return None
        algorithm = ALGORITHMS["rsd"]
    if algorithm.schedule is None:
        with suppress(InputError):  # the claim names an algorithm that cannot run here
            is_ambiguous = market.preferences.has_ties and not market.rule_keys
            for pick in (options.pick, *[pick_in_turn] * is_ambiguous):
                solution = solve(market, algorithm.name, replace(options, exact=False, pick=pick))
                if (np.abs(differences(solution.odds, odds)[2]) <= allowed).all():
                    return solution
    return None


def to_draw_by_picking(
    market: Market, odds: Odds, options: SolverOptions, tolerance: float | None
) -> Solution | None:
    """`as_picking`, for a run that will replace the odds: only odds that name it may be near."""
    is_named = is_picking(odds.origin.algorithm)
    run = as_picking(market, odds, options, tolerance if is_named else None)
    if run and (np.abs(differences(run.odds, odds)[2]) > FLOAT_TOLERANCE).any():
        warn(f"these odds are {odds.origin.algorithm}'s within the tolerance, so its own are used")
    return run


def is_foreign(lottery: Lottery | None, run: Solution) -> bool:
    """Another lottery with a picking algorithm's odds need not keep its guarantees."""
    if lottery is None or not isinstance(run.trace, PickingTrace):
        return False
    gaps: defaultdict[bytes, float] = defaultdict(float)
    for sign, one in ((1, lottery), (-1, run.trace.lottery)):
        for weight, outcome in zip(one.weights, one.outcomes, strict=True):
            gaps[outcome.tobytes()] += sign * weight / one.total
    return max(map(abs, gaps.values())) > FLOAT_TOLERANCE + len(lottery.weights) / TICKETS


def as_claimed(market: Market, odds: Odds, options: SolverOptions) -> Solution | None:
    """The run of the algorithm that the odds name, if they are its."""
    with suppress(InputError):  # they name none that can run here
        run = solve(market, odds.origin.algorithm or "", options)
        if not len(strays(market, odds, run.odds)):
            return run
    return None


def strays(market: Market, odds: Odds, genuine: Odds) -> Ints:
    """The agents whose odds differ from the genuine ones, other than within a class of equals."""
    lists = market.preferences

    def totals(of: Odds) -> tuple[Floats, Floats]:
        floats = of.in_floats()
        return class_totals(market, floats), np.bincount(
            floats.agent, floats.share, len(lists.length)
        )

    by_class, by_agent = (np.abs(a - b) for a, b in zip(totals(odds), totals(genuine), strict=True))
    # Tickets round down, once for each item.
    allowed = FLOAT_TOLERANCE + lists.length / TICKETS
    differing = lists.class_owner[by_class > allowed[lists.class_owner]]
    return np.union1d(differing, np.flatnonzero(by_agent > allowed))
