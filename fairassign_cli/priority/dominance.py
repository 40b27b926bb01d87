"""Who dominates whom, and the layers that follow from it. Every test is in integers."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    even_batches,
    pair_keys,
    ranges,
    row_numbers,
    split_keys,
)
from fairassign_cli.parallel import in_threads
from fairassign_cli.priority.ranks import QUANTILES, RankDistributions

_MOST_CHAINS = 32  # past this a table of types × chains costs more than it saves
# Most pairs that cross do so in a tail, so these quantiles are compared first.
_TELLING = [0, QUANTILES, 1, QUANTILES - 1, *range(4, QUANTILES, 6)]
_BLOCK = 64, 1024  # the fewest and the most types that look for their fronts together
_FEW = 10_000  # types, for which threads cost more than they save
_MOST_PAIRS = 2**22  # of a block with one front


class Dominance:
    """One agent dominates another if she is at least as likely to be in every top k."""

    def __init__(self, ranks: RankDistributions) -> None:
        self._ranks = ranks
        chains = ranks.chains
        self._chains = chains if chains is not None and len(chains) <= _MOST_CHAINS + 1 else None

    def holds(self, agents: Ints, others: Ints) -> Flags:
        """Does each agent dominate the other? Equal distributions dominate each other."""
        first, second = self._ranks.type_of[agents], self._ranks.type_of[others]
        mean_place = self._ranks.mean_place
        result = first == second
        open_pairs = ~result & (mean_place[first] <= mean_place[second])
        if self._chains is not None:
            chain = row_numbers(np.diff(self._chains))[first]
            result |= first <= self._last_above[chain, second]
            open_pairs &= mean_place[first] == mean_place[second]
        result[open_pairs] = self._compare(first[open_pairs], second[open_pairs])
        return result

    @cached_property
    def layers(self) -> Ints:
        """[agent]: 0 if nobody strictly dominates her, else one more than the deepest who does."""
        by_type = self._sort_into_fronts() if self._chains is None else self._follow_chains()
        return np.asarray(by_type)[self._ranks.type_of]

    @cached_property
    def _telling(self) -> Ints:
        return np.ascontiguousarray(self._ranks.quantiles[:, _TELLING].T)

    def _compare(self, first: Ints, second: Ints) -> Flags:
        """Does each type dominate the other?"""
        result = np.zeros(len(first), dtype=bool)
        pairs = np.arange(len(first))
        for column in self._telling:
            pairs = pairs[column.take(first[pairs]) <= column.take(second[pairs])]
        result[pairs] = self._compare_closely(first[pairs], second[pairs])
        return result

    def _compare_closely(self, first: Ints, second: Ints) -> Flags:
        """Settle pairs of types by their quantiles where those suffice, and in full otherwise."""
        result, quantiles = np.zeros(len(first), dtype=bool), self._ranks.quantiles
        for some in even_batches(len(first), QUANTILES, 2**17):
            own, other = quantiles.take(first[some], axis=0), quantiles.take(second[some], axis=0)
            possible = np.flatnonzero((own <= other).all(axis=1))
            is_sure = (own[possible, 1:] <= other[possible, :-1]).all(axis=1)
            result[some.start + possible[is_sure]] = True
            if len(close := some.start + possible[~is_sure]):
                keys = pair_keys(first[close], second[close])
                keys, copies = np.unique(keys, return_inverse=True)
                result[close] = self._ranks.dominates(*split_keys(keys))[copies]
        return result

    @cached_property
    def _last_above(self) -> Ints:
        """[chain, type]: the chain's last type that strictly dominates the type, or -1."""
        assert self._chains is not None
        mean_place, _ = self._ranks.mean_place, self._telling  # before the threads share them

        def search(chain: tuple[int, int]) -> Ints:
            begin, end = chain
            # Only a better mean rank can dominate strictly, and within a chain it does.
            high = begin + np.searchsorted(mean_place[begin:end], mean_place)
            low = np.full_like(high, begin)
            low[begin:end] = high[begin:end]
            while len(types := np.flatnonzero(low < high)):
                middle = (low[types] + high[types]) // 2
                above = self._compare(middle, types)
                low[types[above]] = middle[above] + 1
                high[types[~above]] = middle[~above]
            return np.where(low > begin, low - 1, -1)

        chains = pairwise(self._chains.tolist())
        return np.array(
            in_threads(search, chains) if len(mean_place) > _FEW else [*map(search, chains)]
        )

    def _follow_chains(self) -> list[int]:
        by_mean = np.argsort(self._ranks.mean_place, kind="stable")
        layer = [-1] * (len(by_mean) + 1)  # the extra one answers for "nobody above"
        for rank_type, above in zip(
            by_mean.tolist(), self._last_above.T[by_mean].tolist(), strict=True
        ):
            layer[rank_type] = 1 + max(map(layer.__getitem__, above))
        return layer[:-1]

    def _sort_into_fronts(self) -> Ints:
        """A non-dominated sort, a block of types at a time, in order of mean rank."""
        waiting = np.argsort(self._ranks.mean_place, kind="stable")
        layer = np.empty_like(waiting)
        fronts: list[Ints] = []
        widest = 1
        while len(waiting):
            progress.report("Finding layers", (placed := len(layer) - len(waiting)) / len(layer))
            # In a block of about one front's size, few dominate each other.
            size = min(int(np.clip(placed // (len(fronts) + 1), *_BLOCK)), _MOST_PAIRS // widest)
            types, waiting = np.split(waiting, [max(1, size)])
            layer[types] = found = self._among_themselves(types, self._below(fronts, types))
            fronts += [types[:0]] * (found.max() + 1 - len(fronts))
            for front in set(found.tolist()):
                fronts[front] = np.concatenate((fronts[front], types[found == front]))
                widest = max(widest, len(fronts[front]))
        return layer

    def _below(self, fronts: list[Ints], types: Ints) -> Ints:
        """For each type, the first front in which nobody dominates it, by a binary search."""
        low, high, reach = np.zeros_like(types), np.full_like(types, len(fronts)), 1
        while len(searching := np.flatnonzero(low < high)):
            # The layer is usually among the last, so look there first.
            probe = np.maximum(high - reach, (low + high) // 2)
            pairs = []
            for front in set(probe[searching].tolist()):
                some = searching[probe[searching] == front]
                lower, upper = self._candidates(types[some], fronts[front])
                pairs.append((some[lower], fronts[front][upper]))
            is_below = self._any_dominates(types, *map(np.concatenate, zip(*pairs, strict=True)))
            high[searching] = np.where(is_below, high, probe)[searching]
            low[is_below], reach = probe[is_below] + 1, min(2 * reach, len(fronts))
        return low

    def _among_themselves(self, types: Ints, layer: Ints) -> Ints:
        """Move each type of a block below those of the block that dominate it."""
        lower, upper = self._candidates(types, types)
        is_below = np.zeros((len(types), len(types)), dtype=bool)
        is_below[lower, upper] = self._compare_closely(types[upper], types[lower])
        for one in np.flatnonzero(is_below.any(axis=1)).tolist():
            layer[one] = max(layer[one], layer[is_below[one]].max() + 1)
        return layer

    def _candidates(self, lower: Ints, upper: Ints) -> tuple[Ints, Ints]:
        """Pairs of places in the two, where the means and telling quantiles allow dominance."""
        mean_place = self._ranks.mean_place
        own, other = self._telling.take(upper, axis=1), self._telling.take(lower, axis=1)
        allowed = (own[:, None, :] <= other[:, :, None]).all(axis=0)
        rows, columns = np.divmod(np.flatnonzero(allowed), len(upper))
        is_strict = mean_place.take(upper.take(columns)) < mean_place.take(lower.take(rows))
        return rows[is_strict], columns[is_strict]

    def _any_dominates(self, types: Ints, place: Ints, candidate: Ints) -> Flags:
        """For each type, whether any of its candidates does. They stand together, best first."""
        result = np.zeros(len(types), dtype=bool)
        start = np.flatnonzero(np.diff(place, prepend=-1))
        end, count = np.append(start[1:], len(place))[: len(start)], 4
        # One is enough, and the first few nearly always hold it.
        while len(start):
            pairs = ranges(start, np.minimum(count, end - start))
            holds = self._compare_closely(candidate[pairs], types[place[pairs]])
            result[place[pairs[holds]]] = True
            is_open = ~result[place[start]] & (start + count < end)
            start, end, count = start[is_open] + count, end[is_open], 3 * count
        return result
