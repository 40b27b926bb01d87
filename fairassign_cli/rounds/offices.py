"""The state of a series after its draw, kept by the offices of ordinary markets.

With slots there is an office for each slot. With picks the seats count once, so there is one
office, in which each person stands once for each of her picks. Either way the offices are told who
may take what, so that nobody gets an item twice, or two that clash.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, offsets, pair_keys
from fairassign_cli.model.changes import Breach, Change, Move, Step
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.model.splitting import as_individuals
from fairassign_cli.operations.changing import CannotChange, Office
from fairassign_cli.operations.waiting import WaitingLists
from fairassign_cli.rounds.markets import open_to, shut_out, without_barred, without_the_absent
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.waiting import without_the_idle


@dataclass(frozen=True)
class Part:
    """What a change, or the moves that it made possible, did in one round."""

    round: int | None  # None for a change to an item's seats over all picks
    step: Step
    is_aftermath: bool = False  # it holds only moves from the lists


class Offices(ABC):
    """Makes changes in the rounds that they concern, and then fills seats until none can be."""

    def __init__(self, series: Series) -> None:
        self._series = series
        self._declined: set[tuple[int, int]] = set()  # an agent, and an item that she gave up

    @property
    @abstractmethod
    def timetable(self) -> Ints:
        """[round, agent]: what she has now."""

    @abstractmethod
    def markets(self) -> list[Market]:
        """[round]: its market, with the seats and closed items as they are now."""

    @abstractmethod
    def waiting(self) -> list[WaitingLists]:
        """The lists of each slot, or of all picks together."""

    def parts(self) -> list[Ints]:
        """[slot][agent]: the number of her part. Only with slots can there be reserves."""
        return []

    @abstractmethod
    def unmet(self) -> list[tuple[int | None, Breach]]:
        """The limits that are not kept as things stand, each with its slot if it has one."""

    @abstractmethod
    def _make(self, change: Change, round_: int) -> list[Part]:
        """Make the change in one round, or raise `CannotChange`."""

    @abstractmethod
    def _reconsider(self, agent: int) -> list[Part]:
        """Offer the free seats again, now that one of her seats has changed."""

    def make(self, change: Change, rounds: list[int]) -> list[Part]:
        """Make the change in each of these rounds in which it makes sense; there must be one."""
        parts: list[Part] = []
        refusals = []
        for round_ in rounds:
            try:
                parts += self._noting_declined(change, round_)
            except CannotChange as why:
                refusals.append(why)
        if not parts:
            raise refusals[0]
        # Each move from a list is a gain for the mover, so this ends.
        for part in parts:  # which grows meanwhile
            for move in (*part.step.direct, *part.step.moves):
                parts += self._reconsider(move.agent)
        return parts

    def _noting_declined(self, change: Change, round_: int) -> list[Part]:
        """What she declines is never offered to her in any round, but the office may give it."""
        before = set(self._declined)
        if change.kind in ("declines", "moves", "swaps"):
            seats = self.timetable[round_, list(change.agents)].tolist()
            if change.kind == "declines":
                self._declined.add((change.agents[0], seats[0]))
            targets = {"moves": [change.node], "swaps": seats[::-1]}.get(change.kind, [])
            self._declined -= set(zip(change.agents, targets, strict=False))
        try:
            return self._make(change, round_)
        except CannotChange:
            self._declined = before
            raise

    def _conflicts(self, seats: Ints, item: int) -> Flags:
        """Whether each of these seats is the item, or clashes with it."""
        excluded = self._series.excluded
        return np.isin(seats, excluded.node[excluded.start[item] : excluded.start[item + 1]])

    def _has_declined(self, agents: Ints, item: int) -> Flags:
        return np.isin(agents, [agent for agent, given_up in self._declined if given_up == item])

    def _declined_keys(self) -> Ints:
        return pair_keys(*np.array(sorted(self._declined), dtype=np.int64).reshape(-1, 2).T)


def _aftermath(round_: int, moves: list[Move]) -> Part:
    return Part(round_, Step(Change("stays"), (), tuple(moves)), is_aftermath=True)


class SlotOffices(Offices):
    """An office for each slot, with the order of that slot's round."""

    def __init__(self, series: Series, rounds: Sequence[Receipt]) -> None:
        """The series may have further agents than the draw, who have yet to join."""
        super().__init__(series)
        self._offices: list[Office] = []
        for slot, drawn in enumerate(rounds):
            assert drawn.order is not None
            market, may_have = without_the_absent(series, slot), partial(self._may_have, slot)
            self._offices.append(
                Office(market, drawn.outcome, drawn.order, False, may_have, drawn.parts)
            )

    def parts(self) -> list[Ints]:
        """Each slot's own."""
        return [office.occupancy.parts for office in self._offices]

    @property
    def timetable(self) -> Ints:
        """[slot, agent]: what she has now."""
        return np.array([office.outcome for office in self._offices])

    def markets(self) -> list[Market]:
        """Each slot's market as it is now."""
        return [office.market for office in self._offices]

    def waiting(self) -> list[WaitingLists]:
        """Each slot's lists, without what people's other slots rule out."""
        timetable, found = self.timetable, []
        for slot, office in enumerate(self._offices):
            barred = shut_out(self._series, slot, np.delete(timetable, slot, axis=0))
            found.append(
                without_the_idle(office.waiting().without(np.append(barred, self._declined_keys())))
            )
        return found

    def unmet(self) -> list[tuple[int | None, Breach]]:
        """Each slot's limits that are not kept."""
        offices = enumerate(self._offices)
        return [(slot, one) for slot, office in offices for one in office.occupancy.unmet()]

    def _may_have(self, slot: int, agents: Ints, item: int) -> Flags:
        others = [one.outcome[agents] for at, one in enumerate(self._offices) if at != slot]
        clashes = self._conflicts(np.array(others).reshape(-1, len(agents)), item).any(axis=0)
        return ~clashes & ~self._has_declined(agents, item)

    def _make(self, change: Change, round_: int) -> list[Part]:
        return [Part(round_, self._offices[round_].make(change))]

    def _reconsider(self, agent: int) -> list[Part]:
        moves = ((slot, office.reconsider(agent)) for slot, office in enumerate(self._offices))
        return [_aftermath(slot, made) for slot, made in moves if made]


