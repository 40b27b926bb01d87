"""Who dominates whom, and the layers that follow from it. Every test is in integers."""

from functools import cached_property

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Flags, Ints, even_batches, row_numbers
from fairassign_cli.priority.ranks import QUANTILES, RankDistributions

_MOST_CHAINS = 32  # past this a table of types × chains costs more than it saves
# Most pairs that cross do so in a tail, so these quantiles are compared first.
_TELLING = [0, QUANTILES, 1, QUANTILES - 1, *range(4, QUANTILES, 6)]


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
        return np.array(by_type)[self._ranks.type_of]

    @cached_property
    def _telling(self) -> Ints:
        return np.ascontiguousarray(self._ranks.quantiles[:, _TELLING].T)

    def _compare(self, first: Ints, second: Ints) -> Flags:
        """Settle pairs of types by their quantiles where those suffice, and in full otherwise."""
        result = np.zeros(len(first), dtype=bool)
        pairs = np.arange(len(first))
        for column in self._telling:
            pairs = pairs[column[first[pairs]] <= column[second[pairs]]]
        for some in even_batches(len(pairs), QUANTILES, 2**20):
            possible, sure = self._screen(first[pairs[some]], second[pairs[some]])
            result[pairs[some][sure]] = True
            if len(close := pairs[some][possible & ~sure]):
                keys, copies = np.unique(first[close] << 32 | second[close], return_inverse=True)
                result[close] = self._ranks.dominates(keys >> 32, keys & 0xFFFFFFFF)[copies]
        return result

    def _screen(self, first: Ints, second: Ints | int) -> tuple[Flags, Flags]:
        """Where the quantiles allow dominance, and where they prove it."""
        own, other = (self._ranks.quantiles.take(types, axis=0) for types in (first, second))
        possible: Flags = np.asarray((own <= other).all(axis=1))
        return possible, np.asarray((own[:, 1:] <= other[..., :-1]).all(axis=1))

    @cached_property
    def _last_above(self) -> Ints:
        """[chain, type]: the chain's last type that strictly dominates the type, or -1."""
        assert self._chains is not None
        mean_place = self._ranks.mean_place
        table = np.empty((len(self._chains) - 1, len(mean_place)), dtype=np.int64)
        for chain, (begin, end) in enumerate(zip(self._chains, self._chains[1:], strict=False)):
            # Only a better mean rank can dominate strictly, and within a chain it does.
            high = begin + np.searchsorted(mean_place[begin:end], mean_place)
            low = np.full_like(high, begin)
            low[begin:end] = high[begin:end]
            while len(types := np.flatnonzero(low < high)):
                middle = (low[types] + high[types]) // 2
                above = self._compare(middle, types)
                low[types[above]] = middle[above] + 1
                high[types[~above]] = middle[~above]
            table[chain] = np.where(low > begin, low - 1, -1)
        return table

    def _follow_chains(self) -> list[int]:
        by_mean = np.argsort(self._ranks.mean_place, kind="stable")
        layer = [-1] * (len(by_mean) + 1)  # the extra one answers for "nobody above"
        for rank_type, above in zip(
            by_mean.tolist(), self._last_above.T[by_mean].tolist(), strict=True
        ):
            layer[rank_type] = 1 + max(map(layer.__getitem__, above))
        return layer[:-1]

    def _sort_into_fronts(self) -> list[int]:
        """A non-dominated sort in order of mean rank, with a search over the fronts so far."""
        mean_place = self._ranks.mean_place
        # A front holds, for each member, the telling quantiles, mean_place + 1 and the type.
        columns = np.vstack((self._telling, mean_place + 1, np.arange(len(mean_place)))).astype(
            np.int32
        )
        fronts: list[Ints] = []
        sizes: list[int] = []
        layer = [0] * len(mean_place)
        for done, rank_type in enumerate(np.argsort(mean_place, kind="stable").tolist()):
            progress.report("Finding layers", done / len(mean_place))
            bound = columns[:-1, rank_type, None].copy()
            bound[-1] -= 1
            low, high, reach = 0, len(fronts), 1
            while low < high:
                # Her layer is usually among the last, so look there first.
                probe = max(high - reach, (low + high) // 2)
                front = fronts[probe][:, : sizes[probe]]
                if self._any_dominates(front[-1, (front[:-1] <= bound).all(axis=0)], rank_type):
                    low = probe + 1
                else:
                    high, reach = probe, 2 * reach
            if low == len(fronts):
                fronts.append(np.empty((len(columns), 1), dtype=np.int32))
                sizes.append(0)
            elif sizes[low] == fronts[low].shape[1]:
                fronts[low] = np.hstack((fronts[low], fronts[low]))
            fronts[low][:, sizes[low]] = columns[:, rank_type]
            sizes[low] += 1
            layer[rank_type] = low
        return layer

    def _any_dominates(self, candidates: Ints, rank_type: int) -> bool:
        if not len(candidates):
            return False
        possible, sure = self._screen(candidates, rank_type)
        if sure.any():
            return True
        close = candidates[possible]
        # One is enough, and the first few nearly always hold it.
        return any(
            self._ranks.dominates(some, np.full(len(some), rank_type)).any()
            for some in (close[:2], close[2:])
            if len(some)
        )
