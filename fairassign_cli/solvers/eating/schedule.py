"""Who eats when. Over a whole schedule every agent eats exactly one unit."""

import numpy as np

from fairassign_cli.model.arrays import (
    Ints,
    Numbers,
    exact_sum_by,
    grouped,
    offsets,
    quotients,
    ranges,
    row_numbers,
)
from fairassign_cli.priority.ranks import RankIntervals


class Schedule:
    """Intervals of time with their eaters. Speeds change only at `cuts`, which bound the phases."""

    def __init__(self, intervals: RankIntervals, exact: bool) -> None:
        self.exact = exact
        self.cuts = np.flatnonzero(np.bincount(np.concatenate((intervals.low, intervals.high))))
        self.intervals = intervals
        self._latest_end = np.maximum.accumulate(intervals.high)
        self._speed = quotients(intervals.weight, intervals.total, exact) / self._counts(
            intervals.high - intervals.low
        )
        if intervals.shared_type is not None:
            self._by_type, start = grouped(
                intervals.shared_type + 1, intervals.shared_type.max() + 2
            )
            self._type_start, self._type_size = start[1:-1], np.diff(start)[1:]

    @classmethod
    def in_turns(cls, turn: Ints, exact: bool) -> "Schedule":
        """One phase for each turn, whose agents eat at speed 1."""
        times = np.arange(turn.max() + 2)
        agents, start = grouped(turn, len(times) - 1)
        return cls(
            RankIntervals(times[:-1], times[1:], np.ones_like(times[1:]), 1, start, agents), exact
        )

    @property
    def phases(self) -> int:
        """How many phases there are."""
        return len(self.cuts) - 1

    def _counts(self, counts: Ints) -> Ints:
        # NumPy's own integers would overflow inside a Fraction.
        return counts.astype(object) if self.exact else counts

    def appetites(self, begin: int, end: int) -> tuple[Ints, Numbers]:
        """Agents (perhaps repeated) and what they eat from phase `begin` up to phase `end`."""
        intervals, early, late = self.intervals, self.cuts[begin], self.cuts[end]
        first = self._latest_end.searchsorted(early, "right")
        last = intervals.low.searchsorted(late)
        near, bounds = slice(first, last), intervals.start[first : last + 1]
        overlap = np.minimum(intervals.high[near], late) - np.maximum(intervals.low[near], early)
        each, sizes = self._speed[near] * self._counts(overlap), bounds[1:] - bounds[:-1]
        members = intervals.member[bounds[0] : bounds[-1]]
        if len(each) and overlap.min() <= 0:  # some have ended, among others that last longer
            active = np.flatnonzero(overlap > 0)
            each, sizes = each[active], sizes[active]
            members = intervals.member[ranges(bounds[active], sizes)]
        is_even = len(each) and (each == each[0]).all()
        amounts = np.broadcast_to(each[:1], len(members)) if is_even else each.repeat(sizes)
        if intervals.shared_type is None:
            return members.astype(np.intp), amounts
        is_alone = members < len(intervals.shared_type)
        (shared,) = (~is_alone).nonzero()
        types, members = members[shared] - len(intervals.shared_type), members[is_alone]
        totals = exact_sum_by(types, amounts[shared], len(self._type_size))
        (types,) = (totals > 0).nonzero()
        sizes = self._type_size[types]
        agents = self._by_type.take(ranges(self._type_start[types], sizes))
        shares = (totals[types] / self._counts(sizes)).repeat(sizes)
        amounts = amounts[: len(members)] if is_even else amounts[is_alone]
        return np.concatenate((members, agents)), np.concatenate((amounts, shares))

    def eaten_by(self, agent: int, times: Numbers) -> Numbers:
        """How much of her unit the agent has eaten at each time."""
        intervals, member, sharers = self.intervals, agent, 1
        if intervals.shared_type is not None and (shared_type := intervals.shared_type[agent]) >= 0:
            member, sharers = len(intervals.shared_type) + shared_type, self._type_size[shared_type]
        hers = (
            np.searchsorted(intervals.start, np.flatnonzero(intervals.member == member), "right")
            - 1
        )
        low, high, speed = (
            intervals.low[hers],
            intervals.high[hers],
            self._speed[hers].astype(float),
        )
        return np.array([(np.clip(time, low, high) - low) @ speed / sharers for time in times])


class TeamSchedule(Schedule):
    """The schedule of a market with teams, for its individuals: each eats as her team would."""

    def __init__(self, schedule: Schedule, sizes: Ints) -> None:
        vars(self).update(vars(schedule))
        self._sizes, self._first, self._team = sizes, offsets(sizes), row_numbers(sizes)

    def appetites(self, begin: int, end: int) -> tuple[Ints, Numbers]:
        """Each team's members, with the team's appetite."""
        teams, amounts = super().appetites(begin, end)
        return ranges(self._first[teams], self._sizes[teams]), amounts.repeat(self._sizes[teams])

    def eaten_by(self, agent: int, times: Numbers) -> Numbers:
        """As much as her team has."""
        return super().eaten_by(int(self._team[agent]), times)
