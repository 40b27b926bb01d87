"""Whether one more line in the instance would place more people."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.splitting import plain
from fairassign_cli.network.max_flow import max_flow
from fairassign_cli.network.permitted import permitted
from fairassign_cli.solvers.algorithms import is_picking
from fairassign_cli.solvers.closing import fewest_unassigned, settled

LEAST_GAIN = 0.05  # expected people; less would show as none


@dataclass(frozen=True)
class Remedy:
    """What to add to the instance, and how many every algorithm then places."""

    adds_goal: bool
    adds_unlisted: bool
    placed: int


def remedies(market: Market, odds: Odds) -> list[Remedy]:
    """Changes that would place more people than the odds do, each more than the one before."""
    placed, stated, found = (
        float(odds.share.astype(float) @ market.sizes[odds.agent]),
        market.stated,
        [],
    )
    rules, ceiling = stated.rules, min(int(stated.sizes.sum()), stated.limits.total_seats)
    if rules.prefers or (rules.teams and is_picking(odds.origin.algorithm)):  # which take no goals
        return []
    if not rules.goals and placed + LEAST_GAIN <= ceiling:
        # Closings already leave the fewest unassigned, so the goal closes the same items.
        most = _most_placed(settled(market), rules.unlisted_last)
        if placed + LEAST_GAIN <= most:
            found.append(Remedy(True, False, most))
            placed = most
    if not rules.unlisted_last and placed + LEAST_GAIN <= ceiling:
        # Where all may take every item, nobody is left out beside a free seat. Otherwise she
        # may be, while someone who could have taken that seat has hers.
        is_open_to_all = not (rules.only or len(rules.barred) or rules.quotas)
        with suppress(InputError):  # a work limit: a hint is not worth failing for
            is_simple = is_open_to_all and not stated.has_forcing_rules
            most = ceiling if is_simple else _most_placed_with_unlisted(stated)
            if placed + LEAST_GAIN <= most:
                found.append(Remedy(not (rules.goals or is_open_to_all), True, most))
    return found


def _most_placed(market: Market, unlisted_last: bool) -> int:
    """With the items that this market has closed: a permitted assignment, and a maximum flow.

    The flow runs in what the assignment leaves: from the unassigned, through people who move
    aside, to a free seat. So nobody loses her seat, and nothing falls below its minimum. Only its
    size is needed, which SciPy finds many times sooner than the goal finds all best assignments.
    """
    market = plain(market)
    limits, lists, everyone = market.limits, market.preferences, len(market.agents)
    outcome = permitted(market).outcome
    has_seat, nodes = outcome != market.nothing, np.arange(len(limits.seats))
    taken = limits.totals(market.taken_in(outcome[None])[0])
    sink, source = len(nodes), len(nodes) + 1
    agents, above = (
        source + 1 + np.arange(everyone),
        np.where(limits.parent < 0, sink, limits.parent),
    )
    arcs: list[tuple[Ints, Ints, Ints | int]] = [
        (np.where(has_seat, outcome, source), agents, 1),
        (agents[lists.owner], lists.item, 1),
        (nodes, above, np.minimum(limits.seats - taken, everyone)),
        (above, nodes, taken - limits.minimum),
    ]
    first_shared = int(agents[-1]) + 1
    if unlisted_last:  # those who are eligible alike share a node
        (row, is_open), free = market.eligibility, ~market.is_holder
        shared, item = np.nonzero(is_open)
        arcs += [
            (agents[free], first_shared + row[free], 1),
            (first_shared + shared, item, everyone),
        ]
    return int(has_seat.sum()) + max_flow(arcs, source, sink)


def _most_placed_with_unlisted(market: Market) -> int:
    """A last class can change which optional items close."""
    if not market.rules.optional:
        return _most_placed(market, True)
    wider = replace(market, rules=replace(market.rules, unlisted_last=True))
    return int(market.sizes.sum()) - fewest_unassigned(wider)
