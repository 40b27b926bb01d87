"""Which optional items close.

"At least 3, or closed" is not convex: a mixture of two assignments that keep it need not. So the
closed set is settled before any algorithm runs. It is one of the best by these measures, in turn:
fewest unassigned, fewest off their own list, the instance's goals, least total rank.
"""

from dataclasses import dataclass
from typing import NoReturn
from weakref import WeakKeyDictionary

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.model import highs
from fairassign_cli.model.arrays import Floats
from fairassign_cli.model.market import Market
from fairassign_cli.model.splitting import plain
from fairassign_cli.model.tolerances import MIP_BOUND
from fairassign_cli.network.permitted import require_possible
from fairassign_cli.solvers.closing.programme import programme_of

MOST_VARIABLES = 100_000
MOST_STEPS = 30_000_000  # a node of the search costs a step for each variable
_WAY_FORWARD = (
    "decide for the items yourself (`seats: 0` and no minimum closes one; without `optional` it "
    "runs), or split the market"
)


@dataclass(frozen=True)
class _Closing:
    closed: tuple[int, ...]
    measures: tuple[int, ...]  # in the order in which they count; less is better


_best: WeakKeyDictionary[Market, _Closing] = WeakKeyDictionary()


def settled(market: Market) -> Market:
    """The market with a best set of its optional items closed, unless that is settled already."""
    if not market.rules.optional or market.closed_from:
        return market
    # Kept as a cached property would be, so that what is worked out for it is kept too. A weak
    # dictionary would never let go: the settled market refers to this one.
    if "settled" not in vars(market):
        vars(market)["settled"] = market.closing(_best_closing(market).closed)
    return vars(market)["settled"]


def is_among_the_best(market: Market) -> bool:
    """No other set of closed items does better than that of this market, made by `closing`."""
    stated = market.stated
    if not set(market.closed) <= set(stated.rules.optional):
        return False
    if not stated.rules.optional:
        return True
    best = _best_closing(stated)
    if market.closed == best.closed:
        return True
    search = _Search(stated)
    search.fix(market.closed)
    found = search.optimum()
    return found is not None and found.measures <= best.measures


def fewest_unassigned(market: Market) -> int:
    """The fewest people left without a seat, whichever optional items close."""
    search = _Search(market)
    found = search.least(search.programme.cost(search.programme.unassigned)) or _refuse(market)
    return round(found.cost)


def closed_names(market: Market) -> tuple[str, ...] | None:
    """What a result says of a settled market; None if it has no optional items."""
    return tuple(market.items[item] for item in market.closed) if market.rules.optional else None


def _best_closing(market: Market) -> _Closing:
    if market not in _best:
        _best[market] = _Search(market).optimum() or _refuse(market)
    return _best[market]


