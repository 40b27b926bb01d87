"""Makes the changes after a draw, one at a time, and says why one cannot be made."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from fairassign_cli.errors import counted, some_of
from fairassign_cli.model.arrays import Ints, pair_keys
from fairassign_cli.model.changes import Breach, Change, Kind, Move, Step
from fairassign_cli.model.market import Market
from fairassign_cli.model.rules import BETWEEN_MEMBERS
from fairassign_cli.operations.occupancy import Occupancy
from fairassign_cli.operations.reserving import OPEN
from fairassign_cli.operations.vacancies import MayHave, Vacancies
from fairassign_cli.operations.waiting import WaitingLists


class CannotChange(Exception):
    """A change makes no sense as things stand. The message says why, but not where it is."""


class Office:
    """The state of one market after its draw: who has what, who waits, and what is closed.

    After each change the free seats are offered. Nothing looks ahead, so a later change never
    undoes an earlier move.
    """

    def __init__(
        self,
        market: Market,
        outcome: Ints,
        order: Ints,
        by_order_alone: bool = False,
        may_have: MayHave | None = None,
        parts: Ints | None = None,
    ) -> None:
        """`outcome`, `order` and `parts` are the draw's. Any further agents have yet to join.

        `by_order_alone` leaves out the tiers of a pool where two of its items make offers.
        """
        self._market, self._may_have = market, may_have
        assert parts is not None or not market.rules.reserves
        parts = np.zeros_like(outcome) if parts is None else parts
        late = np.full(len(market.agents) - len(outcome), market.nothing)
        self.occupancy = Occupancy(market, np.append(outcome, late), np.append(parts, 0 * late))
        self._vacancies = Vacancies(market, self.occupancy, order, by_order_alone, may_have)
        self._absent = dict.fromkeys(range(len(outcome), len(market.agents)), "has not joined yet")
        self._teams = dict(market.rules.teams)
        self._details = dict(market.details.of_agents)
        self._closed = set(market.closed)
        self._makers: Mapping[Kind, Callable[[Change], list[Move]]] = {
            "leaves": self._leave,
            "declines": self._decline,
            "stays": self._stay,
            "withdraws": self._withdraw,
            "seats": self._set_seats,
            "joins": self._join,
            "moves": self._move,
            "swaps": self._swap,
            "closes": self._close,
        }
        self._overridden: tuple[Breach, ...] = ()

    @property
    def outcome(self) -> Ints:
        """[agent]: what she has now."""
        return self.occupancy.outcome

    @property
    def market(self) -> Market:
        """The market with its seats and closed items as they are now."""
        seats, minimum = self.occupancy.seats.copy(), self.occupancy.minimum.copy()
        limits = replace(
            self._market.limits, seats=seats, minimum=minimum, unlimited=self.occupancy.unlimited
        )
        rules = replace(self._market.rules, teams=dict(self._teams))
        details = replace(self._market.details, of_agents=dict(self._details))
        stated = replace(self._market.stated, limits=limits, rules=rules, details=details)
        return replace(stated, closed=tuple(sorted(self._closed)), closed_from=stated)

    @property
    def waits_below(self) -> Ints:
        """[agent]: she waits for the items of a lower level; 0 if she is off the lists."""
        return self._vacancies.waits_below

    def waiting(self) -> WaitingLists:
        """The waiting lists as they are now."""
        return self._vacancies.lists(self.market)

    def make(self, change: Change) -> Step:
        """Make the change and fill the free seats, or raise `CannotChange` and alter nothing."""
        for agent in () if change.kind == "joins" else change.agents:
            if agent in self._absent:
                raise CannotChange(f"{self._market.agents[agent]!r} {self._absent[agent]}")
        if change.node in self._closed:
            raise CannotChange(f"{self._market.items[change.node]!r} is closed")
        self._overridden = ()
        direct = self._makers[change.kind](change)
        return Step(change, tuple(direct), tuple(self._vacancies.filled()), self._overridden)

    def reconsider(self, agent: int) -> list[Move]:
        """Offer the free seats again, after `may_have` has changed its answers for the agent."""
        self._vacancies.reconsider(agent)
        return list(self._vacancies.filled())

    def _seat(self, agent: int, item: int) -> Move:
        move = Move(agent, int(self.outcome[agent]), item)
        reserved = self.occupancy.reserved.get(item)
        self._vacancies.put(agent, item, reserved.part_for(agent) if reserved else OPEN)
        return move

    def _leave(self, change: Change) -> list[Move]:
        (agent,) = change.agents
        if change.member is not None:
            if change.member not in self._teams[agent]:
                raise CannotChange(f"{change.member!r} has already left")
            if rest := tuple(one for one in self._teams[agent] if one != change.member):
                self._shrink(agent, rest)
                return []
        self._absent[agent] = "has already left"
        self._vacancies.stop_waiting(agent)
        return [self._seat(agent, self._market.nothing)]

    def _shrink(self, team: int, members: tuple[str, ...]) -> None:
        """The others keep their seats, and their places on the lists."""
        is_kept = [one in members for one in self._teams[team]]
        details = self._details[team] = dict(self._details.get(team, {}))
        for key, text in details.items():
            if len(each := text.split(BETWEEN_MEMBERS)) == len(is_kept):
                details[key] = BETWEEN_MEMBERS.join(compress(each, is_kept))
        item, part = int(self.outcome[team]), int(self.occupancy.parts[team])
        self._vacancies.put(team, self._market.nothing)
        self._teams[team], self.occupancy.sizes[team] = members, len(members)
        self._vacancies.put(team, item, part)

    def _decline(self, change: Change) -> list[Move]:
        (agent,) = change.agents
        if (item := int(self.outcome[agent])) == self._market.nothing:
            raise CannotChange(
                f"{self._market.agents[agent]!r} has no seat to decline; to take her off one "
                "list use `withdraws`, and off all of them `leaves`"
            )
        self._vacancies.refuse(agent, item)
        return [self._seat(agent, self._market.nothing)]

    def _stay(self, change: Change) -> list[Move]:
        (agent,) = change.agents
        self._vacancies.stop_waiting(agent)
        return [Move(agent, int(self.outcome[agent]), int(self.outcome[agent]))]

    def _withdraw(self, change: Change) -> list[Move]:
        (agent,), item = change.agents, change.node
        assert item is not None
        name, wanted = self._market.agents[agent], self._market.items[item]
        if item == self.outcome[agent]:
            raise CannotChange(f"{name!r} has a seat in {wanted!r}; to give it up use `declines`")
        if not self._vacancies.waits(agent, item):
            raise CannotChange(f"{name!r} is not on the waiting list of {wanted!r}")
        self._vacancies.refuse(agent, item)
        return []

    def _set_seats(self, change: Change) -> list[Move]:
        assert change.node is not None and change.seats is not None
        self._vacancies.set_seats(change.node, change.seats)
        return []

    def _join(self, change: Change) -> list[Move]:
        (agent,) = change.agents
        del self._absent[agent]
        self._vacancies.wait_above(agent, self._market.nothing)
        return [Move(agent, self._market.nothing, self._market.nothing)]

    def _close(self, change: Change) -> list[Move]:
        item, nothing = change.node, self._market.nothing
        assert item is not None
        order = self._market.agent_order
        moves = [
            self._seat(agent, nothing) for agent in order[self.outcome[order] == item].tolist()
        ]
        for move in moves:
            self._vacancies.wait_above(move.agent, nothing)
        self.occupancy.close(item)
        self._closed.add(item)
        return moves

    def _move(self, change: Change) -> list[Move]:
        (agent,), item = change.agents, change.node
        assert item is not None
        if item == self.outcome[agent]:
            name, wanted = self._market.agents[agent], self._market.items[item]
            raise CannotChange(f"{name!r} already has {wanted!r}; to keep her there use `stays`")
        return self._place([Move(agent, int(self.outcome[agent]), item)], change.override)

    def _swap(self, change: Change) -> list[Move]:
        one, other = change.agents
        hers, theirs = self.outcome[[one, other]].tolist()
        if hers == theirs:
            market = self._market
            same = "no seat" if hers == market.nothing else repr(market.items[hers])
            raise CannotChange(
                f"{market.agents[one]!r} and {market.agents[other]!r} both have {same}"
            )
        return self._place([Move(one, hers, theirs), Move(other, theirs, hers)], change.override)

    def _place(self, moves: list[Move], override: bool) -> list[Move]:
        """Make the office's moves at once. Whoever gets a seat by them stays in it."""
        own = (breach for move in moves for breach in self._own_rules_against(move))
        self._overridden = (*own, *self.occupancy.breaches(moves))
        if self._overridden and not override:
            broken = "; ".join(breach_in_words(self._market, one) for one in self._overridden)
            raise CannotChange(
                f"this would break a rule: {broken}. To make an exception, add `override: true`"
            )
        for move in moves:
            self._seat(move.agent, self._market.nothing)
        for move in moves:
            if move.target == self._market.nothing:
                self._vacancies.wait_above(move.agent, move.target)
            else:
                self._vacancies.stop_waiting(move.agent)
            self._seat(move.agent, move.target)
        return moves

    def _own_rules_against(self, move: Move) -> Iterator[Breach]:
        market, agent, item = self._market, np.array([move.agent]), np.array([move.target])
        if not market.may_take(agent, item)[0]:
            is_barred = pair_keys(agent, item)[0] in market.rules.barred
            yield Breach("barred" if is_barred else "only", move.target, move.agent)
        holds = market.rules.holds
        if holds is not None and holds[move.agent] >= 0 and not market.may_end_with(agent, item)[0]:
            yield Breach("holds", int(holds[move.agent]), move.agent)
        if self._may_have and move.target != market.nothing:  # noqa: SIM102
            if not self._may_have(agent, move.target)[0]:
                yield Breach("clashes", move.target, move.agent)


def breach_in_words(market: Market, breach: Breach) -> str:
    """The rule, by its key in the instance, and how it is broken."""
    is_pool = breach.node >= market.nothing
    name = market.node_name(breach.node)
    if breach.agent is None:
        assert breach.limit is not None
        what = f"the quota for {breach.group} in " if breach.group else "the pool " * is_pool
        has = f"{what}{name} has {breach.people:,}"
        if breach.rule == "minimum":
            return f"{has}, below its minimum of {breach.limit:,}"
        return f"{has}, more than its {counted(breach.limit, 'seat')}"
    who = market.agents[breach.agent]
    groups = some_of(market.rules.only.get(breach.node, ()))
    return {
        "barred": f"{who} is barred from {name}",
        "only": f"{name} is only for {groups}, and {who} is not among them",
        "holds": f"{who} holds {name}, and gets nothing that she likes as much",
        "clashes": f"{who} already has {name}, or something that clashes with it",
    }[breach.rule]
