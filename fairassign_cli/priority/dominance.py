"""Who dominates whom, and the layers that follow from it. Every test is in integers."""

from functools import cached_property

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Flags, Ints, even_batches, row_numbers
from fairassign_cli.priority.standing import QUANTILES, Standing

_MOST_CHAINS = 32  # past this a table of kinds × chains costs more than it saves
# Most pairs that cross do so in a tail, so these quantiles are compared first.
_TELLING = [0, QUANTILES, 1, QUANTILES - 1]


class Dominance:
    """One agent dominates another if she is at least as likely to be in every top k."""

    def __init__(self, standing: Standing) -> None:
        self._standing = standing
        chains = standing.chains
        self._chains = chains if chains is not None and len(chains) <= _MOST_CHAINS + 1 else None

    def holds(self, agents: Ints, others: Ints) -> Flags:
        """Does each agent dominate the other? Equal distributions dominate each other."""
        first, second = self._standing.kind[agents], self._standing.kind[others]
        level = self._standing.level
        result = first == second
        open_pairs = ~result & (level[first] <= level[second])
        if self._chains is not None:
            chain = row_numbers(np.diff(self._chains))[first]
            result |= first <= self._last_above[chain, second]
            open_pairs &= level[first] == level[second]
        result[open_pairs] = self._compare(first[open_pairs], second[open_pairs])
        return result

    @cached_property
    def layers(self) -> Ints:
        """[agent]: 0 if nobody strictly dominates her, else one more than the deepest who does."""
        by_kind = self._sort_into_fronts() if self._chains is None else self._follow_chains()
        return np.array(by_kind)[self._standing.kind]

    @cached_property
    def _telling(self) -> Ints:
        return np.ascontiguousarray(self._standing.quantiles[:, _TELLING].T)

    def _compare(self, first: Ints, second: Ints) -> Flags:
        """Settle pairs of kinds by their quantiles where those suffice, and in full otherwise."""
        result = np.zeros(len(first), dtype=bool)
        pairs = np.arange(len(first))
        for column in self._telling:
            pairs = pairs[column[first[pairs]] <= column[second[pairs]]]
        for some in even_batches(len(pairs), QUANTILES, 2**20):
            possible, sure = self._screen(first[pairs[some]], second[pairs[some]])
            result[pairs[some][sure]] = True
            if len(close := pairs[some][possible & ~sure]):
                keys, copies = np.unique(first[close] << 32 | second[close], return_inverse=True)
                result[close] = self._standing.dominates(keys >> 32, keys & 0xFFFFFFFF)[copies]
        return result

    def _screen(self, first: Ints, second: Ints | int) -> tuple[Flags, Flags]:
        """Where the quantiles allow dominance, and where they prove it."""
        own, other = self._standing.quantiles[first], self._standing.quantiles[second]
        possible: Flags = np.asarray((own <= other).all(axis=1))
        return possible, np.asarray((own[:, 1:] <= other[..., :-1]).all(axis=1))

    @cached_property
    def _last_above(self) -> Ints:
        """[chain, kind]: the chain's last kind that strictly dominates the kind, or -1."""
        assert self._chains is not None
        level = self._standing.level
        table = np.empty((len(self._chains) - 1, len(level)), dtype=np.int64)
        for chain, (begin, end) in enumerate(zip(self._chains, self._chains[1:], strict=False)):
            # Only a better mean rank can dominate strictly, and within a chain it does.
            high = begin + np.searchsorted(level[begin:end], level)
            low = np.full_like(high, begin)
            low[begin:end] = high[begin:end]
            while len(kinds := np.flatnonzero(low < high)):
                middle = (low[kinds] + high[kinds]) // 2
                above = self._compare(middle, kinds)
                low[kinds[above]] = middle[above] + 1
                high[kinds[~above]] = middle[~above]
            table[chain] = np.where(low > begin, low - 1, -1)
        return table

    def _follow_chains(self) -> list[int]:
        by_mean = np.argsort(self._standing.level, kind="stable")
        layer = [-1] * (len(by_mean) + 1)  # the extra one answers for "nobody above"
        for kind, above in zip(by_mean.tolist(), self._last_above.T[by_mean].tolist(), strict=True):
            layer[kind] = 1 + max(map(layer.__getitem__, above))
        return layer[:-1]

    def _sort_into_fronts(self) -> list[int]:
        """A non-dominated sort in order of mean rank, with a search over the fronts so far."""
        level = self._standing.level
        # A front holds, for each member, the telling quantiles, level + 1 and the kind.
        columns = np.vstack((self._telling, level + 1, np.arange(len(level)))).astype(np.int32)
        fronts: list[Ints] = []
        sizes: list[int] = []
        layer = [0] * len(level)
        for done, kind in enumerate(np.argsort(level, kind="stable").tolist()):
            progress.report("Finding layers", done / len(level))
            bound = columns[:-1, kind, None].copy()
            bound[-1] -= 1
            low, high, reach = 0, len(fronts), 1
            while low < high:
                # Her layer is usually among the last, so look there first.
                probe = max(high - reach, (low + high) // 2)
                front = fronts[probe][:, : sizes[probe]]
                if self._any_dominates(front[-1, (front[:-1] <= bound).all(axis=0)], kind):
                    low = probe + 1
                else:
                    high, reach = probe, 2 * reach
            if low == len(fronts):
                fronts.append(np.empty((len(columns), 1), dtype=np.int32))
                sizes.append(0)
            elif sizes[low] == fronts[low].shape[1]:
                fronts[low] = np.hstack((fronts[low], fronts[low]))
            fronts[low][:, sizes[low]] = columns[:, kind]
            sizes[low] += 1
            layer[kind] = low
        return layer

    def _any_dominates(self, candidates: Ints, kind: int) -> bool:
        if not len(candidates):
            return False
        possible, sure = self._screen(candidates, kind)
        if sure.any():
            return True
        close = candidates[possible]
        # One is enough, and the first few nearly always hold it.
        return any(
            self._standing.dominates(some, np.full(len(some), kind)).any()
            for some in (close[:2], close[2:])
            if len(some)
        )
