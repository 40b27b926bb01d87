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
from functools import partial
from math import inf

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, Case
from fairassign_cli.fairness.exchanges import Exchanges
from fairassign_cli.model.arrays import (
    Ints,
    dense_ranks,
    even_batches,
    grouped,
    inverse,
    pair_keys,
    ranges,
    row_numbers,
    run_starts,
    transposed,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import kinds_of
from fairassign_cli.model.splitting import first_members

_CELLS = 2**21  # terms × agents that are checked together; it affects only the speed


@dataclass(frozen=True, eq=False)
class _Term:
    """One term, with its order."""

    outcome: Ints  # [agent]: her item, or nothing
    position: Ints  # [agent]: her turn, from 0


@dataclass(frozen=True, eq=False)
class _Terms:
    """Several terms. Where they are the last axis, each look at an agent's list serves them all."""

    outcome: Ints  # [term, agent]
    position: Ints  # [term, agent]
    level: Ints  # [agent, term]: how many of her indifference classes she prefers to what she gets
    worst: Ints  # [agent]: the greatest of these


def _in_batches(case: Case, orders: Ints) -> Iterator[_Terms]:
    assert case.at_hand and len(orders) == len(case.at_hand.outcomes)
    for some in even_batches(len(orders), orders.shape[1] + len(case.market.limits.seats), _CELLS):
        progress.report("Checking the turns", some.start / len(orders))
        outcome = case.at_hand.outcomes[some]
        # Several checks go through the same terms.
        level = case.once((_levels, some.start), partial(_levels, case.market, outcome))
        yield _Terms(outcome, inverse(orders[some]), level, level.max(axis=1))


def _levels(market: Market, outcome: Ints) -> Ints:
    """[agent, term]: `level_of` her item. It goes down all lists until each has been found."""
    lists, held = market.preferences, transposed(outcome)
    unknown = int(market.nothing_level.max()) + 2
    level = np.full(held.shape, unknown, dtype=np.min_scalar_type(unknown))
    np.copyto(level, market.nothing_level[:, None], "unsafe", where=held == market.nothing)
    agents, depth = np.flatnonzero(lists.length), 0
    while len(agents):
        entry, found = lists.start[agents] + depth, level.take(agents, axis=0)
        is_hers = held.take(agents, axis=0) == lists.item[entry, None].astype(held.dtype)
        found -= is_hers * (unknown - lists.level[entry, None]).astype(level.dtype)
        level[agents], depth = found, depth + 1
        agents = agents[(found == unknown).any(axis=1) & (lists.length[agents] > depth)]
    agent, term = np.divmod(np.flatnonzero(level == unknown), level.shape[1])
    level[agent, term] = market.level_of(agent, held[agent, term].astype(np.int64))
    return level


def _last_holders(case: Case, outcome: Ints, keys: Ints) -> Ints:
    """[term, item or nothing]: the greatest of its holders' `keys` (their turns), or -1."""
    latest = np.full((len(outcome), case.market.nothing + 1), -1, dtype=keys.dtype)
    start = np.arange(0, latest.size, latest.shape[1])[:, None]
    np.maximum.at(latest.ravel(), (outcome + start).ravel(), keys.ravel())
    return latest


def _wanted_too_soon(
    case: Case, terms: _Terms, gone_at: Ints, delay: Ints | None = None
) -> tuple[Ints, Ints]:
    """The terms and entries in which she prefers an item that is `gone_at` later than her turn.

    `delay[entry]` is added to her turn.
    """
    lists, found = case.market.preferences, [(np.empty(0, np.intp),) * 2]
    counts = lists.class_start[lists.first_class[:-1] + np.minimum(terms.worst, lists.class_count)]
    counts -= lists.start[:-1]
    entries = ranges(lists.start[:-1], counts)
    earliest = terms.position.min(axis=0).repeat(counts) + (0 if delay is None else delay[entries])
    entries = entries[gone_at.max(axis=0)[lists.item[entries]] > earliest]
    position, gone_at = transposed(terms.position), transposed(gone_at)
    for some in even_batches(len(entries), position.shape[1], _CELLS // 8):
        entry = entries[some]
        turn = position.take(owner := lists.owner[entry], axis=0)
        turn = turn if delay is None else turn + delay[entry, None]
        is_wanted = terms.level.take(owner, axis=0) > lists.level[entry, None].astype(
            terms.level.dtype
        )
        is_wanted &= gone_at.take(lists.item[entry], axis=0) > turn
        at, term = np.divmod(np.flatnonzero(is_wanted), position.shape[1])
        found.append((term, entry[at]))
    term, entry = map(np.concatenate, zip(*found, strict=True))
    return term, entry


def is_serial_dictatorship(case: Case, orders: Ints) -> bool:
    """Whether, in every term, whatever an agent prefers to her item was full before her turn.

    With strict lists and no forcing rule, such a term is Pareto efficient. In any other market this
    proves nothing, and returns False.
    """
    market, limits, lists = case.market, case.market.limits, case.market.preferences
    if lists.has_ties or market.rules.unlisted_last or market.has_forcing_rules:
        return False
    for terms in _in_batches(case, orders):
        # [node, term]: the turn that took its last seat. Going up the tree, a pool's is the latest
        # of those inside it. Going down, an item is gone as soon as any pool around it is full.
        filled_at = np.full((len(limits.seats), len(terms.outcome)), -1, dtype=np.int32)
        filled_at[: market.nothing] = _last_holders(case, terms.outcome, terms.position).T[:-1]
        for nodes in limits.by_depth:
            np.maximum.at(filled_at, limits.parent[nodes], filled_at[nodes])
        has_room = limits.totals(market.taken_in(terms.outcome)) < limits.seats
        filled_at[has_room.T] = len(market.agents)  # never
        for nodes in reversed(limits.by_depth):
            filled_at[nodes] = np.minimum(filled_at[nodes], filled_at[limits.parent[nodes]])
        was_open = _wanted_too_soon(case, terms, filled_at.T + 1)[0]  # still in that turn
        if len(was_open) or (terms.worst > market.nothing_level).any():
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
    # Envy of someone whom the item puts in a better tier is excused. So agents are compared by
    # tier and then by turn, in one key: tier × agents + turn. Lists are strict where there are
    # tiers, so the number of a class is also that of its one entry.
    delay = np.append(tiers.of(lists.owner, lists.item), 0) * len(market.agents) if tiers else None
    for terms in _in_batches(case, orders):
        keys, level = terms.position, terms.level.T
        if delay is not None:
            own_class = lists.first_class[:-1] + level
            keys = keys + delay.take(own_class, mode="clip") * (level < lists.class_count)
        latest = _last_holders(case, terms.outcome, keys)
        number, envied = _wanted_too_soon(case, terms, latest, delay)
        is_allowed = case.region.entries[envied]
        number, envied = number[is_allowed], envied[is_allowed]
        has_unlisted = (terms.worst > market.nothing_level).any()
        if not (len(envied) or has_unlisted or market.rules.unlisted_last):
            continue
        by_term, start = grouped(number, len(latest))
        for at, entries in enumerate(np.split(envied[by_term], start[1:-1])):
            if has_unlisted and (level[at] > market.nothing_level).any():
                return False  # she envies even those who get nothing
            term = _Term(terms.outcome[at].astype(np.int64), terms.position[at].astype(np.int64))
            left_out, item = _envy_in_last_class(case, term, latest[at])
            agent = np.append(lists.owner[entries], left_out)
            if len(agent) and (
                not (market.has_forcing_rules or market.parts.divides)
                or _can_exchange(case, term, agent, np.append(lists.item[entries], item), budget)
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
