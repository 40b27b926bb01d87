"""Each agent's distribution over ranks, in integers and without an agents × ranks table.

Agents who are known to share a distribution form one *type*. Ranks count from 0.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import NamedTuple

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    dense_ranks,
    even_batches,
    grouped,
    integers,
    offsets,
    pair_keys,
    ranges,
    run_starts,
    sort_rows,
    split_keys,
    transposed,
)
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.parallel import in_threads

QUANTILES = 32
_BATCH = 2**20
_ROUGH_TOTAL = 2**61


@dataclass(frozen=True, eq=False)
class RankIntervals:
    """The same distributions seen by rank.

    Interval s gives `weight[s] / total` to each of its members, evenly over the ranks from `low[s]`
    up to `high[s]`. Intervals are sorted by `low`. A member is an agent, or past the last agent a
    type of several agents, who share what it receives.
    """

    low: Ints
    high: Ints
    weight: Ints
    total: int
    start: Ints  # [span]: its first member, with one more at the end
    member: Ints
    shared_type: Ints | None = None  # [agent]: its number, or -1 if she is alone in hers


class RankDistributions(ABC):
    """For each type of agent, the probability of each rank. Every answer is exact."""

    type_of: Ints  # [agent]
    # Offsets of runs of types in which each dominates the next, where such runs are known.
    chains: Ints | None

    @property
    @abstractmethod
    def mean_place(self) -> Ints:
        """[type]: its place among the distinct mean ranks, best first."""

    @property
    @abstractmethod
    def quantiles(self) -> Ints:
        """[type, q]: the first rank at which it reaches q / QUANTILES; for q = 0, its best rank."""

    @abstractmethod
    def dominates(self, first: Ints, second: Ints) -> Flags:
        """Compare pairs of types at every rank."""

    @abstractmethod
    def within(self, types: Ints, places: Ints) -> tuple[Ints, Ints | int]:
        """The probability of standing among the first `places`: numerators and denominators."""

    @abstractmethod
    def intervals(self) -> RankIntervals:
        """The same distributions by rank, which is how UTE's schedule reads them."""


