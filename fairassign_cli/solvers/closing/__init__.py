"""Which optional items close.

"At least 3, or closed" is not convex: a mixture of two assignments that keep it need not. So the
closed set is settled before any algorithm runs. It is one of the best by these measures, in turn:
fewest unassigned, fewest off their own list, the instance's goals, least total rank. Where that is
too much work to prove, it is a good one, and `doubt_about` says how far from the best it may be.
"""

from contextlib import AbstractContextManager
from typing import NoReturn

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError, some_of
from fairassign_cli.model import highs
from fairassign_cli.model.market import Market
from fairassign_cli.model.splitting import plain
from fairassign_cli.model.tolerances import MIP_BOUND
from fairassign_cli.network.permitted import require_possible
from fairassign_cli.notices import warn
from fairassign_cli.solvers.closing.branching import Branching
from fairassign_cli.solvers.closing.rounding import CLOSED, OPEN, trial
from fairassign_cli.solvers.closing.search import Search

UNPROVED = "the closed items are a good set, which could not be proved best"
# What the search is doing by each measure, and how a closing does by it.
_WORDS = {
    "placed": ("placing the most", "the number left without a seat"),
    "listed": ("keeping to the lists", "the number placed off their lists"),
    "worst-rank": ("worst rank", "the worst rank"),
    "total-rank": ("total rank", "the total rank"),
    "first-choices": ("first choices", "the number of first choices"),
}


def settled(market: Market) -> Market:
    """The market with a best set of its optional items closed, unless that is settled already."""
    if not market.rules.optional or market.closed_from:
        return market
    # Kept as a cached property would be, so that what is worked out for it is kept too. A weak
    # dictionary would never let go: the settled market refers to this one.
    if "settled" not in vars(market):
        search = _searched(market)
        with _reporting("picking among the best", len(search.names), search):
            closed = np.array(market.rules.optional)[search.pick() == CLOSED]
        vars(market)["settled"] = market.closing(closed)
    if doubt := doubt_about(vars(market)["settled"]):
        warn(f"{UNPROVED}: {doubt}")
    return vars(market)["settled"]


def is_among_the_best(market: Market) -> bool:
    """No other set of closed items is found to do better than that of this market.

    The market is made by `closing`. Raises InputError if it does worse than a set that is itself
    not proved best, since another version of HiGHS may have found nothing better.
    """
    stated = market.stated
    if not set(market.closed) <= set(stated.rules.optional):
        return False
    if not stated.rules.optional:
        return True
    search, measures = _searched(stated), _measures(market)
    assert search.best
    if measures is None or (measures > search.best.measures and not search.gap):
        return False
    if measures > search.best.measures:
        at = next(at for at, best in enumerate(search.best.measures) if measures[at] != best)
        raise InputError(
            f"no set of items to close can be proved best, but {_WORDS[search.names[at]][1]} is "
            f"{abs(measures[at]):,} with this one, and {abs(search.best.measures[at]):,} with the "
            "one that is found here"
        )
    return True


def doubt_about(market: Market) -> str | None:
    """How far from the best the closed items of a settled market may be, if that is in doubt."""
    if not market.rules.optional or not (gap := (search := _searched(market.stated)).gap):
        return None
    at, measures = search.names.index(gap.measure), _measures(market)
    assert measures
    value, bound, what = abs(measures[at]), abs(gap.bound), _WORDS[gap.measure][1]
    if value == bound:  # somebody else's set, which is better than ours
        is_last = at + 1 == len(measures)
        return None if is_last else f"no set is better by {what}, but one may be by a later measure"
    return (
        f"with these closed, {what} can be {value:,}, and no set makes it "
        f"{'less' if bound < value else 'more'} than {bound:,}, so they are at most "
        f"{abs(value - bound):,} from the best"
    )


def fewest_unassigned(market: Market) -> int:
    """The fewest people left without a seat, over the closings that the search can find."""
    search = _searched(market, 1)
    assert search.best
    return search.best.measures[0]


def closed_names(market: Market) -> tuple[str, ...] | None:
    """What a result says of a settled market; None if it has no optional items."""
    return tuple(market.items[item] for item in market.closed) if market.rules.optional else None


def _searched(market: Market, measures: int | None = None) -> Search:
    """The market's search, taken through so many of the measures, or all."""
    search = vars(market).pop("closing search", None) or Search(plain(market))
    while not search.gap and (done := len(search.held)) < len(search.names[:measures]):
        with _reporting(_WORDS[search.names[done]][0], done, search):
            if not search.advance():
                _refuse(market)
    vars(market)["closing search"] = search  # only now, since it may have been interrupted
    return search


def _measures(market: Market) -> tuple[int, ...] | None:
    """How well a settled market can do; None if it cannot meet the rules."""
    search = _searched(market.stated)
    state = np.where(np.isin(market.rules.optional, market.closed), CLOSED, OPEN)
    if search.best and (state == search.best.state).all():
        return search.best.measures
    with _reporting("measuring a set", len(search.names), search):
        found = trial(plain(market.stated), state)
    return found.measures if found else None


def _reporting(doing: str, done: int, search: Search) -> AbstractContextManager[None]:
    """Tell of this step of the search whenever any part of it reports."""
    listen, share = progress.listener.get(), (done + 0.5) / (len(search.names) + 1)
    progress.report(task := f"Closing optional items: {doing}", share)
    return progress.listening(listen and (lambda *_: listen(task, share)))


def _refuse(market: Market) -> NoReturn:
    """Say why no closing meets the rules: the fewest people missing from optional minimums."""
    require_possible(market)  # it names the cut, if the optional minimums are not to blame
    branching = Branching(plain(market))
    programme, optional = branching.programme, np.array(market.rules.optional)
    if branching.is_too_large:
        raise branching.unfinished()
    upper = programme.upper.copy()
    upper[programme.shortfall] = minimum = market.limits.minimum[optional]
    found = branching.whole(programme.cost(programme.shortfall), {}, upper=upper)
    if found.status == "infeasible" and any(quota.minimum for quota in market.quotas):
        raise InputError(
            "the rules cannot be met: an optional item can neither close nor reach the `minimum` "
            "of its quotas, given the held seats and the other minimums; lower one of these"
        )
    if found.status == "infeasible":
        raise highs.ModelError("HiGHS finds no flow where there is one")
    if not found.bound > found.cost - 1 + MIP_BOUND:
        raise branching.unfinished()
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
