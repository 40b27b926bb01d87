"""Who eats when. Over a whole schedule every agent eats exactly one unit."""

import numpy as np

from fairassign_cli.model.arrays import Ints, Numbers, grouped, quotients, ranges, sum_by
from fairassign_cli.priority.standing import Spans


class Schedule:
    """Spans of time with their eaters. Speeds change only at `cuts`; between two lies a phase."""

    def __init__(self, spans: Spans, exact: bool) -> None:
        self.exact = exact
        self.cuts = np.flatnonzero(np.bincount(np.concatenate((spans.low, spans.high))))
        self._spans = spans
        self._latest_end = np.maximum.accumulate(spans.high)
        self._speed = quotients(spans.weight, spans.total, exact) / self._counts(
            spans.high - spans.low
        )
        if spans.team is not None:
            self._by_team, start = grouped(spans.team + 1, spans.team.max() + 2)
            self._team_start, self._team_size = start[1:-1], np.diff(start)[1:]

    @classmethod
    def in_turns(cls, turn: Ints, exact: bool) -> "Schedule":
        """One phase for each turn, whose agents eat at speed 1."""
        times = np.arange(turn.max() + 2)
        agents, start = grouped(turn, len(times) - 1)
        return cls(Spans(times[:-1], times[1:], np.ones_like(times[1:]), 1, start, agents), exact)

    @property
    def phases(self) -> int:
        return len(self.cuts) - 1

    def _counts(self, counts: Ints) -> Ints:
        # NumPy's own integers would overflow inside a Fraction.
        return counts.astype(object) if self.exact else counts

    def appetites(self, begin: int, end: int) -> tuple[Ints, Numbers]:
        """Agents (perhaps repeated) and what they eat from phase `begin` up to phase `end`."""
        spans, early, late = self._spans, self.cuts[begin], self.cuts[end]
        first = np.searchsorted(self._latest_end, early, side="right")
        near = np.arange(first, np.searchsorted(spans.low, late))
        active = near[spans.high[near] > early]
        overlap = np.minimum(spans.high[active], late) - np.maximum(spans.low[active], early)
        sizes = spans.start[active + 1] - spans.start[active]
        if len(active) == len(near):
            members = spans.member[spans.start[first] : spans.start[first + len(near)]]
        else:
            members = spans.member[ranges(spans.start[active], sizes)]
        amounts = np.repeat(self._speed[active] * self._counts(overlap), sizes)
        if spans.team is None:
            return members.astype(np.intp), amounts
        teams = members - len(spans.team)
        alone = teams < 0
        totals = sum_by(teams[~alone], amounts[~alone], len(self._team_size))
        teams = np.flatnonzero(totals > 0)
        sizes = self._team_size[teams]
        agents = self._by_team.take(ranges(self._team_start[teams], sizes))
        shares = np.repeat(totals[teams] / self._counts(sizes), sizes)
        return np.concatenate((members[alone], agents)), np.concatenate((amounts[alone], shares))

    def eaten_by(self, agent: int, times: Numbers) -> Numbers:
        """How much of her unit the agent has eaten at each time."""
        spans, member, sharers = self._spans, agent, 1
        if spans.team is not None and (team := spans.team[agent]) >= 0:
            member, sharers = len(spans.team) + team, self._team_size[team]
        hers = np.searchsorted(spans.start, np.flatnonzero(spans.member == member), "right") - 1
        low, high, speed = spans.low[hers], spans.high[hers], self._speed[hers].astype(float)
        return np.array([(np.clip(time, low, high) - low) @ speed / sharers for time in times])