class _Search:
    """The programme of a market, narrowed by each measure in turn to what is best by it."""

    def __init__(self, market: Market) -> None:
        self._market, self._steps = market, 0
        self.programme = programme_of(plain(market))
        self._lower, self.upper = 0 * self.programme.upper, self.programme.upper.copy()
        self._task = (
            f"choosing which of {counted(len(market.rules.optional), 'optional item')} close"
        )
        if len(self.upper) > MOST_VARIABLES:
            raise InputError(
                f"{self._task} takes {len(self.upper):,} variables, about one for each choice on "
                f"a list, and the limit is {MOST_VARIABLES:,}; {_WAY_FORWARD}"
            )

    def fix(self, closed: tuple[int, ...]) -> None:
        switches = self.programme.is_open
        self._lower[switches] = self.upper[switches] = ~np.isin(self._market.rules.optional, closed)

    def optimum(self) -> _Closing | None:
        """None if the rules cannot be met."""
        programme, rules = self.programme, self._market.rules
        listed, rank = programme.listed, programme.rank
        costs = {
            "placed": programme.cost(programme.unassigned),
            "listed": programme.cost(programme.unlisted),
            "total-rank": programme.cost(listed, rank),
            "first-choices": -programme.cost(listed, rank == 1),
        }
        first = ("placed", "listed") if len(programme.unlisted) else ("placed",)
        stages = list(dict.fromkeys((*first, *rules.goals, "total-rank")))
        measures = []
        x: Floats = np.empty(0)
        for done, stage in enumerate(stages):
            progress.report("Closing optional items", done / len(stages))
            if stage == "worst-rank":
                value, x = self._keep_worst_rank_least(x)
            elif (found := self.least(costs[stage])) is None:
                if done:
                    raise highs.ModelError("HiGHS lost a closing that it had found")
                return None
            else:
                value, x = round(found.cost), found.x
                terms = {at: each for at, each in enumerate(costs[stage].tolist()) if each}
                programme.constraints.add(terms, most=value)
            measures.append(value)
        is_closed = x[programme.is_open] < 0.5
        return _Closing(tuple(np.array(rules.optional)[is_closed].tolist()), tuple(measures))

    def least(self, cost: Floats, upper: Floats | None = None) -> highs.IntegerSolution | None:
        """A proven optimum, or None if there is provably no solution."""
        programme, size = self.programme, len(self.upper)
        found = highs.milp(
            cost,
            constraints=programme.constraints.arrays(size),
            bounds=(self._lower, self.upper if upper is None else upper),
            integrality=programme.cost(programme.is_open),
            options={"mip_rel_gap": 0, "node_limit": max(1, (MOST_STEPS - self._steps) // size)},
        )
        self._steps += found.nodes * size
        if found.status == "infeasible":
            return None
        # Every closing has a whole cost, so a bound within 1 proves a stopped search right too.
        if len(found.x) and found.bound > round(found.cost) - 1 + MIP_BOUND:
            return found
        raise InputError(
            f"{self._task} was not finished within the limit of {MOST_STEPS:,} steps; "
            f"{_WAY_FORWARD}"
        )

    def _keep_worst_rank_least(self, x: Floats) -> tuple[int, Floats]:
        """Bisect for the shortest cut of the lists that leaves a solution. `x` is one, uncut."""
        listed, rank = self.programme.listed, self.programme.rank
        low, high = 0, int(rank.max(initial=0))
        while low < high:
            middle, upper = (low + high) // 2, self.upper.copy()
            upper[listed[rank > middle]] = 0
            if found := self.least(np.zeros(len(upper)), upper):
                high, self.upper, x = middle, upper, found.x
            else:
                low = middle + 1
        return high, x


def _refuse(market: Market) -> NoReturn:
    """Say why no closing meets the rules: the fewest people missing from optional minimums."""
    require_possible(market)  # it names the cut, if the optional minimums are not to blame
    search = _Search(market)
    programme, optional = search.programme, np.array(market.rules.optional)
    search.upper[programme.shortfall] = minimum = market.limits.minimum[optional]
    found = search.least(programme.cost(programme.shortfall))
    if found is None and any(quota.minimum for quota in market.quotas):
        raise InputError(
            "the rules cannot be met: an optional item can neither close nor reach the `minimum` "
            "of its quotas, given the held seats and the other minimums; lower one of these"
        )
    if found is None:
        raise highs.ModelError("HiGHS finds no flow where there is one")
    missing = np.ceil(found.x[programme.shortfall] - MIP_BOUND).astype(int)
    short = np.flatnonzero(missing).tolist()
    names = [market.items[optional[at]] for at in short]
    changes = [
        f"{name!r} from {minimum[at]} to {minimum[at] - missing[at]}"
        for at, name in zip(short, names, strict=True)
    ]
    their = "its minimum" if len(short) == 1 else "their minimums"
    raise InputError(
        f"the rules cannot be met: {some_of(names)} can neither close nor reach {their}, given "
        f"the held seats, the pools and the other minimums; lower the minimum of "
        + ", ".join(changes)
    )