class EqualRanks(RankDistributions):
    """Each type has a list of equally likely ranks: a row for each of its agents."""

    def __init__(self, rows: Ints, rank_type: Ints, chains: Ints | None = None) -> None:
        """Take one sorted row per agent, with the rows in order of type."""
        self.type_of, self.chains = rank_type, chains
        self._agents, self._width = rows.shape
        self._ranks = rows.ravel()
        self._size = np.bincount(rank_type)
        self._start = offsets(self._size) * self._width
        for shared in np.flatnonzero(self._size > 1):
            self._ranks[self._start[shared] : self._start[shared + 1]].sort()

    @cached_property
    def mean_place(self) -> Ints:
        """[type]: its place among the distinct means of the lists, best first."""
        row_sums = self._ranks.reshape(self._agents, -1).sum(axis=1, dtype=np.int64)
        sums = np.add.reduceat(row_sums, self._start[:-1] // self._width)
        whole, rest = np.divmod(sums, self._size)
        # Distinct fractions with such small denominators are distinct floats.
        return dense_ranks(dense_ranks(whole) * len(sums) + dense_ranks(rest / self._size))

    @cached_property
    def quantiles(self) -> Ints:
        """[type, q]: the rank that stands q / QUANTILES of the way along its list."""
        result = np.empty((len(self._size), QUANTILES + 1), dtype=self._ranks.dtype)
        lengths, kind = np.unique(np.diff(self._start), return_inverse=True)
        steps = np.maximum(lengths[:, None] * np.arange(QUANTILES + 1) - 1, 0) // QUANTILES
        for some in even_batches(len(result), QUANTILES, _BATCH // 16):
            result[some] = self._ranks.take(
                self._start[some, None] + steps.take(kind[some], axis=0)
            )
        return result

    def dominates(self, first: Ints, second: Ints) -> Flags:
        """Whether each first type's sorted list is nowhere worse than the second's."""
        result = np.empty(len(first), dtype=bool)
        shapes = dense_ranks(self._size[first] * (self._agents + 1) + self._size[second])
        by_shape, start = grouped(shapes, shapes.max() + 1)
        for pairs in np.split(by_shape, start[1:-1]):
            own, other = (self._size[types[pairs[0]]] * self._width for types in (first, second))
            # Each of the second's ranks faces the worst of the first's that shares its quantile.
            facing = (np.arange(1, other + 1) * own - 1) // other if own != other else slice(None)
            for some in even_batches(len(pairs), own + other, _BATCH // 8):
                mine = self._lists(first[pairs[some]], own)[:, facing]
                result[pairs[some]] = (mine <= self._lists(second[pairs[some]], other)).all(axis=1)
        return result

    def _lists(self, types: Ints, length: int) -> Ints:
        return np.lib.stride_tricks.sliding_window_view(self._ranks, length)[self._start[types]]

    def within(self, types: Ints, places: Ints) -> tuple[Ints, Ints]:
        """How many of each type's ranks are among the first `places`, and out of how many."""
        start, length = self._start.take(types), self._size.take(types) * self._width
        last, end = start - 1, start + length - 1  # the last that is among them, by a bisection
        for digit in reversed(range(int(length.max(initial=0)).bit_length())):
            further = np.minimum(last + (1 << digit), end)
            np.putmask(last, self._ranks.take(further) < places, further)
        return last + 1 - start, length

    def intervals(self) -> RankIntervals:
        """One interval for each rank, whose members are those who stand there in some ranking."""
        is_shared = self._size > 1
        shared_type = np.where(is_shared, is_shared.cumsum() - 1, -1)[self.type_of]
        members = np.where(shared_type < 0, np.arange(self._agents), self._agents + shared_type)
        owners = members[np.argsort(self.type_of)].astype(np.int32)
        rank = np.arange(self._agents + 1)
        return RankIntervals(
            low=rank[:-1],
            high=rank[1:],
            weight=np.ones(self._agents, dtype=np.int64),
            total=self._width,
            start=rank * self._width,  # every rank occurs once in each ranking
            member=_by_rank(self._ranks.reshape(self._agents, -1), owners),
            shared_type=shared_type if is_shared.any() else None,
        )


def _by_rank(rows: Ints, owners: Ints) -> Ints:
    """The owner of each entry of the rows, rank after rank. Every rank occurs equally often.

    It is a counting sort, whose entries are first put in order a few rows at a time: 32 bits then
    hold an entry's rank and row, and sort within the processor's cache. Half of the rows fill each
    rank's stretch from its start, while the other half fill it from its end.
    """
    agents, width = rows.shape
    row_bits = min(32 - agents.bit_length(), (_BATCH // 8 // width).bit_length())
    blocks, result = list(even_batches(agents, 1, 1 << row_bits)), np.empty(rows.size, owners.dtype)

    def fill(from_end: bool) -> None:
        edge = (np.arange(agents) + from_end) * width  # [rank]: how far it is filled
        for some in blocks[len(blocks) // 2 :][::-1] if from_end else blocks[: len(blocks) // 2]:
            keys = rows[some].astype(np.uint32) << row_bits
            keys |= np.arange(len(keys), dtype=np.uint32)[:, None]
            keys = keys.ravel()
            keys.sort()
            ranks = keys >> row_bits
            first = np.flatnonzero(run_starts(ranks))
            ranks, counts = ranks[first], np.diff(first, append=len(keys))
            begin = edge[ranks] - counts * from_end
            edge[ranks] = begin + counts * (not from_end)
            result[ranges(begin, counts)] = owners[some].take(keys & ((1 << row_bits) - 1))

    in_threads(fill, (True, False)[: len(blocks)])
    return result


class _Slopes(NamedTuple):
    of_kind: Ints  # the probability of each position in such a tier
    total: int  # which is out of this


class TieredRanks(RankDistributions):
    """In each weighted ranking a type is spread evenly over the positions of its tier.

    With many sizes of tier the common denominator has hundreds of digits. So each question is
    first put to *rough* slopes, rounded down to machine integers, and is put to the exact ones only
    where that rounding could change the answer.
    """

    def __init__(self, rankings: Rankings) -> None:
        self._rankings = rankings
        agents = rankings.ahead.shape[1]
        self.type_of = np.zeros(agents, dtype=np.int64)
        for ahead in rankings.ahead:
            if self.type_of.max() < agents - 1:
                self.type_of = dense_ranks(self.type_of * agents + ahead)
        example = np.unique(self.type_of, return_index=True)[1]
        self.chains = np.array([0, len(example)]) if len(rankings.weights) == 1 else None
        self._low = rankings.ahead[:, example].T.astype(np.int64, order="C")
        self._high = np.add(self._low, rankings.tier_size[:, example].T, order="C")
        # A kind of tier is a ranking and a size. All its positions are equally likely.
        keys = pair_keys(self._high - self._low, np.arange(len(rankings.weights)))
        kinds, kind = np.unique(keys, return_inverse=True)
        sizes, of_kind = (half.tolist() for half in split_keys(kinds))
        self._kind = kind.reshape(keys.shape)
        weights = (rankings.weights[ranking] for ranking in of_kind)
        common = lcm(*set(sizes))
        total = rankings.total * common
        slopes = [weight * (common // size) for weight, size in zip(weights, sizes, strict=True)]
        self._exact = self._rough = _Slopes(integers(slopes, 2 * total), total)
        self._slack = 0  # a running sum of rough slopes is too small by no more than this
        if total > _ROUGH_TOTAL:
            rough = np.array([slope * _ROUGH_TOTAL // total for slope in slopes])
            self._rough, self._slack = _Slopes(rough, _ROUGH_TOTAL), rankings.ahead.size

    @cached_property
    def mean_place(self) -> Ints:
        """[type]: its place by the weighted mean of the middles of its tiers, best first."""
        return dense_ranks(((self._low + self._high) * self._rankings.weight_array).sum(axis=1))

    @cached_property
    def quantiles(self) -> Ints:
        """[type, q]: the first rank by which its tiers have given it q / QUANTILES."""
        result = np.empty((len(self._low), QUANTILES + 1), dtype=np.int32)
        result[:, 0], result[:, -1] = self._low.min(axis=1), self._high.max(axis=1) - 1
        for some in even_batches(len(result), self._low.shape[1] + QUANTILES, _BATCH // 16):
            types = np.arange(some.start, some.stop)
            result[types, 1:-1], missing = self._inner_quantiles(types, self._rough)
            if len(close := types[(missing <= self._slack).any(axis=1)]):
                result[close, 1:-1] = self._inner_quantiles(close, self._exact)[0]
        return result

    def _inner_quantiles(self, types: Ints, slopes: _Slopes) -> tuple[Ints, Ints]:
        """[type, q]: the rank, and how much of the quantile is still missing just before it."""
        corners, slope, sums = _curves(
            self._low[types], self._high[types], slopes.of_kind[self._kind[types]]
        )
        steps = range(1, QUANTILES)
        targets = np.array([-(-q * slopes.total // QUANTILES) for q in steps], dtype=sums.dtype)
        # Count each row's corners below each target, to find the last of them.
        rows = np.arange(len(types))[:, None]
        reached = np.searchsorted(targets, sums, side="right") + QUANTILES * rows
        counts = np.bincount(reached.ravel(), minlength=QUANTILES * len(types))
        at = counts.cumsum().reshape(-1, QUANTILES)[:, :-1] - 1
        rest, slope = targets - sums.take(at) - 1, slope.take(at)
        return corners.take(at) + rest // slope, rest % slope + 1

    def dominates(self, first: Ints, second: Ints) -> Flags:
        """Whether each first type is at least as likely as the second to be in every top k."""
        result = np.empty(len(first), dtype=bool)
        for some in even_batches(len(first), 4 * self._low.shape[1], _BATCH // 16):
            result[some] = self._never_behind(np.array((first[some], second[some])).T)
        return result

    def _never_behind(self, pairs: Ints) -> Flags:
        """Compare two running sums at their corners, between which both are straight."""
        slope = self._rough.of_kind.take(self._kind.take(pairs, axis=0))
        slope[:, 1] *= -1
        tiers = self._low.take(pairs, axis=0), self._high.take(pairs, axis=0), slope
        corners, _, lead = _curves(*(part.reshape(len(pairs), -1) for part in tiers))
        result = lead.min(axis=1) >= -self._slack
        if result.any():
            # At the first corner both are 0, and at the last both are 1.
            is_inner = (corners > corners[:, :1]) & (corners < corners[:, -1:])
            pair, corner = np.nonzero((lead < self._slack) & is_inner & result[:, None])
            if len(pair):
                exact, _ = self.within(pairs[pair].ravel(), corners[pair, corner].repeat(2))
                result[pair[exact[::2] < exact[1::2]]] = False
        return result

    def within(self, types: Ints, places: Ints) -> tuple[Ints, int]:
        """Each type's probability of the first `places`, as numerators over one denominator."""
        slopes, total = self._exact
        result = np.zeros(len(types), dtype=slopes.dtype)
        for some in even_batches(len(types), self._low.shape[1], _BATCH // 16):
            low, high = self._low[types[some]], self._high[types[some]]
            covered = np.minimum(np.maximum(places[some, None], low), high) - low
            result[some] = (covered * slopes[self._kind[types[some]]]).sum(axis=1)
        return result, total

    def intervals(self) -> RankIntervals:
        """One interval for each tier of each ranking."""
        rankings = self._rankings
        agents = rankings.ahead.shape[1]
        by_low, _ = grouped(rankings.ahead.ravel(), agents)
        ranking, low = by_low // agents, rankings.ahead.ravel()[by_low].astype(np.int64)
        first = np.flatnonzero(run_starts(low, ranking))
        start = np.append(first, len(by_low))
        return RankIntervals(
            low=low[first],
            high=low[first] + np.diff(start),
            weight=rankings.weight_array[ranking[first]],
            total=rankings.total,
            start=start,
            member=by_low % agents,
        )


def _curves(low: Ints, high: Ints, slope: Ints) -> tuple[Ints, Ints, Ints]:
    """The corners of each row's running sum, the slope after each, and the sum at each."""
    corners = np.concatenate((low, high), axis=1)
    order = corners.argsort(axis=1) + corners.shape[1] * np.arange(len(corners))[:, None]
    corners = corners.take(order)
    slopes = np.concatenate((slope, -slope), axis=1).take(order).cumsum(axis=1)
    sums = np.zeros_like(slopes)
    sums[:, 1:] = (slopes[:, :-1] * (corners[:, 1:] - corners[:, :-1])).cumsum(axis=1)
    return corners, slopes, sums


def rank_distributions(rankings: Rankings) -> RankDistributions:
    """The agents' distributions over ranks, in whichever form is quicker for these rankings."""
    count, agents = rankings.ahead.shape
    if rankings.is_strict and count > 1 and rankings.total <= 2 * count:
        ahead = rankings.ahead
        rows = transposed(
            ahead.repeat(rankings.weights, axis=0) if rankings.total > count else ahead
        )
        sort_rows(rows)
        return EqualRanks(rows, np.arange(agents))
    return TieredRanks(rankings)
