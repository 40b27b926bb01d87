"""Densities of the five distributions and of their sums and products, good far into the tails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fairassign_cli.model.arrays import Floats
from fairassign_cli.model.beliefs import Distribution

_NEGLIGIBLE = 25.0  # a cell this many e-folds lighter than the heaviest needs no finer grid
_REFINEMENTS = 3


@dataclass(frozen=True)
class Density:
    """A density up to a constant factor, with a map of where it lives."""

    log_at: Callable[[Floats], Floats]
    # Takes "standard deviations from the middle" to values, crowding toward any edge.
    landmark: Callable[[Floats], Floats]


def _steps(count: int) -> Floats:
    """Dense around 0, and out to ±1,500."""
    return np.sinh(np.linspace(-8, 8, count))


def density_of(distribution: Distribution) -> Density:
    first, second = distribution.first, distribution.second
    match distribution.family:
        case "normal":
            return Density(
                lambda x: -0.5 * ((x - first) / second) ** 2, lambda z: first + second * z
            )
        case "uniform":
            return Density(
                lambda x: np.where((x >= first) & (x <= second), 0.0, -np.inf),
                lambda z: first + (second - first) * (1 + np.tanh(z)) / 2,
            )
        case "exponential":
            return Density(
                lambda x: np.where(x >= 0, -x / first, -np.inf),
                lambda z: first * np.logaddexp(0, np.maximum(z, -200)),
            )
        case "lognormal":
            return Density(
                lambda x: np.where(
                    x > 0, -0.5 * ((np.log(x) - first) / second) ** 2 - np.log(x), -np.inf
                ),
                lambda z: np.exp(np.clip(first + second * z, -100, 100)),
            )
        case "constant":
            raise ValueError("a constant has no density")


def split(part: Density, rest: Density, totals: Floats, product: bool) -> tuple[Floats, Floats]:
    """The weight of each value of `part`, given that it and `rest` come to each total.

    Returns cell edges and the cells' log weights, one row per total. The edges start as both
    densities' landmarks, which catches jumps and narrow peaks, and then crowd where the weight is.
    """
    total = totals[:, None]

    def weigh(edges: Floats) -> Floats:
        value = (edges[:, 1:] + edges[:, :-1]) / 2
        if product:
            other = rest.log_at(total / value) - np.log(np.abs(value))
        else:
            other = rest.log_at(total - value)
        weights = part.log_at(value) + other + np.log(np.diff(edges))
        return np.where(np.isfinite(weights), weights, -np.inf)

    steps, rows = _steps(161), np.arange(len(totals))
    own = np.tile(part.landmark(steps), (len(totals), 1))
    implied = total / rest.landmark(steps) if product else total - rest.landmark(steps)
    edges = np.sort(np.hstack((own, np.nan_to_num(implied, posinf=0, neginf=0))))
    for _ in range(_REFINEMENTS):
        weights = weigh(edges)
        heavy = weights >= weights.max(axis=1, keepdims=True) - _NEGLIGIBLE
        low = edges[rows, np.maximum(heavy.argmax(axis=1) - 1, 0)]
        high = edges[rows, -np.maximum(heavy[:, ::-1].argmax(axis=1), 1)]
        edges = np.sort(np.hstack((edges, np.linspace(low, high, 200, axis=1))))
    return edges, weigh(edges)


def combined(densities: Sequence[Density], product: bool) -> Density:
    """The density of a sum or product of independent values, as a table."""
    join = np.multiply if product else np.add

    def pair(first: Density, second: Density) -> Density:
        steps = _steps(321)
        one, other = first.landmark(steps), second.landmark(steps)
        # Together the two reach the ends of the range; against each other, its corners.
        ways = (other, other[::-1], other[len(other) // 2])
        points = np.unique([*(join(one, way) for way in ways), join(one[len(one) // 2], other)])
        logs = np.logaddexp.reduce(split(first, second, points, product)[1], axis=1)
        points, logs = points[np.isfinite(logs)], logs[np.isfinite(logs)]
        return Density(
            lambda x: np.interp(x, points, logs, left=-np.inf, right=-np.inf),
            lambda z: join(first.landmark(z), second.landmark(z)),
        )

    return reduce(pair, densities)
