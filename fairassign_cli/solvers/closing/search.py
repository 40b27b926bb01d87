"""The search for a best closing, one measure after another.

For each measure, a relaxation gives a bound and rounding it gives a closing. They often meet. If
not, HiGHS searches the few variables that the bound leaves free, and as a last resort the whole
programme. Each closing is measured by a flow in whole numbers, whoever found it.
"""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from fairassign_cli.model import highs
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.tolerances import MIP_BOUND
from fairassign_cli.solvers.closing.branching import Branching
from fairassign_cli.solvers.closing.relaxation import Descent, Relaxation
from fairassign_cli.solvers.closing.rounding import (
    CLOSED,
    OPEN,
    UNDECIDED,
    Trial,
    measures_of,
    rounded,
    trial,
    undecided,
)

_COUNTS, _WORST = ("placed", "listed"), "worst-rank"
_DOUBTS = (0.45, 1)  # how near to half open an item is left to the flows, try by try
_NEAR = 3  # to its bound, a closing leaves HiGHS little to search


@dataclass(frozen=True)
class Gap:
    """The first measure by which a closing is not proved best, and a value that none can beat."""

    measure: str
    bound: int


class Search:
    """The closings of a plain market, narrowed by each measure in turn to those best by it."""

    def __init__(self, market: Market) -> None:
        self._market, self.names = market, measures_of(market)
        self._highs = Branching(market)
        self._programme = self._highs.programme
        self.best: Trial | None = None
        self.gap: Gap | None = None
        self.held: dict[str, int] = {}  # the best value of each measure that is done
        self._ideal: tuple[int, ...] = ()  # the measures of the flow without optional minimums
        self._guide = next(name for name in self.names if name not in (*_COUNTS, _WORST))
        self._relaxations: dict[tuple[str, int], Relaxation] = {}
        self._in_whole: dict[str, highs.IntegerSolution] = {}

    def advance(self) -> bool:
        """Improve `best` by the next measure, and prove it or set `gap`.

        False if the rules cannot be met.
        """
        name = self.names[at := len(self.held)]
        if not at:
            if not (ideal := undecided(self._market)):
                return False
            self._ideal = ideal.measures
            self._relaxation(self._guide)
        # The flow without minimums bounds a measure only if it does no better by the earlier ones.
        floor = self._ideal[at] if self._ideal[:at] == tuple(self.held.values()) else None
        bound = self._least_worst(floor or 0) if name == _WORST else self._least(name, floor)
        if bound is None:
            return False
        if not self.best:
            raise self._highs.unfinished()
        if bound < self.best.measures[at]:
            self.gap = Gap(name, bound)
        else:
            self.held[name] = self.best.measures[at]
        return True

    def pick(self) -> Ints:
        """[optional item]: CLOSED or OPEN, in the one closing that results are made from.

        Among several best ones it is the first that HiGHS comes to in the whole programme, by the
        last measure that rules anything out. Published fingerprints rest on that choice. It takes
        longer than all the rest, so it is spared where no other closing is as good.
        """
        assert self.best
        if self.gap or self._highs.is_too_large:
            return self.best.state
        held = dict(self.held)
        name, value = held.popitem()
        if name == _WORST and value == self._programme.rank.max(initial=0):
            name, value = held.popitem()
        if not (found := self._in_whole.get(name)):
            if not self._may_have_a_rival(self.best.state):
                return self.best.state
            afresh = Branching(self._market, self._programme)
            if name == _WORST:
                found = afresh.whole(None, held | {name: value})
            else:
                found = afresh.whole(self._programme.measure(name), held, value)
        picked = self._trial_of(found)
        return picked.state if picked and picked.measures == self.best.measures else self.best.state

    def _least(self, name: str, floor: int | None) -> int | None:
        """A bound on a measure that is a sum, or None if there is no closing."""
        if floor is not None and self._reaches(floor):
            return floor
        relaxation = self._relaxation(name)
        bound = relaxation.whole_bound if floor is None else max(floor, relaxation.whole_bound)
        if self._highs.is_too_large:
            return bound
        # A count of the people left out puts a price on few variables, so it narrows nothing.
        if self.best and name not in _COUNTS and not self._reaches(bound):
            most = self.best.measures[len(self.held)] - 1
            found = self._highs.narrow(name, self.held, relaxation.box(most), most)
            self._offer(self._trial_of(found))
            bound = _raised(bound, min(found.bound, most + 1))
        if self._reaches(bound):
            return bound
        found = self._highs.whole(self._programme.measure(name), self.held, bound)
        if found.status == "infeasible":
            if self.best:
                raise highs.ModelError("HiGHS lost a closing that was found")
            return None
        self._in_whole[name] = found
        self._offer(self._trial_of(found))
        return _raised(bound, found.bound)

    def _least_worst(self, floor: int) -> int:
        """Bisect for the shortest cut of the lists that leaves a closing, and return a bound."""
        assert self.best
        at, low = len(self.held), floor
        while low < self.best.measures[at]:
            middle = (low + self.best.measures[at]) // 2
            self._relaxation(self._guide, middle)
            if not self._reaches(middle) and not self._highs.is_too_large:
                found = self._highs.whole(None, self.held | {_WORST: middle})
                self._offer(self._trial_of(found))
                floor = middle + 1 if found.status == "infeasible" else floor
            low = low if self._reaches(middle) else middle + 1
        return floor

    def _may_have_a_rival(self, state: Ints) -> bool:
        """False only if no other closing is as good by every measure."""
        name = next(name for name in reversed(self.names) if name != _WORST)
        value, relaxation = self.held[name], self._relaxation(name)
        if value >= relaxation.bound + _NEAR:
            return True  # too much is left to search
        found = self._highs.narrow(name, self.held, relaxation.box(value), value, state == OPEN)
        return found.bound <= value + MIP_BOUND

    def _weights(self, name: str) -> dict[str, float]:
        """What the earlier measures count for beside this one. Any weights give a valid bound."""
        earlier = [one for one in self.names[: self.names.index(name)] if one != _WORST]
        least = 20 + 2 * int(self._programme.rank.max(initial=0)) * (name not in _COUNTS)
        return {one: least * 2.0**steps for steps, one in enumerate(reversed(earlier))}

    def _relaxation(self, name: str, worst: int | None = None) -> Relaxation:
        """Relax a measure, on lists cut at `worst`, and round that, unless it was done before.

        The bound is for closings that are as good by the earlier measures as is held or hoped for.
        """
        longest = int(self._programme.rank.max(initial=0))
        key = name, self.held.get(_WORST, longest) if worst is None else worst
        weights, programme, descent = self._weights(name), self._programme, None
        if key not in self._relaxations:
            cost = programme.measure(name)
            cost += sum(programme.measure(one) * weight for one, weight in weights.items())
            descent = Descent(cost, programme.tight_rows, programme.upper_within(key[1]))
            self._relaxations[key] = descent.relaxation()
        found = self._relaxations[key]
        paid = sum(weight * self._hoped[one] for one, weight in weights.items())
        found = replace(found, bound=found.bound - paid)
        if descent:
            self._round(descent, name, found.whole_bound)
        return found

    def _round(self, descent: Descent, name: str, bound: int) -> None:
        """Make closings from a relaxed solution, in ever slower ways until one is good enough."""
        at, switches = self.names.index(name), self._programme.is_open
        counts = tuple(value for one, value in self._hoped.items() if one in _COUNTS)
        share = descent.x[switches]
        self._offer(trial(self._market, np.where(share < 0.5, CLOSED, OPEN)))
        near = bound + _NEAR * (not self._highs.is_too_large)
        if not (self.best and self.best.measures[at] <= near and self._is_within(counts)):
            descent.make_whole(switches)
            self._offer(trial(self._market, np.where(descent.x[switches] < 0.5, CLOSED, OPEN)))
        for doubt in _DOUBTS:
            if self._is_within(counts):
                return
            state = np.where(share < 0.5, CLOSED, OPEN)
            start = trial(self._market, np.where(np.abs(share - 0.5) < doubt, UNDECIDED, state))
            if start and not self._is_within(start.measures[: len(counts)]):
                self._offer(rounded(self._market, start))

    @property
    def _hoped(self) -> dict[str, int]:
        return dict(zip(self.names, self._ideal, strict=True)) | self.held

    def _is_within(self, measures: tuple[int, ...]) -> bool:
        """Whether the best closing so far does as well as that by the first few measures."""
        return bool(self.best and self.best.measures[: len(measures)] <= measures)

    def _trial_of(self, found: highs.IntegerSolution) -> Trial | None:
        if not len(found.x):
            return None
        return trial(self._market, np.where(found.x[self._programme.is_open] < 0.5, CLOSED, OPEN))

    def _offer(self, found: Trial | None) -> None:
        if found and not (self.best and self.best.measures <= found.measures):
            self.best = found

    def _reaches(self, value: int) -> bool:
        """Whether the best closing so far does as well as that by the next measure."""
        return bool(self.best and self.best.measures[len(self.held)] <= value)


def _raised(bound: int, other: float) -> int:
    """Every closing has a whole cost, so a bound within 1 proves a stopped search right too."""
    return ceil(other - MIP_BOUND) if other > bound else bound
