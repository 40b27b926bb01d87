"""Quick proofs for a lottery that is said to come from picking in turn (serial dictatorship).

A *term* is one of the lottery's assignments. Comparing every pair of agents in every term is too
slow for a city. But if each term comes with the order in which its agents picked, one pass over the
lists is enough: for each item that an agent prefers to her own, see whether it was gone before her
turn, and whether anyone later has it.

The caller supplies the lottery (`Case.at_hand`) and `orders[term, position]`, which are not
trusted. So True is a proof, and False only means that the slower checks must decide.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.exchanges import Exchanges
from fairassign_cli.model.arrays import (
    Ints,
    dense_ranks,
    inverse,
    pair_keys,
    ranges,
    row_numbers,
    run_starts,
)
from fairassign_cli.model.parts import kinds_of
from fairassign_cli.model.splitting import first_members


@dataclass(frozen=True, eq=False)
class _Term:
    """One term, with its order."""

    outcome: Ints  # [agent]: her item, or nothing
    position: Ints  # [agent]: her turn, from 0
    level: Ints  # [agent]: how many of her indifference classes she prefers to what she gets
    count: Ints  # [agent]: how many entries of her list she prefers to it
    wanted: Ints  # those entries, agent by agent


def _each_term(case: Case, orders: Ints) -> Iterator[_Term]:
    market, lists = case.market, case.market.preferences
    everyone = np.arange(len(market.agents))
    # Looking the levels up is half of the work, and several checks go through the same terms.
    levels: dict[int, Ints] = case.once(_each_term, dict)
    narrow = np.min_scalar_type(int(market.nothing_level.max()) + 1)
    assert case.at_hand
    for number, (order, outcome) in enumerate(zip(orders, case.at_hand.outcomes, strict=True)):
        progress.report("Checking the turns", number / len(orders))
        outcome = outcome.astype(np.int64)
        if number not in levels:
            levels[number] = market.level_of(everyone, outcome).astype(narrow)
        level = levels[number].astype(np.int64)
        own_class = lists.first_class[:-1] + np.minimum(level, lists.class_count)
        count = lists.class_start[own_class] - lists.start[:-1]
        position = inverse(order.astype(np.int64))
        yield _Term(outcome, position, level, count, ranges(lists.start[:-1], count))


def _last_holder(case: Case, outcome: Ints, keys: Ints) -> Ints:
    """[item or nothing]: the greatest of its holders' `keys` (their turns), or -1."""
    latest = np.full(case.market.nothing + 1, -1)
    np.maximum.at(latest, outcome, keys)
    return latest


def is_serial_dictatorship(case: Case, orders: Ints) -> bool:
    """Whether, in every term, whatever an agent prefers to her item was full before her turn.

    With strict lists and no forcing rule, such a term is Pareto efficient. In any other market this
    proves nothing, and returns False.
    """
    market, limits, lists = case.market, case.market.limits, case.market.preferences
    if lists.has_ties or market.rules.unlisted_last or market.has_forcing_rules:
        return False
    for term in _each_term(case, orders):
        # [node]: the turn that took its last seat. Going up the tree, a pool's is the latest of
        # those inside it. Going down, an item is gone as soon as any pool around it is full.
        filled_at = np.full(len(limits.seats), -1)
        filled_at[: market.nothing] = _last_holder(case, term.outcome, term.position)[:-1]
        for nodes in limits.by_depth:
            np.maximum.at(filled_at, limits.parent[nodes], filled_at[nodes])
        has_room = limits.totals(market.taken_in(term.outcome[None])[0]) < limits.seats
        filled_at[has_room] = len(market.agents)  # never
        for nodes in reversed(limits.by_depth):
            filled_at[nodes] = np.minimum(filled_at[nodes], filled_at[limits.parent[nodes]])
        was_open = filled_at[lists.item[term.wanted]] >= np.repeat(term.position, term.count)
        if was_open.any() or (term.level > market.nothing_level).any():
            return False
    return True


