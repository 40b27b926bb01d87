"""Densities of the five distributions and of their sums and products, good far into the tails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from math import sqrt

import numpy as np

from fairassign_cli.model.arrays import Floats
from fairassign_cli.model.beliefs import Distribution
from fairassign_cli.priority.arithmetic import Arithmetic

_REFINEMENTS = 3  # of an integral's grid; more, where asked, while one cell is too heavy
_HEAVIEST_CELL = 0.05
_NEW_EDGES = (np.arange(160) + 0.5) / 160  # in each refinement, as shares of the need for them
_HALVINGS = 7  # of a table's cells, at most
_TABLE_ERROR = 0.002  # in the logarithm, where the weight is
_NEARLY_ZERO = 1e-30


@dataclass(frozen=True)
class Density:
    """A density up to a constant factor, with a map of where it lives."""

    log_at: Callable[[Floats], Floats]
    # Takes "standard deviations from the middle" to values, crowding toward any edge.
    landmark: Callable[[Floats], Floats]
    arithmetic: Arithmetic  # for everything that is computed from it


def _steps(count: int, arithmetic: Arithmetic) -> Floats:
    """Dense around 0, and out to ±1,500."""
    return arithmetic.sinh(np.linspace(-8, 8, count))


def density_of(distribution: Distribution, arithmetic: Arithmetic) -> Density:
    """The density of a distribution that is not a constant."""
    first, second = distribution.first, distribution.second

    def lognormal(x: Floats) -> Floats:
        log = arithmetic.log(x)
        return np.where(x > 0, -0.5 * np.square((log - first) / second) - log, -np.inf)

    match distribution.family:
        case "normal":
            return Density(
                lambda x: -0.5 * np.square((x - first) / second),
                lambda z: first + second * z,
                arithmetic,
            )
        case "uniform":
            return Density(
                lambda x: np.where((x >= first) & (x <= second), 0.0, -np.inf),
                lambda z: first + (second - first) * (1 + arithmetic.tanh(z)) / 2,
                arithmetic,
            )
        case "exponential":
            return Density(
                lambda x: np.where(x >= 0, -x / first, -np.inf),
                lambda z: first * arithmetic.logaddexp(np.zeros(1), np.maximum(z, -200)),
                arithmetic,
            )
        case "lognormal":
            return Density(
                lognormal,
                lambda z: arithmetic.exp(np.clip(first + second * z, -100, 100)),
                arithmetic,
            )
        case "constant":
            raise ValueError("a constant has no density")


def split(
    part: Density, rest: Density, totals: Floats, product: bool, refinements: int = _REFINEMENTS
) -> tuple[Floats, Floats]:
    """The weight of each value of `part`, given that it and `rest` come to each total.

    Returns cell edges and the cells' log weights, one row per total. The edges start as both
    densities' landmarks, which catches jumps and narrow peaks, and then crowd where the weight is.
    """
    arithmetic = part.arithmetic
    # A product of 0 has its weight in one point, which no cell would catch.
    total = (np.where(totals == 0, _NEARLY_ZERO, totals) if product else totals)[:, None]

    def weigh(edges: Floats) -> Floats:
        value = (edges[:, 1:] + edges[:, :-1]) / 2
        if product:
            other: Floats = rest.log_at(total / value) - arithmetic.log(np.abs(value))
        else:
            other = rest.log_at(total - value)
        weights = part.log_at(value) + other + arithmetic.log(np.diff(edges))
        return np.where(np.isfinite(weights), weights, -np.inf)

    steps = _steps(161, arithmetic)
    own = np.tile(part.landmark(steps), (len(totals), 1))
    implied = total / rest.landmark(steps) if product else total - rest.landmark(steps)
    edges = np.sort(np.hstack((own, np.nan_to_num(implied, posinf=0, neginf=0))))
    weights = weigh(edges)
    for done in range(refinements):
        relative = weights - weights.max(axis=1, keepdims=True)
        if done >= _REFINEMENTS and not _has_heavy_cell(relative, arithmetic):
            break
        edges = _refined(edges, relative, arithmetic)
        weights = weigh(edges)
    return edges, weights


def _has_heavy_cell(relative: Floats, arithmetic: Arithmetic) -> bool:
    return bool((arithmetic.row_sums(arithmetic.exp(relative)) < 1 / _HEAVIEST_CELL).any())


def _refined(edges: Floats, relative: Floats, arithmetic: Arithmetic) -> Floats:
    """Add edges to the heavy cells and their neighbours, in which a peak may hide."""
    # The cube root keeps some for the tails and for a second, lighter peak. It also magnifies
    # rounding: where two landmarks meet, a cell 1e-16 wide counts 5e-6, and one 0 wide nothing.
    heavy = np.nan_to_num(arithmetic.exp(relative / 3), nan=1)
    need = np.zeros_like(edges)
    need[:, 1:] = heavy
    need[:, 2:] += heavy[:, :-1]
    need[:, 1:-1] += heavy[:, 1:]
    rows = zip(need.cumsum(axis=1), edges, strict=True)
    added = [arithmetic.interp(_NEW_EDGES * running[-1], running, row) for running, row in rows]
    return np.sort(np.hstack((edges, added)))


def combined(densities: Sequence[Density], product: bool) -> Density:
    """The density of a sum or product of independent values, as a table."""
    return reduce(
        lambda one, other: _tabulated(*_table(one, other, product), one.arithmetic), densities
    )


def _table(first: Density, second: Density, product: bool) -> tuple[Floats, Floats]:
    """Points, and the log density at each: enough of them for straight lines in between."""
    arithmetic = first.arithmetic

    def logs_at(totals: Floats) -> Floats:
        weights = split(first, second, totals, product)[1]
        most = np.nan_to_num(weights.max(axis=1), neginf=0)
        return most + arithmetic.log(arithmetic.row_sums(arithmetic.exp(weights - most[:, None])))

    join, steps = np.multiply if product else np.add, _steps(81, arithmetic)
    one, other = first.landmark(steps), second.landmark(steps)
    # Together the two reach the ends of the range; against each other, its corners.
    ways = (other, other[::-1], other[len(other) // 2])
    points = np.unique([*(join(one, way) for way in ways), join(one[len(one) // 2], other)])
    logs = logs_at(points)
    rough = np.arange(len(points) - 1)
    for _ in range(_HALVINGS):
        if not len(rough):
            break
        middles = (points[rough] + points[rough + 1]) / 2
        found, weights = logs_at(middles), _cell_weights(points, logs, arithmetic)
        error = np.abs(found - (logs[rough] + logs[rough + 1]) / 2)
        is_off = error > _TABLE_ERROR * (1 + (weights.max() - weights[rough]) / 4)
        points, logs = np.insert(points, rough + 1, middles), np.insert(logs, rough + 1, found)
        rough = ((rough + np.arange(len(rough)))[is_off, None] + [0, 1]).ravel()
    return points[np.isfinite(logs)], logs[np.isfinite(logs)]


def _cell_weights(points: Floats, logs: Floats, arithmetic: Arithmetic) -> Floats:
    return arithmetic.logaddexp(logs[1:], logs[:-1]) + arithmetic.log(np.diff(points) / 2)


def _tabulated(points: Floats, logs: Floats, arithmetic: Arithmetic) -> Density:
    if len(points) < 2:  # too narrow or too remote for floats
        return Density(lambda x: np.full_like(x, -np.inf), np.zeros_like, arithmetic)
    weights = _cell_weights(points, logs, arithmetic)
    below = np.append(-np.inf, arithmetic.running_logaddexp(weights))
    above = np.append(arithmetic.running_logaddexp(weights[::-1])[::-1], -np.inf)
    # About as many standard deviations as leave a normal distribution the same tail.
    odds = np.clip(below - above, -1e7, 1e7)
    deviates = np.sign(odds) * (np.sqrt(2 * np.abs(odds) + 2.5) - sqrt(2.5))
    return Density(
        lambda x: arithmetic.interp(x, points, logs, left=-np.inf, right=-np.inf),
        lambda z: arithmetic.interp(z, deviates, points),
        arithmetic,
    )
