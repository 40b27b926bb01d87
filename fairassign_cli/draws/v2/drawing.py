"""rounding/2, ranking/2, term/2 and the order. All arithmetic is in integers."""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.draws.streams import coins, draw_index, stream
from fairassign_cli.draws.v2.flow import Arcs, cleared, flow_of
from fairassign_cli.model.arrays import Flags, Ints, inverse, pair_keys, sum_by
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.receipts import TICKET_BITS, TICKETS, Commitment


def _lots(seed: str, label: str, count: int) -> Ints:
    return np.frombuffer(stream(seed, label, 8 * count), ">u8").astype(np.uint64)


def by_rounding(commitment: Commitment, seed: str) -> Ints:
    """[agent]: her item or `nothing`, drawn by dependent rounding so that she has her odds.

    The method is that of Gandhi, Khuller, Parthasarathy and Srinivasan, "Dependent rounding and its
    applications to approximation algorithms", here on a flow and one binary digit at a time.

    Arcs are paired with their neighbours in a list, and two that are paired at an item move in
    opposite ways. The seed shuffles that list, so that names play no part in who they are.
    """
    roster, tickets = commitment.roster, commitment.tickets
    agents = len(roster.agents)
    rest = TICKETS - sum_by(tickets.agent, tickets.share, agents)
    flow = flow_of(roster, tickets.agent, tickets.item, tickets.share, rest, TICKETS)
    nodes = agents + roster.nothing + len(roster.pools) + 2
    place = inverse(np.argsort(_lots(seed, "nodes", nodes), kind="stable"))
    moving = np.flatnonzero(flow.value % TICKETS)
    moving = moving[np.argsort(pair_keys(place[flow.tail[moving]], place[flow.head[moving]]))]

    def toss(digit: int, count: int) -> Flags:
        progress.report("Drawing", digit / TICKET_BITS)
        return coins(seed, f"digit {digit}", count)

    flow.value[moving] = cleared(flow.of_arcs(moving), range(TICKET_BITS), toss)
    return _winners(flow, agents)


def _winners(flow: Arcs, agents: int) -> Ints:
    return flow.head[(flow.value == TICKETS) & (flow.tail < agents)] - agents


def by_term(commitment: Commitment, seed: str) -> Ints:
    """The fingerprint enters the choice, so a term cannot be placed where a seed lands."""
    terms = commitment.terms
    assert terms
    return terms.outcomes[draw_index(seed, f"term {commitment.fingerprint}", terms.weights)]


def order_within(seed: str, tier: Ints) -> Ints:
    """The agents by tier, and within a tier by lot."""
    return np.lexsort((_lots(seed, "order", len(tier)), tier))


def order_from(seed: str, rankings: Rankings) -> Ints:
    """Draw one ranking by weight, and order each of its tiers by lot."""
    return order_within(seed, rankings.ahead[draw_index(seed, "ranking", rankings.weights)])
