"""Random numbers that are the same on every NumPy version.

NumPy keeps only PCG64's raw bits stable, so every distribution is derived from them here.
Receipts rest on these streams: what they yield must never change.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from fairassign_cli.model.arrays import Floats, Ints
from fairassign_cli.model.beliefs import Distribution
from fairassign_cli.parallel import in_threads
from fairassign_cli.priority.arithmetic import NATIVE, Arithmetic

_MOST_AHEAD = 16  # batches that are sorted together; it affects only the speed


class Stream:
    def __init__(self, *seed: int, arithmetic: Arithmetic = NATIVE) -> None:
        self._exp, self._log = arithmetic.exp, arithmetic.log
        self._bits = np.random.PCG64(list(seed))

    def uniform(self, *shape: int) -> Floats:
        """Strictly between 0 and 1."""
        raw = self._bits.random_raw(shape)
        raw >>= np.uint64(12)
        return (raw.view(np.int64) + 0.5) * 2.0**-52

    def normal(self, *shape: int) -> Floats:
        """Standard normal, by Marsaglia's polar method."""
        count = int(np.prod(shape))
        found = [np.empty(0)]
        while (missing := count - sum(map(len, found))) > 0:
            x, y = 2 * self.uniform(2, missing * 2 // 3 + 8) - 1
            square = x * x + y * y
            inside = np.flatnonzero(square < 1)
            square = square[inside]
            stretch = np.sqrt(-2 * self._log(square) / square)
            found += [x[inside] * stretch, y[inside] * stretch]
        return np.concatenate(found)[:count].reshape(shape)

    def sample(self, distribution: Distribution, *shape: int) -> Floats:
        first, second = distribution.first, distribution.second
        match distribution.family:
            case "normal":
                return first + second * self.normal(*shape)
            case "lognormal":
                return self._exp(first + second * self.normal(*shape))
            case "uniform":
                return first + (second - first) * self.uniform(*shape)
            case "exponential":
                return -first * self._log(self.uniform(*shape))
            case "constant":
                return np.full(shape, first)

    def order(self, keys: Floats) -> Ints:
        """Sort each row's indices by key, with equal keys in uniformly random order."""
        return self._untied(keys, *_sorted(keys))

    def orders(
        self, draw_keys: Callable[[slice], Floats], batches: Iterable[slice]
    ) -> Iterator[tuple[slice, Floats, Ints]]:
        """Each batch, the keys that are drawn for it from this stream, and their `order`.

        Several batches are drawn ahead and sorted at once. But equal keys take random numbers
        too, so after a batch that has any, the later ones are drawn again.
        """
        waiting, ahead = deque(batches), 1
        while waiting:
            drawn = [(draw_keys(some), self._bits.state) for some in islice(waiting, ahead)]
            results = in_threads(_sorted, (keys for keys, _ in drawn))
            for (keys, state), (order, tied) in zip(drawn, results, strict=True):
                self._bits.state = state
                yield waiting.popleft(), keys, self._untied(keys, order, tied)
                ahead = 1 if len(tied) else min(ahead + 1, _MOST_AHEAD)
                if len(tied):
                    break

    def _untied(self, keys: Floats, order: Ints, tied: Ints) -> Ints:
        if len(tied):
            order[tied] = np.lexsort((self.uniform(len(tied), keys.shape[1]), keys[tied]))
        return order


def _sorted(keys: Floats) -> tuple[Ints, Ints]:
    """Each row's `argsort`, and the rows that have equal keys.

    Rounded to 16 bits the keys sort in linear time, and that leaves a merge sort little to do.
    """
    row_start = keys.shape[1] * np.arange(len(keys))[:, None]
    with np.errstate(all="ignore"):  # keys that overflow or are all equal only leave it more
        above = keys - keys.min()
        rounded = (above * (0xFFFF / above.max())).astype(np.uint16)
    rough = np.argsort(rounded, axis=1, kind="stable")
    nearly = keys.take(rough + row_start)
    mended = np.argsort(nearly, axis=1, kind="stable") + row_start
    ordered = nearly.take(mended)
    return rough.take(mended), np.flatnonzero((ordered[:, 1:] == ordered[:, :-1]).any(axis=1))
