"""How far odds depend on the seed of a sample. A standard error does not say that for CE."""

from dataclasses import replace

import numpy as np

from fairassign_cli.model.beliefs import ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds, differences
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.notices import warn
from fairassign_cli.operations.agreement import largest_gaps
from fairassign_cli.operations.figures import figures_of
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.priority.scores import cohorts, true_range
from fairassign_cli.solvers.algorithms import ALGORITHMS, SolverOptions, solve
from fairassign_cli.solvers.closing import settled

LARGE_MOVE = 0.1


def reseeded(market: Market) -> Market:
    """The market with the next seed in its score model, and with the same items closed."""
    model = market.priority
    if not isinstance(model, ScoreModel) or not priority_of(market).sample:
        return market
    sample = replace(model.sample, seed=model.sample.seed + 1)
    other = replace(market.stated, priority=replace(model, sample=sample))
    return other.closing(settled(market).closed)


def moved_by_seed(other: Market, odds: Odds, options: SolverOptions) -> int | None:
    """How many agents' odds move far under the next seed; None if nothing was sampled.

    `odds` are an algorithm's under `options`, and `other` is their market, `reseeded`.
    """
    origin = odds.origin
    algorithm = ALGORITHMS[str(origin.algorithm)]
    if origin.estimate:
        options = replace(options, sample_seed=origin.estimate.seed + 1)
    elif not (origin.priority and algorithm.schedule) or other.rules.weights:  # only scores' move
        return None
    elif algorithm.suits == "equal":  # it ignores the priority
        return 0
    again = solve(other, algorithm.name, options).odds
    gaps = largest_gaps(other, *differences(odds.in_floats(), again.in_floats()))
    return int((gaps > LARGE_MOVE + FLOAT_TOLERANCE).sum())


def warn_if_the_seed_can_decide(market: Market, odds: Odds) -> None:
    """Warn if CE's layers, and with them seats, may change with the seed of the sample.

    Layers follow the scores within a cohort, so only people of two cohorts can change places.
    """
    origin, model = odds.origin, market.priority
    if not (origin.priority and ALGORITHMS[str(origin.algorithm)].layers):
        return
    assert isinstance(model, ScoreModel)
    ranges = (true_range(cohort, model.prior) for cohort in cohorts(market, model))
    low, high = np.array(sorted((low.min(), high.max()) for low, high in ranges)).T
    cohorts_overlap = (low[1:] <= np.maximum.accumulate(high)[:-1]).any()
    first_choices = figures_of(market, odds).first_choice * len(market.agents)
    if cohorts_overlap and first_choices < market.nothing_level.astype(bool).sum() - 0.001:
        warn(
            f"under {origin.algorithm}, people of differently biased groups who stand near a "
            "cut-off can gain or lose a seat with the sample's seed, and more samples do not cure "
            "it; `fairassign compare` counts them, and ute is steadier"
        )
