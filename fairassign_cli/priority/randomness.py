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

_BITS_OF_ONE = np.array(1.0).view(np.uint64)
_MOST_AHEAD = 16  # batches; it affects only the speed


class Stream:
    """The random numbers of one seed. Each call takes the next ones."""

    def __init__(self, *seed: int, arithmetic: Arithmetic = NATIVE) -> None:
        self._exp, self._log = arithmetic.exp, arithmetic.log
        self._bits = np.random.PCG64(list(seed))

    def uniform(self, *shape: int, columns: Ints | slice = slice(None)) -> Floats:
        """Strictly between 0 and 1. All are drawn, even if only some `columns` are wanted."""
        raw = self._bits.random_raw(shape)[..., columns]
        raw >>= np.uint64(12)
        raw |= _BITS_OF_ONE
        values = raw.view(float)  # 1 + raw / 2⁵²
        values -= 1 - 2.0**-53  # which rounds nothing
        return values

    def normal(self, *shape: int) -> Floats:
        """Standard normal, by Marsaglia's polar method."""
        count = int(np.prod(shape))
        found = [np.empty(0)]
        while (missing := count - sum(map(len, found))) > 0:
            x, y = points = self.uniform(2, missing * 2 // 3 + 8)
            points *= 2
            points -= 1
            square = x * x + y * y
            inside = np.flatnonzero(square < 1)
            square = square.take(inside)
            stretch = np.sqrt(-2 * self._log(square) / square)
            found += [x.take(inside) * stretch, y.take(inside) * stretch]
        return np.concatenate(found)[:count].reshape(shape)

    def sample(self, distribution: Distribution, *shape: int) -> Floats:
        """An array of independent values from the distribution."""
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
        return self._untied(keys, *_sorted(keys), None)

    def orders(
        self,
        draw_keys: Callable[[slice], Floats],
        batches: Iterable[slice],
        draw_lots: Callable[[int], Floats] | None = None,
    ) -> Iterator[tuple[slice, Floats, Ints]]:
        """Each batch, the keys that are drawn for it from this stream, and their `order`.

        Batches are drawn ahead while earlier ones are sorted. But equal keys take random numbers
        too, so after a batch that has any, the later ones are drawn again. `draw_lots` gives
        those numbers for so many rows, if they are not simply one for each key.
        """
        waiting, ahead = deque(batches), 1
        while waiting:
            drawn = ((draw_keys(some), self._bits.state) for some in islice(waiting, ahead))
            for keys, state, order, tied in in_threads(lambda one: one + _sorted(one[0]), drawn):
                self._bits.state = state
                yield waiting.popleft(), keys, self._untied(keys, order, tied, draw_lots)
                ahead = 1 if len(tied) else min(2 * ahead, _MOST_AHEAD)
                if len(tied):
                    break

    def _untied(
        self, keys: Floats, order: Ints, tied: Ints, draw_lots: Callable[[int], Floats] | None
    ) -> Ints:
        if len(tied):
            lots = draw_lots(len(tied)) if draw_lots else self.uniform(len(tied), keys.shape[1])
            order[tied] = np.lexsort((lots, keys[tied]))
        return order


def _sorted(keys: Floats) -> tuple[Ints, Ints]:
    """Each row's `argsort`, and the rows that have equal keys.

    Values sort several times quicker than indices. So each key becomes an integer in the same
    order, whose last bits give way to its index. Rows in which those bits mattered are re-sorted.
    """
    count = keys.shape[1]
    last_bits = (1 << count.bit_length()) - 1
    order = (keys + 0.0).view(np.int64)  # -0.0 becomes 0.0
    order ^= (order >> 63) & (2**63 - 1)  # the bits of negative floats count the other way
    order &= ~last_bits
    order |= np.arange(count)
    order.sort(axis=1)
    leading = order & ~last_bits
    order &= last_bits
    close = np.flatnonzero((leading[:, 1:] == leading[:, :-1]).any(axis=1))
    rough, row_start = order[close], count * np.arange(len(close))[:, None]
    nearly = keys.take(rough + count * close[:, None])
    fixed = np.argsort(nearly, axis=1, kind="stable") + row_start  # quick on what is nearly sorted
    order[close], ordered = rough.take(fixed), nearly.take(fixed)
    return order, close[(ordered[:, 1:] == ordered[:, :-1]).any(axis=1)]
