"""The two ways to state a priority: weighted rankings, or beliefs about scores."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import gcd
from typing import Literal

import numpy as np

from fairassign_cli.model.arrays import Floats, Ints, dense_ranks, integers, offsets, pair_keys


@dataclass(frozen=True, eq=False)
class Rankings:
    """Weighted rankings with tiers. A tier's members stand in uniformly random order."""

    weights: tuple[int, ...]  # positive; a ranking's probability is its share of their sum
    ahead: Ints  # [ranking, agent]: how many agents stand in better tiers

    @classmethod
    def canonical(cls, weights: Sequence[int], ahead: Sequence[Ints]) -> "Rankings":
        """Merge equal rankings and sort them, so that only the meaning is left."""
        merged: dict[bytes, int] = {}
        for weight, row in zip(weights, ahead, strict=True):
            if weight:
                key = row.astype(">i4").tobytes()
                merged[key] = merged.get(key, 0) + weight
        keys, common = sorted(merged), gcd(*merged.values())
        rows = np.array([np.frombuffer(key, ">i4") for key in keys], dtype=np.int32)
        return cls(tuple(merged[key] // common for key in keys), rows)

    @classmethod
    def by_key(cls, keys: Floats | Ints) -> "Rankings":
        """One ranking, smallest key first, with equal keys in one tier."""
        tier = dense_ranks(keys)
        return cls((1,), offsets(np.bincount(tier))[tier][None, :].astype(np.int32))

    def in_tiers(self, tier: Ints) -> "Rankings":
        """The priority in which a lower `tier[agent]` comes first, and this one breaks the ties."""
        rows = [Rankings.by_key(pair_keys(tier, row)).ahead[0] for row in self.ahead]
        return Rankings.canonical(self.weights, rows)

    @cached_property
    def total(self) -> int:
        """The sum of the weights."""
        return sum(self.weights)

    @cached_property
    def weight_array(self) -> Ints:
        """The weights as an array, in a type in which sums over all ranks cannot overflow."""
        return integers(self.weights, 2 * self.total * (self.ahead.shape[1] + 1))

    @cached_property
    def tier_size(self) -> Ints:
        """[ranking, agent]: how many agents share her tier, herself included."""
        return np.array([np.bincount(row)[row] for row in self.ahead], dtype=np.int32)

    @cached_property
    def is_strict(self) -> bool:
        """Whether every tier holds just one agent."""
        # Every tier of two or more lowers the sum of a row.
        count = self.ahead.shape[1]
        return bool((self.ahead.sum(axis=1, dtype=np.int64) == count * (count - 1) // 2).all())


@dataclass(frozen=True, order=True)
class Distribution:
    """normal(mean, sd), uniform(low, high), exponential(mean), lognormal(mu, sigma), constant."""

    family: Literal["normal", "uniform", "exponential", "lognormal", "constant"]
    first: float
    second: float = 0.0


@dataclass(frozen=True)
class Bias:
    """A random amount that multiplies, or is added to, the true scores of one group."""

    multiplicative: bool
    distribution: Distribution


@dataclass(frozen=True)
class Sample:
    """Names one reproducible set of random orders."""

    samples: int
    seed: int


@dataclass(frozen=True, eq=False)
class ScoreModel:
    """observed = true × (multiplicative biases) + (additive biases) + noise."""

    sample: Sample
    highest_is_best: bool = True
    noise: Distribution | None = None
    prior: Distribution | None = None
    biases: Mapping[str, Bias] = field(default_factory=dict)
    # How it is sampled, which no instance states: see priority/arithmetic.py.
    version: int = 2
    # Version 1 brings its own rounding of the (mean, sd) of a sum of normals.
    sum_of_normals: Callable[[list[Distribution]], tuple[float, float]] | None = None
    tier: Ints | None = None  # [agent]: see `in_tiers`. No instance states it

    def in_tiers(self, tier: Ints) -> "ScoreModel":
        """The priority in which a lower `tier[agent]` comes first, and scores break the ties."""
        return replace(self, tier=tier)
