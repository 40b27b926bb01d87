"""Samples true scores from their Bayesian posterior.

observed = biased + additive distortions, and biased = true × multiplicative ones. Each equation
is undone by one integral in one dimension, so the biased score is sampled first, then the true.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import erfc

import numpy as np

from fairassign_cli.model.arrays import Floats
from fairassign_cli.priority.densities import Density, combined, split
from fairassign_cli.priority.randomness import Stream

_DEVIATES = np.linspace(-6, 6, 241)
_LEVELS = np.array([erfc(-z / 2**0.5) / 2 for z in _DEVIATES])
_MOST_KNOTS = 1024  # past this many distinct totals, quantiles are interpolated between knots


@dataclass(frozen=True)
class _Quantiles:
    """Quantiles of one part of a sum or product, for each of several totals."""

    totals: Floats
    table: Floats  # [total, level]

    def sample(self, totals: Floats, deviates: Floats) -> Floats:
        row = np.interp(totals, self.totals, np.arange(len(self.totals)))
        below = row.astype(np.int64)
        above = np.minimum(below + 1, len(self.totals) - 1)
        column = np.clip((deviates - _DEVIATES[0]) / (_DEVIATES[1] - _DEVIATES[0]), 0, 239.999)
        left = column.astype(np.int64)
        low, high = (
            self.table[knot, left] + (column - left) * np.diff(self.table)[knot, left]
            for knot in (below, above)
        )
        return low + (row - below) * (high - low)


def _quantiles(part: Density, rest: Density, totals: Floats, product: bool) -> _Quantiles:
    knots = np.unique(totals)
    if len(knots) > _MOST_KNOTS:
        # Knots where the totals crowd, and the next total after evenly spaced marks.
        crowded = np.linspace(0, len(knots) - 1, _MOST_KNOTS // 2).astype(np.int64)
        spaced = np.searchsorted(knots, np.linspace(knots[0], knots[-1], _MOST_KNOTS // 2))
        knots = knots[np.unique(np.clip([crowded, spaced, spaced - 1], 0, len(knots) - 1))]
    edges, logs = split(part, rest, knots, product)
    # A total at the very edge of what is possible has no weight; its neighbours stand in.
    usable = np.isfinite(logs.max(axis=1))
    if not usable.any():
        return _Quantiles(knots, np.full((len(knots), len(_LEVELS)), np.nan))
    rows = []
    for edge, log in zip(edges[usable], logs[usable], strict=True):
        running = np.append(0, np.cumsum(np.exp(log - log.max())))
        rows.append(np.interp(_LEVELS * running[-1], running, edge))
    return _Quantiles(knots[usable], np.array(rows))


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
                totals = self._steps[0].table
            if factor:
                self._steps.append(_quantiles(true, factor, totals, product=True))

    def sample(self, stream: Stream, count: int) -> Floats:
        """[sample, agent]; NaN if no score has any weight under the model."""
        values = self._observed
        for step in self._steps:
            values = step.sample(values, stream.normal(count, len(self._observed)))
        return values
