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
        if spans.kind is not None:
            self._by_kind, self._kind_start = grouped(spans.kind, spans.kind.max() + 1)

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
        if spans.kind is None:
            return members, amounts
        totals = sum_by(members, amounts, len(self._kind_start) - 1)
        kinds = np.flatnonzero(totals > 0)  # many times quicker on flags than on floats
        sizes = self._kind_start[kinds + 1] - self._kind_start[kinds]
        agents = self._by_kind[ranges(self._kind_start[kinds], sizes)]
        return agents, np.repeat(totals[kinds] / self._counts(sizes), sizes)

    def eaten_by(self, agent: int, times: Numbers) -> Numbers:
        """How much of her unit the agent has eaten at each time."""
        spans = self._spans
        member = agent if spans.kind is None else spans.kind[agent]
        sharers = 1 if spans.kind is None else np.count_nonzero(spans.kind == member)
        hers = np.searchsorted(spans.start, np.flatnonzero(spans.member == member), "right") - 1
        low, high, speed = spans.low[hers], spans.high[hers], self._speed[hers].astype(float)
        return np.array([(np.clip(time, low, high) - low) @ speed / sharers for time in times])
