"""The last digits that version 1 gave the odds of an eating algorithm on strict lists.

They decide tickets, and with those the fingerprint and the draw. So this repeats that version's
sums in their order. The solver's own sums are more accurate, and in a large item these drift; then
the solver's odds stand.
"""

from dataclasses import replace
from math import ceil

import numpy as np

from fairassign_cli.draws.v1.picking import pick_in_turn
from fairassign_cli.model.arrays import Floats, Ints, grouped, quotients, ranges, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds, differences
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.priority.ranks import RankIntervals
from fairassign_cli.solvers import algorithms
from fairassign_cli.solvers.algorithms import Solution, SolverOptions
from fairassign_cli.solvers.eating import EatingTrace

# Part of the arithmetic that is repeated here, so they do not follow model/tolerances.py.
_RESIDUE, _LAST_DIGITS, _LOOK_AHEAD = 1e-12, 1e-14, 1 / 1024


def solve(market: Market, name: str, options: SolverOptions) -> Solution:
    """Run an algorithm as version 1 did: with its way of picking, and its last digits."""
    run = algorithms.solve(market, name, replace(options, pick=pick_in_turn))
    if not isinstance(run.trace, EatingTrace) or run.odds.is_exact or market.preferences.has_ties:
        return run
    earlier = Odds.on_lists(market, _Eating(market, run.trace.schedule.intervals).shares())
    is_right = np.abs(differences(earlier, run.odds)[2]).max(initial=0) < FLOAT_TOLERANCE / 2
    return replace(run, odds=replace(earlier, origin=run.odds.origin)) if is_right else run


class _Eating:
    def __init__(self, market: Market, clock: RankIntervals) -> None:
        self._clock, self._lists, self._nothing = clock, market.preferences, market.nothing
        self._cuts = np.unique(np.append(clock.low, clock.high))
        self._latest_end = np.maximum.accumulate(clock.high)
        self._pace = quotients(clock.weight, clock.total, False) / (clock.high - clock.low)
        if clock.shared_type is not None:
            self._by_type = grouped(clock.shared_type + 1, clock.shared_type.max() + 2)
        self._left = market.limits.item_seats.astype(float)
        self._is_open = np.append(self._left > 0, True)
        self._claims = np.zeros(len(self._lists.item))
        self._eaten, self._speed = np.zeros((2, len(market.agents)))
        self._entry = self._lists.start[:-1] - 1
        self._item = np.full(len(market.agents), market.nothing)
        self._eaters: list[list[int]] = [[] for _ in self._is_open]
        self._move_on(np.flatnonzero(self._lists.length))

    def shares(self) -> Floats:
        phase, stride, phases = 0, 1.0, len(self._cuts) - 1
        while phase < phases:
            reached, eventful = self._until_an_event(phase, min(phase + ceil(stride), phases))
            stride = (stride + reached - phase) / 2 if eventful else 1.5 * stride
            phase = reached
        eating = self._item < self._nothing
        self._claims[self._entry[eating]] = self._eaten[eating]
        tidy = np.round(self._claims, 9)
        shares = np.where(np.abs(self._claims - tidy) < _LAST_DIGITS, tidy, self._claims)
        return np.where(shares < _RESIDUE, 0.0, np.where(shares > 1 - _RESIDUE, 1.0, shares))

    def _appetites(self, begin: int, end: int) -> tuple[Ints, Floats]:
        clock, early, late = self._clock, self._cuts[begin], self._cuts[end]
        first = np.searchsorted(self._latest_end, early, side="right")
        near = np.arange(first, np.searchsorted(clock.low, late))
        active = near[clock.high[near] > early]
        overlap = np.minimum(clock.high[active], late) - np.maximum(clock.low[active], early)
        sizes = clock.start[active + 1] - clock.start[active]
        members = clock.member[ranges(clock.start[active], sizes)].astype(np.intp)
        amounts = np.repeat(self._pace[active] * overlap, sizes)
        if clock.shared_type is None:
            return members, amounts
        (by_type, start), types = self._by_type, members - len(clock.shared_type)
        alone, size = types < 0, np.diff(start)[1:]
        totals = sum_by(types[~alone], amounts[~alone], len(size))
        types = np.flatnonzero(totals > 0)
        agents = by_type[ranges(start[1:][types], size[types])]
        shares = np.repeat(totals[types] / size[types], size[types])
        return np.append(members[alone], agents), np.append(amounts[alone], shares)

    def _lasts(self, rate: Floats, horizon: float) -> tuple[float, Ints]:
        short = np.flatnonzero(rate[:-1] * horizon > self._left)
        if not len(short):
            return horizon, short
        times = self._left[short] / rate[short]
        return times.min(), short[times == times.min()]

    def _take(self, rate: Floats, time: float) -> None:
        self._left = np.maximum(self._left - rate[:-1] * time, 0)

    def _until_an_event(self, begin: int, end: int) -> tuple[int, bool]:
        horizon, stop, trouble = 1 + _LOOK_AHEAD, end, None
        while begin < end:
            agents, amounts = self._appetites(begin, stop)
            demand = sum_by(self._item[agents], amounts, len(self._is_open))
            if (lasts := self._lasts(demand, horizon)[0]) >= horizon:
                self._take(demand, 1)
                np.add.at(self._eaten, agents, amounts)
                if trouble is None:
                    break
                begin, trouble = stop, np.maximum(trouble - demand, 0)
                lasts = self._lasts(trouble, horizon)[0]
            elif stop == begin + 1:
                self._eat_phase(agents, amounts, demand)
                return stop, True
            else:
                end, trouble = stop, demand
            stop = begin + max(1, int((end - begin) * min(max(lasts, 0.1), 0.9)))
        return end, False

    def _eat_phase(self, agents: Ints, amounts: Floats, rate: Floats) -> None:
        np.add.at(self._speed, agents, amounts)
        now = 0.0
        while True:
            time, gone = self._lasts(rate, 1 - now + _LOOK_AHEAD)
            if time > 1 - now + _RESIDUE:
                break
            ends_phase = time >= 1 - now - _RESIDUE
            self._take(rate, 1 - now if ends_phase else time)
            now = 1 if ends_phase else now + time
            self._is_open[gone] = False
            movers = np.array([one for item in gone for one in self._eaters[item]], dtype=np.intp)
            so_far = self._speed[movers] * now
            self._claims[self._entry[movers]] = self._eaten[movers] + so_far
            self._eaten[movers] = -so_far
            self._move_on(movers)
            rate[gone] = 0
            np.add.at(rate, self._item[movers], self._speed[movers])
        self._take(rate, 1 - now)
        self._eaten[agents] += self._speed[agents]
        self._speed[agents] = 0

    def _move_on(self, agents: Ints) -> None:
        searching = agents
        while len(searching):
            self._entry[searching] = entry = self._entry[searching] + 1
            is_listed = entry < self._lists.start[searching + 1]
            item = np.where(is_listed, self._lists.item.take(entry, mode="clip"), self._nothing)
            self._item[searching] = item
            searching = searching[~self._is_open[item]]
        for agent, item in zip(agents.tolist(), self._item[agents].tolist(), strict=True):
            self._eaters[item].append(agent)