def nobody_envies_anyone_later(case: Case, orders: Ints, budget: Budget) -> bool:
    """Whether, in every term, nobody envies anyone who comes after her in that term's order.

    It is enough to compare her with the last holder of each item that she prefers. Envy is excused
    if the rules forbid the two to exchange (see `exchanges`). Only in a market with such rules are
    the later holders looked at one by one.
    """
    market, lists, tiers = case.market, case.market.preferences, case.market.rules.prefers
    if market.parts.divides and not market.has_forcing_rules and _is_proved_by_parts(case, orders):
        return True
    everyone = np.arange(len(market.agents))
    # Envy of someone whom the item puts in a better tier is excused. So agents are compared by
    # tier and then by turn, in one key: tier × agents + turn. Lists are strict where there are
    # tiers, so the number of a class is also that of its one entry.
    tier_offset = np.append(tiers.of(lists.owner, lists.item), 0) * len(everyone) if tiers else None
    for term in _each_term(case, orders):
        if (term.level > market.nothing_level).any():
            return False  # she has an unlisted item, and envies even those who get nothing
        keys, own_keys = term.position, np.repeat(term.position, term.count)
        if tier_offset is not None:
            own_class = lists.first_class[:-1] + term.level
            keys = keys + tier_offset[own_class] * (term.level < lists.class_count)
            own_keys += tier_offset[term.wanted]
        latest = _last_holder(case, term.outcome, keys)
        envied = term.wanted[latest[lists.item[term.wanted]] > own_keys]
        envied = envied[case.region.entries[envied]]
        left_out, item = _envy_in_last_class(case, term, latest)
        agent, item = np.append(lists.owner[envied], left_out), np.append(lists.item[envied], item)
        if len(agent) and (
            not (market.has_forcing_rules or market.parts.divides)
            or _can_exchange(case, term, agent, item, budget)
        ):
            return False
    return True


def _is_proved_by_parts(case: Case, orders: Ints) -> bool:
    """Try the proof with each part of an item as an item, and each team as its members.

    Quotas and reserves divide an item's seats into parts. Where this proof works, it spares the
    search for exchanges. Where it fails, that shows nothing.
    """
    market = case.market
    split = case.once(Case.split_as_in, lambda: case.split_as_in(market))
    if not (split and split.at_hand):
        return False
    if market.rules.teams:
        first, sizes = first_members(market), market.sizes
        orders = np.array([ranges(first[order], sizes[order]) for order in orders])
    if not market.rules.quotas:  # whoever wants an item wants each of its parts
        return nobody_envies_anyone_later(split, orders, Budget(inf))
    # What was full before her turn holds nobody later, who could make room for her.
    return not market.rules.prefers and is_serial_dictatorship(split, orders)


def _envy_in_last_class(case: Case, term: _Term, latest: Ints) -> tuple[Ints, Ints]:
    """Pairs of an unassigned agent and an item of her last class that someone later has.

    Her last class is the items that she may take but did not list (`unlisted: last`). Of the
    agents who share one and are of one kind, only the earliest needs a look.
    """
    row, is_open = case.region.last_row, case.region.last_items
    agents = np.flatnonzero((row >= 0) & (term.outcome == case.market.nothing))
    kind = pair_keys(row[agents], _kinds(case)[agents])
    agents = agents[_earliest_of_each_kind(kind, term.position[agents])]
    at, item = np.nonzero(is_open[row[agents]] & (latest > term.position[agents, None]))
    return agents[at], item


def _kinds(case: Case) -> Ints:
    """[agent]: a number that she shares with those whom quotas and reserves treat alike."""
    market = case.market
    names = sorted({one.group for one in market.quotas} | {one.group for one in market.reserves})
    return case.once(_kinds, lambda: kinds_of(map(market.members_of, names), len(market.agents))[0])


def _earliest_of_each_kind(kind: Ints, position: Ints) -> Ints:
    """The index of the earliest agent of each kind.

    She can stand for the rest, since whoever comes after any of them also comes after her.
    """
    order = np.lexsort((position, kind))
    return order[run_starts(kind[order])]


def _can_exchange(case: Case, term: _Term, agent: Ints, item: Ints, budget: Budget) -> bool:
    """Whether any of these agents can exchange with a later holder of the item paired with her."""
    # Agents who want the same item, hold the same one and are treated alike are of one kind.
    kind = pair_keys(item, term.outcome[agent])
    if case.market.parts.divides:
        tiers = case.market.rules.prefers
        for further in (_kinds(case)[agent], tiers.of(agent, item) if tiers else 0):
            kind = pair_keys(dense_ranks(kind), further)
    first = _earliest_of_each_kind(kind, term.position[agent])
    agent, item = agent[first], item[first]
    # With everyone sorted by item and turn, the later holders of an item are one stretch.
    holders = np.argsort(keys := pair_keys(term.outcome, term.position))
    begin = np.searchsorted(keys[holders], pair_keys(item, term.position[agent]))
    sizes = np.searchsorted(keys[holders], pair_keys(item + 1, 0)) - begin
    budget.spend(sizes.sum() / 5_000)
    agent, other = agent[row_numbers(sizes)], holders[ranges(begin, sizes)]
    exchanges = Exchanges(case, term.outcome[None])
    return bool(exchanges.are_possible(np.zeros_like(agent), agent, other).any())
