"""Measures closings exactly, and finds one by flows alone where rounding a relaxation fails.

While an optional item is undecided it has no minimum, so the market is an ordinary flow, and does
at least as well as any closing. A few of the items that then fall short are closed or made to run,
and the flow is solved again, until none falls short. Integer programmers call this a dive.
"""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Flags, Floats, Ints
from fairassign_cli.model.market import Market
from fairassign_cli.network.goals import Assignments
from fairassign_cli.network.permitted import optional_around

CLOSED, OPEN, UNDECIDED = 0, 1, 2
_MOST_FLOWS = 200
_SHARE = 3  # one in so many of the items that fall short is decided at a time
_WORTH_FILLING = 0.6  # of its minimum; an emptier item is cheaper to close


def measures_of(market: Market) -> list[str]:
    """The measures by which closings are compared, in the order in which they count."""
    first = ("placed", "listed") if market.has_last_class.any() else ("placed",)
    return list(dict.fromkeys((*first, *market.rules.goals, "total-rank")))


@dataclass(frozen=True, eq=False)
class Trial:
    """The best that a market can do once some or all of its optional items are decided."""

    state: Ints  # [optional item]: CLOSED, OPEN or UNDECIDED
    measures: tuple[int, ...]  # as in `measures_of`; less is better
    outcome: Ints  # [agent]: her item in one assignment that does so well


def trial(market: Market, state: Ints) -> Trial | None:
    """None if the rules cannot be met. All of it is worked out in whole numbers."""
    names, limits = measures_of(market), market.limits
    of_node = np.append(state, OPEN)[optional_around(market)]
    limits = replace(
        limits,
        seats=limits.seats * (of_node != CLOSED),
        minimum=limits.minimum * (of_node == OPEN),
    )
    rules = replace(market.rules, goals=tuple(name for name in names if name != "listed"))
    try:
        flow = Assignments(replace(market, limits=limits, rules=rules))
    except InputError:
        return None
    flow.keep_the_best()
    outcome = flow.outcome()
    level = market.level_of(np.arange(len(outcome)), outcome)
    rank = level[level < market.preferences.class_count] + 1
    unassigned = (outcome == market.nothing).sum()
    values = {
        "placed": unassigned,
        "listed": len(outcome) - len(rank) - unassigned,
        "worst-rank": rank.max(initial=0),
        "total-rank": rank.sum(),
        "first-choices": -(rank == 1).sum(),
    }
    return Trial(state, tuple(int(values[name]) for name in names), outcome)


def undecided(market: Market) -> Trial | None:
    """A trial that no closing beats. It closes only the items that too few people may take."""
    limits, optional = market.limits, list(market.rules.optional)
    willing = np.bincount(market.preferences.item, minlength=market.nothing)
    willing = limits.totals(willing + market.has_last_class.sum())
    return trial(market, np.where((willing < limits.minimum)[optional], CLOSED, UNDECIDED))


def rounded(market: Market, start: Trial) -> Trial | None:
    """Decide every item that `start` leaves undecided. None if that leads nowhere."""
    dive, now = _Dive(market), start
    while True:
        fill = _fill(market, now)
        short = np.flatnonzero((now.state == UNDECIDED) & (fill < 1))
        short = short[np.argsort(fill[short], kind="stable")]
        if not _is_used(market, now.outcome)[short].any():
            state = np.where(now.state == UNDECIDED, np.where(fill < 1, CLOSED, OPEN), now.state)
            return replace(now, state=state)
        hopeless = short[fill[short] < _WORTH_FILLING]
        batch, decision = (hopeless, CLOSED) if len(hopeless) else (short[::-1], OPEN)
        size = max(1, len(short) // _SHARE, (fill[short] == 0).sum())
        if not (after := dive.step(now, batch[:size], decision)):
            return None
        now = after


def _fill(market: Market, now: Trial) -> Floats:
    """[optional item]: the share of its minimum that it has, or of a minimum within it if less."""
    limits, around = market.limits, optional_around(market)
    nodes = np.flatnonzero((around >= 0) & (limits.minimum > 0))
    taken = limits.totals(market.taken_in(now.outcome[None])[0])
    fill = np.ones(len(now.state))
    np.minimum.at(fill, around[nodes], taken[nodes] / limits.minimum[nodes])
    return fill


def _is_used(market: Market, items: Ints) -> Flags:
    """[optional item]: it is among the items."""
    used = optional_around(market)[items[items < market.nothing]]
    return np.isin(np.arange(len(market.rules.optional)), used)


class _Dive:
    """Takes the steps of a dive, within a limit on the flows that they solve."""

    def __init__(self, market: Market) -> None:
        self._market, self._flows = market, 0

    def step(self, now: Trial, batch: Ints, decision: int) -> Trial | None:
        """Decide for the batch, or for as much of it as the rules allow."""
        while not (after := self._tried(now, batch, decision)) and len(batch) > 1:
            batch = batch[: len(batch) // 2]
        if not after:
            return self._tried(now, batch, OPEN + CLOSED - decision)
        if decision == CLOSED and after.measures[:-1] > now.measures[:-1]:
            # More was lost than total rank. It may be better to run the items of those who lost.
            everyone = np.arange(len(now.outcome))
            level = self._market.level_of(everyone, after.outcome)
            is_off_list = level >= self._market.preferences.class_count
            missed = batch[_is_used(self._market, now.outcome[is_off_list])[batch]]
            other = self._tried(now, missed if len(missed) else batch[-1:], OPEN)
            if other and other.measures[:-1] < after.measures[:-1]:
                return other
        return after

    def _tried(self, now: Trial, batch: Ints, decision: int) -> Trial | None:
        self._flows += 1
        state = now.state.copy()
        state[batch] = decision
        return trial(self._market, state) if self._flows <= _MOST_FLOWS else None
