"""Which envy an exchange could remove. The rest is *excused*, as the price of the market's rules.

An agent *can exchange* her y for another's x if the rules allow her to take x while the other takes
y or, failing that, nothing; and x does not put the other in a better tier. In odds the exchange is
of a small amount. Under quotas each of the two leaves her own part of one item, and enters her own
part of the other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.region import can_fall
from fairassign_cli.model.arrays import Flags, Ints, Numbers, ranges, row_numbers, sum_by
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market
from fairassign_cli.model.splitting import (
    first_members,
    in_parts,
    outcomes_in_parts,
    without_reserves,
)

_LOOKUPS_PER_STEP = 5_000


def may_excuse(market: Market) -> bool:
    """Whether the market has a rule that can forbid an exchange, and so excuse envy."""
    return bool(market.has_forcing_rules or market.rules.prefers or market.rules.quotas)


@dataclass(frozen=True, eq=False)
class Room:
    """[term, node of `Case.plain`]: whether it can take someone more, and lose someone."""

    limits: Limits
    rises: Flags
    falls: Flags

    @classmethod
    def of_odds(cls, case: Case, limits: Limits | None = None) -> "Room":
        """What the odds leave room for, which is also the most that any term of theirs does."""
        plain, own = case.plain, limits or case.plain.region.limits
        return case.once(
            ("room of the odds", limits is None),
            lambda: cls(own, plain.can_rise(own)[None], plain.can_fall(own)[None]),
        )

    @classmethod
    def of_any_term(cls, case: Case) -> "Room":
        """What there is room for whoever else is where."""
        limits = case.plain.region.limits
        never_binds = (limits.parent >= 0) & (limits.seats >= limits.seats[limits.parent])
        return cls(limits, never_binds[None], limits.minimum[None] == 0)

    @classmethod
    def of_terms(cls, case: Case, outcomes: Ints, limits: Limits | None = None) -> "Room":
        """What each of some whole assignments leaves room for."""
        limits, whole = limits or case.plain.region.limits, without_reserves(case.market)
        totals = limits.totals(in_parts(whole).taken_in(outcomes_in_parts(whole, outcomes)))
        return cls(limits, totals < limits.seats, can_fall(limits, totals))

    @cached_property
    def empties(self) -> Flags:
        """[term, part or nothing]: it and every pool around it can lose someone."""
        return np.insert(self.limits.all_around(self.falls), self.limits.item_count, True, axis=-1)

    def lets_replace(self, term: Ints | int, entering: Ints, leaving: Ints) -> Flags:
        """Whether someone can enter each part while another leaves a part of the same item."""
        allowed, terms = np.ones(len(entering), dtype=bool), np.broadcast_to(term, len(entering))
        at = np.flatnonzero(entering != leaving)
        one, other, parent = entering[at], leaving[at], self.limits.parent
        while len(at):  # a node comes before the pools around it, so the lesser climbs
            is_lower = one < other
            allowed[at] &= np.where(
                is_lower, self.rises[terms[at], one], self.falls[terms[at], other]
            )
            one, other = (
                np.where(is_lower, parent[one], one),
                np.where(is_lower, other, parent[other]),
            )
            at, one, other = (column[one != other] for column in (at, one, other))
        return allowed


def _part(case: Case, agent: Ints, item: Ints) -> Ints:
    """The item of `Case.plain` that each agent would have."""
    if not case.market.rules.quotas:
        return item
    whole = without_reserves(case.market)
    return whole.parts.ids(item, whole.quota_part(agent, item))


def _individual(case: Case, agent: Ints) -> Ints:
    return first_members(case.market)[agent] if case.market.rules.teams else agent


def _is_not_behind(market: Market, agent: Ints, other: Ints, item: Ints) -> Flags:
    """Neither the item nor any reserve of it puts the other in a better tier."""
    if not (tiers := market.rules.prefers):
        return np.ones(len(agent), dtype=bool)
    real = np.minimum(item, market.nothing - 1)
    return (item == market.nothing) | (tiers.of(agent, real) <= tiers.of(other, real))


def _is_reserved_for(case: Case, other: Ints, agent: Ints, item: Ints) -> Flags:
    """The item has a reserve for a group that the other is in, and the agent is not."""
    market, found = case.market, np.zeros(len(agent), dtype=bool)

    def items_by_group() -> dict[str, Flags]:
        table: dict[str, Flags] = {}
        for one in market.reserves:
            has = table.setdefault(one.group, np.zeros(market.nothing + 1, dtype=bool))
            has[one.item] = one.seats > 0
        return table

    for group, has in case.once(_is_reserved_for, items_by_group).items():
        members = market.members_of(group)
        found |= has[item] & members[other] & ~members[agent]
    return found


def may_claim(
    case: Case, agent: Ints, other: Ints, item: Ints, room: Room | None = None, term: Ints | int = 0
) -> Flags:
    """Her half of an exchange: nothing keeps each agent from the other's item.

    Quotas are judged by this `room`, or else by that of the odds.
    """
    rules, allowed = case.market.rules, _is_not_behind(case.market, agent, other, item)
    if rules.reserves:
        allowed &= ~_is_reserved_for(case, other, agent, item)
    if rules.goals:
        allowed &= case.plain.region.allows(_individual(case, agent), _part(case, agent, item))
    if rules.quotas:
        parts = _part(case, agent, item), _part(case, other, item)
        allowed &= (room or Room.of_odds(case)).lets_replace(term, *parts)
    return allowed


def may_take_over(
    case: Case, agent: Ints, other: Ints, item: Ints, room: Room, term: Ints | int = 0
) -> Flags:
    """The other can take the agent's place in her item, or like her have nothing."""
    hers, theirs = _part(case, agent, item), _part(case, other, item)
    allowed = case.plain.region.allows(_individual(case, other), theirs)
    return allowed & room.lets_replace(term, theirs, hers)


