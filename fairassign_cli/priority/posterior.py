"""Samples true scores from their Bayesian posterior.

observed = biased + additive distortions, and biased = true × multiplicative ones. Each equation
is undone by one integral in one dimension, so the biased score is sampled first, then the true.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fairassign_cli.model.arrays import Floats, Ints
from fairassign_cli.priority.arithmetic import Arithmetic
from fairassign_cli.priority.densities import Density, combined, split
from fairassign_cli.priority.randomness import Stream

_DEVIATES = np.linspace(-6, 6, 961)
_MOST_KNOTS = 1024  # past this many distinct totals, quantiles are interpolated between knots
_MOST_REFINEMENTS = 8  # a narrow peak far from both densities' landmarks needs them


@cache
def _probabilities(arithmetic: Arithmetic) -> Floats:
    return arithmetic.normal_cdf(_DEVIATES)


def _typical(arithmetic: Arithmetic) -> Ints:
    """The deviates that stand for a distribution: even in probability, and a few in the tails."""
    even = np.searchsorted(_probabilities(arithmetic), np.arange(1, 400) / 400)
    return np.union1d(even, np.arange(0, len(_DEVIATES), 20))


@dataclass(frozen=True)
class _Quantiles:
    """Quantiles of one part of a sum or product, for each of several totals."""

    totals: Floats
    table: Floats  # [total, probability]
    arithmetic: Arithmetic

    def sample(self, totals: Floats, deviates: Floats) -> Floats:
        rows = np.arange(len(self.totals), dtype=float)
        row = np.nan_to_num(self.arithmetic.interp(totals, self.totals, rows))
        below = row.astype(np.int64)
        above = np.minimum(below + 1, len(self.totals) - 1)
        column = (deviates - _DEVIATES[0]) / (_DEVIATES[1] - _DEVIATES[0])
        column = np.clip(column, 0, len(_DEVIATES) - 1.001)
        left = column.astype(np.int64)

        def quantile(knot: Ints) -> Floats:
            start = self.table[knot, left]
            return start + (column - left) * (self.table[knot, left + 1] - start)

        low, high = quantile(below), quantile(above)
        return low + (row - below) * (high - low)


def _quantiles(part: Density, rest: Density, totals: Floats, product: bool) -> _Quantiles:
    arithmetic, knots = part.arithmetic, np.unique(totals)
    if len(knots) > _MOST_KNOTS:
        # Knots where the totals crowd, and the next total after evenly spaced marks.
        crowded = np.linspace(0, len(knots) - 1, _MOST_KNOTS // 2).astype(np.int64)
        spaced = np.searchsorted(knots, np.linspace(knots[0], knots[-1], _MOST_KNOTS // 2))
        knots = knots[np.unique(np.clip([crowded, spaced, spaced - 1], 0, len(knots) - 1))]
    edges, logs = split(part, rest, knots, product, _MOST_REFINEMENTS)
    # A total at the very edge of what is possible has no weight; its neighbours stand in.
    usable = np.isfinite(logs.max(axis=1))
    if not usable.any():
        return _Quantiles(np.zeros(1), np.full((1, len(_DEVIATES)), np.nan), arithmetic)
    rows, probabilities = [], _probabilities(arithmetic)
    for edge, log in zip(edges[usable], logs[usable], strict=True):
        running = np.append(0, np.cumsum(arithmetic.exp(log - log.max())))
        rows.append(arithmetic.interp(probabilities * running[-1], running, edge))
    return _Quantiles(knots[usable], np.array(rows), arithmetic)


class Posterior:
    """The true scores behind `observed`, for agents who share their distortions."""

    def __init__(
        self,
        true: Density,
        factors: Sequence[Density],
        addends: Sequence[Density],
        observed: Floats,
    ) -> None:
        self._observed = observed
        self._steps: list[_Quantiles] = []
        with np.errstate(all="ignore"):
            totals = observed
            factor = combined(factors, product=True) if factors else None
            if addends:
                biased = combined([true, factor], product=True) if factor else true
                addend = combined(addends, product=False)
                self._steps.append(_quantiles(biased, addend, totals, product=False))
                totals = self._steps[0].table[:, _typical(true.arithmetic)]
            if factor:
                self._steps.append(_quantiles(true, factor, totals, product=True))
        # No neighbour stands in for an observed score: it could be any distance away.
        known = self._steps[0].totals if self._steps else observed
        self._is_lost = (observed < known.min()) | (observed > known.max())

    def sample(self, stream: Stream, count: int) -> Floats:
        """[sample, agent]; NaN for a score that has no weight under the model."""
        values = self._observed
        for step in self._steps:
            values = step.sample(values, stream.normal(count, len(self._observed)))
        return np.where(self._is_lost, np.nan, values)