class PickOffice(Offices):
    """One office, whose agents are *places*: person × picks + pick. Each holds one seat.

    A person takes an item in the place that she would give up for it: the one whose seat clashes
    with it, or else her worst. If the item is in a full pool, it is her worst seat in that pool.
    """

    def __init__(self, series: Series, timetable: Ints, order: Ints) -> None:
        """The series may have further agents than the draw, who have yet to join."""
        super().__init__(series)
        self._picks = len(series.names)
        self._placed: tuple[int, ...] = ()  # the places that the office is filling just now
        places = (order[:, None] * self._picks + np.arange(self._picks)).ravel()
        market = _in_places(series)
        self._office = Office(market, timetable.T.ravel(), places, may_have=self._may_have)

    @property
    def timetable(self) -> Ints:
        """[pick, agent]: what she has now."""
        return self._office.outcome.reshape(-1, self._picks).T.copy()

    def markets(self) -> list[Market]:
        """The one market as it is now, for each pick."""
        now = self._office.market
        stated = replace(self._series.first, limits=now.limits)
        return [replace(stated, closed=now.closed, closed_from=stated)] * self._picks

    def waiting(self) -> list[WaitingLists]:
        """The lists of people: someone waits for an item if one of her places may take it."""
        lists, market = self._office.waiting(), self.markets()[0]
        items = range(market.nothing)
        places = [lists.of(item) for item in items]
        people = [one[self._may_have(one, item)] // self._picks for item, one in enumerate(places)]
        start, turn = (
            offsets(np.array([*map(len, people)])),
            lists.turn.reshape(-1, self._picks).max(axis=1),
        )
        return [WaitingLists(market, turn, start, np.concatenate(people), turn[:0])]

    def unmet(self) -> list[tuple[int | None, Breach]]:
        """The limits that are not kept."""
        return [(None, one) for one in self._office.occupancy.unmet()]

    def _may_have(self, places: Ints, item: int) -> Flags:
        person, pick = np.divmod(places, self._picks)
        conflicts = self._conflicts(self._office.outcome.reshape(-1, self._picks)[person], item)
        count, is_own = conflicts.sum(axis=1), conflicts[np.arange(len(places)), pick]
        hers = person[:, None] * self._picks + np.arange(self._picks)
        below = self._office.waits_below[hers]
        if self._office.occupancy.full_pool_around(item) is not None:
            level = self._series.first.level_of(person, np.full_like(person, item))
            can_give_way = self._office.occupancy.allows(hers, item) & (below > level[:, None])
            below = np.where(can_give_way | ~can_give_way.any(axis=1)[:, None], below, -1)
        is_worst = below.argmax(axis=1) == pick
        is_worst |= np.isin(places, self._placed)  # the office may replace any of her seats
        return np.where(count, (count == 1) & is_own, is_worst) & ~self._has_declined(person, item)

    def _make(self, change: Change, round_: int) -> list[Part]:
        places = tuple(agent * self._picks + round_ for agent in change.agents)
        self._placed = places if change.kind in ("moves", "swaps") else ()
        try:
            step = self._office.make(replace(change, agents=places))
        finally:
            self._placed = ()
        direct = tuple(map(self._of_a_person, step.direct))
        exceptions = tuple(
            one if one.agent is None else replace(one, agent=one.agent // self._picks)
            for one in step.exceptions
        )
        own = Part(round_ if places else None, Step(change, direct, (), exceptions))
        return [own, *self._parts(step.moves)]

    def _reconsider(self, agent: int) -> list[Part]:
        places = range(agent * self._picks, (agent + 1) * self._picks)
        return [part for place in places for part in self._parts(self._office.reconsider(place))]

    def _of_a_person(self, move: Move) -> Move:
        return replace(move, agent=move.agent // self._picks)

    def _parts(self, moves: Sequence[Move]) -> list[Part]:
        return [_aftermath(move.agent % self._picks, [self._of_a_person(move)]) for move in moves]


def _in_places(series: Series) -> Market:
    """The market with each agent once for each pick. One that she does not want takes nothing."""
    first = series.first
    teams = dict.fromkeys(range(len(first.agents)), series.names)
    market = as_individuals(replace(first, rules=replace(first.rules, teams=teams)))
    unwanted = np.flatnonzero(~series.takes_part.T.ravel())
    return without_barred(market, open_to(market, unwanted))
