"""Where a version 1 sample may differ from the one that another machine or Python drew."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import fsum

import numpy as np

from fairassign_cli.model.arrays import Floats, Ints, offsets
from fairassign_cli.model.beliefs import Distribution, Sample, ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.notices import setting
from fairassign_cli.priority.arithmetic import PORTABLE, arithmetic_of
from fairassign_cli.priority.orders import require_room
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.priority.scores import cohorts, joint_spread, sampled_scores, sum_in_order

_SAFETY = 16  # how much further a third machine may stray than the two that are compared


def version_1_samplings(market: Market) -> list[Market]:
    """The market as a version 1 file may have sampled it: one way, or in rare cases several.

    Such a file does not say which Python wrote it, and `sum` and `math.hypot` round differently
    from 3.12 on. That shows only where someone has several normal, or lognormal, distortions.
    """
    if not isinstance(market.priority, ScoreModel):
        return [market]
    distinct: dict[object, Market] = {}
    for odd_halves, exact_sums in product((False, True), repeat=2):
        rounding = partial(_sum_of_normals, exact_sums=exact_sums, odd_halves=odd_halves)
        model = replace(market.priority, version=1, sum_of_normals=rounding)
        distortions = tuple((one.factors, one.addends) for one in cohorts(market, model))
        distinct.setdefault(distortions, replace(market, priority=model))
    return list(distinct.values())


def _sum_of_normals(
    normals: list[Distribution], exact_sums: bool, odd_halves: bool
) -> tuple[float, float]:
    """Halfway between two floats, as for 0.15 and 0.36, `math.hypot` may have taken either."""
    mean = (fsum if exact_sums else sum_in_order)(one.first for one in normals)
    root = joint_spread(normals)
    mirrored = 2 * root - Fraction(float(root))
    return mean, float(mirrored if odd_halves and float(mirrored) == mirrored else root)


def sample_is_fragile(market: Market, sample: Sample | None) -> bool:
    """Whether another machine might put two agents of this sample in the other order.

    None stands for the instance's own sample. Rankings, tiers and version 2 are never fragile.
    A version 1 sample is drawn again with the portable arithmetic, which stands for another
    machine. It is fragile if two true scores lie within a multiple of how far that moved any
    score of their cohorts. This is an estimate, and it errs toward True.
    """
    model = market.priority
    if not isinstance(model, ScoreModel) or arithmetic_of(model) is PORTABLE:
        return False
    if priority_of(market).sample is None:
        return False
    sample, found = sample or model.sample, cohorts(market, model)
    require_room(sample.samples, len(market.agents), setting("samples"))
    sizes = np.array([len(cohort.agents) for cohort in found])
    here, elsewhere = (
        sampled_scores(market, one, found, sample) for one in (model, replace(model, version=2))
    )
    for (_, scores, order), (_, other_scores, other_order) in zip(here, elsewhere, strict=True):
        moved = np.maximum.reduceat(np.abs(scores - other_scores).max(axis=0), offsets(sizes)[:-1])
        leeway = _SAFETY * np.repeat(moved, sizes)
        if (order != other_order).any() or _could_swap(scores, other_scores, order, leeway):
            return True
    return False


def _could_swap(scores: Floats, other_scores: Floats, order: Ints, leeway: Floats) -> bool:
    gaps, other_gaps = (
        np.abs(np.diff(np.take_along_axis(one, order, axis=1))) for one in (scores, other_scores)
    )
    # Scores that are equal both times were not computed but certain, and a lot orders them.
    is_tie = (gaps == 0) & (other_gaps == 0)
    return bool(((gaps < leeway[order[:, 1:]] + leeway[order[:, :-1]]) & ~is_tie).any())