def may_pass_on(
    case: Case, agent: Ints, other: Ints, item: Ints, room: Room, term: Ints | int = 0
) -> Flags:
    """The other's half: she can take the agent's item, or go without and leave its seat empty."""
    if not case.market.has_forcing_rules:
        return np.ones(len(other), dtype=bool)
    may_stay_out = case.plain.region.may_stay_out[_individual(case, other)]
    may_stay_empty = room.empties[term, _part(case, agent, item)]
    return may_stay_out & may_stay_empty | may_take_over(case, agent, other, item, room, term)


def claimable(
    case: Case, agent: Ints, other: Ints, level: Ints, budget: Budget, room: Room | None = None
) -> Numbers:
    """How much the other has, at its low end, that the agent may claim in her first classes."""
    budget.spend((case.start[other + 1] - case.start[other]).sum() / _LOOKUPS_PER_STEP)
    pair, holdings = case.holdings_in(other, agent, level)
    counts = may_claim(case, agent[pair], other[pair], case.odds.item[holdings], room)
    return sum_by(pair[counts], case.low[holdings[counts]], len(agent))


def worst_passed_on(case: Case, agent: Ints, other: Ints, budget: Budget) -> Ints:
    """The level of the worst that each agent has odds of and can pass on to the other, or -1."""
    return _worst_level(case, agent, other, Room.of_odds(case), True, budget)


def worst_kept(case: Case, agent: Ints, other: Ints, budget: Budget) -> Ints:
    """The same for what some term of a lottery might not let her pass on."""
    return _worst_level(case, agent, other, Room.of_any_term(case), False, budget)


def _worst_level(
    case: Case, agent: Ints, other: Ints, room: Room, passed_on: bool, budget: Budget
) -> Ints:
    worst, held, start = np.full(len(agent), -1), case.held, case.held_start
    if not case.market.has_forcing_rules:
        return case.worst_level[agent] if passed_on else worst
    sizes = start[agent + 1] - start[agent]
    budget.spend(sizes.sum() / _LOOKUPS_PER_STEP)
    hers, pair = ranges(start[agent], sizes), row_numbers(sizes)
    counts = may_pass_on(case, agent[pair], other[pair], held.item[hers], room) == passed_on
    np.maximum.at(worst, pair[counts], held.level[hers[counts]])
    return worst


def excuse_in_odds(case: Case, agent: int, other: int, level: int) -> str:
    """The key of a rule that keeps her from some of the other's share of a prefix."""
    _, theirs = case.holdings_in(*np.array([[other], [agent], [level]]))
    wanted = case.odds.item[theirs[case.low[theirs] > 0]]
    given = case.held.item[case.held_start[agent + 1] - 1]
    return _excuse(case, agent, other, wanted, given, Room.of_odds(case, case.plain.market.limits))


def _excuse(case: Case, agent: int, other: int, wanted: Ints, given: int, room: Room) -> str:
    """`room` is by the instance's own limits, which goals may narrow."""
    market, (agents, others) = case.market, np.full((len(wanted), 2), (agent, other)).T
    if not _is_not_behind(market, agents, others, wanted).all():
        return "prefers"
    if _is_reserved_for(case, others, agents, wanted).any():
        return "reserves"
    if not room.lets_replace(0, _part(case, agents, wanted), _part(case, others, wanted)).all():
        return "quotas"
    if not may_claim(case, agents, others, wanted).all():
        return "goals"
    her, them, item = np.array([[agent], [other], [given]])
    if market.may_end_with(them, item)[0]:
        is_free = room.lets_replace(0, _part(case, them, item), _part(case, her, item))[0]
        return "goals" if is_free else "quotas"
    if market.is_holder[other]:
        return "holds"
    return "goals" if room.empties[0, _part(case, her, item)[0]] else "minimum"


class Exchanges:
    """The exchanges in some whole assignments."""

    def __init__(self, case: Case, outcomes: Ints) -> None:
        self._case, self._outcomes = case, outcomes

    @cached_property
    def _room(self) -> Room:
        return Room.of_terms(self._case, self._outcomes)

    def are_possible(self, term: Ints, agent: Ints, other: Ints) -> Flags:
        """Whether, in each term, the rules let the agent exchange for what the other has."""
        given, wanted = (self._outcomes[term, who].astype(np.int64) for who in (agent, other))
        case = self._case
        if not (case.market.has_forcing_rules or case.market.rules.quotas):
            return may_claim(case, agent, other, wanted)
        possible = may_claim(case, agent, other, wanted, self._room, term)
        return possible & may_pass_on(case, agent, other, given, self._room, term)

    def among(self, agents: Ints, others: Ints, wishes: Flags) -> Flags:
        """[pair, term]: of the agent's wishes for the other's item, those that count as envy."""
        if not may_excuse(self._case.market):
            return wishes
        (pair, term), envy = np.nonzero(wishes), np.zeros_like(wishes)
        envy[pair, term] = self.are_possible(term, agents[pair], others[pair])
        return envy

    def excuse(self, term: int, agent: int, other: int) -> str:
        """The key of a rule that forbids the exchange."""
        given, wanted = self._outcomes[term, [agent, other]].tolist()
        room = Room.of_terms(self._case, self._outcomes[[term]], self._case.plain.market.limits)
        return _excuse(self._case, agent, other, np.array([wanted]), given, room)
