"""A bound on every closing, from the programme in which items may be partly open.

Put any price on each constraint, and let each variable take whichever of its bounds is then
cheaper: no solution costs less than that (weak duality). So the prices need only be good, and the
bound holds however they were found. They come from the primal-dual hybrid gradient method, with the
step sizes of Pock and Chambolle (2011) and the restarts of Lu and Yang ("Restarted Halpern PDHG for
linear programming", 2024). A step is two sparse products, so it serves at any size.
"""

from dataclasses import dataclass
from math import ceil, fsum

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Floats, Ints
from fairassign_cli.model.highs import Rows
from fairassign_cli.model.tolerances import MIP_BOUND

_STEPS, _MOST_RESTARTS = 200, 10
_STALLED = 0.05  # a restart that moves the bound by less is the last
_MOST_FIXINGS = 20
_SHARE = 5  # one in so many of the unsure switches is fixed at a time
_SURE = 0.1  # a switch so near to 0 or 1 needs no fixing


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Every solution costs at least `bound`, and more by `reduced` for each unit of a variable.

    Where `reduced` is negative, it is each unit below the variable's upper bound that costs.
    """

    bound: float
    reduced: Floats  # [variable]
    upper: Floats

    @property
    def whole_bound(self) -> int:
        """The bound, given that every closing has a whole cost."""
        return ceil(self.bound - MIP_BOUND)

    def box(self, most: float) -> tuple[Floats, Floats]:
        """The least and the greatest value of each variable in whole solutions that cost `most`."""
        spare = max(most - self.bound, 0) + MIP_BOUND
        reach = np.minimum(spare // np.maximum(np.abs(self.reduced), 1e-12), self.upper)
        is_costly = self.reduced > 0
        return np.where(is_costly, 0, self.upper - reach), np.where(is_costly, reach, self.upper)


class Descent:
    """Nearly minimises `cost @ x` within the rows, with x from 0 to `upper`."""

    def __init__(self, cost: Floats, rows: Rows, upper: Floats) -> None:
        self._cost, self._lower, self._upper = cost, 0 * upper, upper.copy()
        self._matrix, self._least, self._most = rows
        self._transposed = self._matrix.T.tocsr()
        self._x_step = 1 / np.maximum(abs(self._transposed).sum(axis=1), 1)
        self._price_step = 1 / np.maximum(abs(self._matrix).sum(axis=1), 1)
        self.x, self._price = np.zeros(len(upper)), np.zeros(len(self._least))

    def relaxation(self) -> Relaxation:
        """Go on until the bound stalls. It is for use before anything is fixed."""
        best, last = None, -np.inf
        for _ in range(_MOST_RESTARTS):
            self._restart()
            price, upper = self._price, self._upper.copy()
            reduced = self._cost - self._transposed @ price
            side = np.where(price > 0, self._least, np.where(price < 0, self._most, 0))
            # Exact sums come out the same on every machine.
            bound = fsum(price * side) + fsum(np.minimum(reduced, 0) * upper)
            best = best if best and best.bound >= bound else Relaxation(bound, reduced, upper)
            if abs(bound - last) < _STALLED:
                break
            last = bound
        assert best
        return best

    def make_whole(self, switches: Ints) -> None:
        """Fix the switches that lie nearest to 0 or 1, a few at a time, and let the rest adjust."""
        for _ in range(_MOST_FIXINGS):
            doubt = np.abs(self.x[switches] - self.x[switches].round())
            unsure = np.flatnonzero(doubt > _SURE)
            if not len(unsure):
                return
            # Items that nobody tells apart are equally open, and only one of them may be needed.
            distinct = np.unique(doubt[unsure].round(6), return_index=True)[1]
            fixed = switches[unsure[distinct[: -(-len(unsure) // _SHARE)]]]
            self._lower[fixed] = self._upper[fixed] = self.x[fixed].round()
            self._restart()

    def _restart(self) -> None:
        x, price = self.x, self._price
        for step in range(_STEPS):
            progress.report("Relaxing", step / _STEPS)
            moved = x - self._x_step * (self._cost - self._transposed @ price)
            next_x = np.minimum(np.maximum(moved, self._lower), self._upper)
            beyond = 2 * next_x - x
            level = self._matrix @ beyond - price / self._price_step
            within = np.minimum(np.maximum(level, self._least), self._most)
            next_price = self._price_step * (within - level)
            pull = 1 / (step + 2)  # back to where this restart began
            x = (1 - pull) * beyond + pull * self.x
            price = (1 - pull) * (2 * next_price - price) + pull * self._price
        self.x, self._price = next_x, next_price
