"""rounding/1, term/1 and the order of ranking/1. All arithmetic is in integers."""

from dataclasses import replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.draws.cycles import least_in_cycle
from fairassign_cli.draws.streams import coins, draw_index, stream
from fairassign_cli.draws.v1.tickets import balanced, rounded_down
from fairassign_cli.model.arrays import Flags, Ints, grouped, quotients
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.receipts import TICKET_BITS, TICKETS, Commitment
from fairassign_cli.model.results import Lottery


def draw_order(seed: str, rankings: Rankings) -> Ints:
    """Draw a ranking by weight, and order its tiers by a lot for each agent."""
    ahead = rankings.ahead[draw_index(seed, "ranking", rankings.weights)]
    lots = np.frombuffer(stream(seed, "lots", 16 * len(ahead)), ">u8").reshape(-1, 2)
    return np.lexsort((lots[:, 1], lots[:, 0], ahead))


def terms_in_tickets(lottery: Lottery) -> Lottery:
    """Round each term's probability down to whole tickets, and drop those that get none."""
    weights = quotients(lottery.weight_array, lottery.total, exact=True)
    tickets = rounded_down(weights, TICKETS)
    kept = tickets > 0
    return replace(lottery, weights=tuple(tickets[kept].tolist()), outcomes=lottery.outcomes[kept])


def by_term(commitment: Commitment, seed: str) -> Ints:
    """[agent]: her item or `nothing`, in one term of the lottery, drawn by its tickets."""
    terms = commitment.terms
    assert terms
    return terms.outcomes[draw_index(seed, "term", terms.weights)]


def by_rounding(commitment: Commitment, seed: str) -> Ints:
    """Dependent rounding, one binary digit at a time from the lowest.

    Every row and column adds up to whole units, so it has an even number of entries with the
    lowest digit set. Paired up they form cycles. A coin moves each cycle's entries alternately up
    and down, which keeps every sum and every mean, and clears the digit.
    """
    roster, tickets = commitment.roster, commitment.tickets
    table = balanced(roster, tickets.agent, tickets.item, tickets.share, TICKETS)
    value = table.value.copy()
    by_column, _ = grouped(table.column, roster.nothing + 1)
    place = np.empty(len(value), dtype=np.int32)
    for digit in range(TICKET_BITS):
        progress.report("Drawing", digit / TICKET_BITS)
        is_odd = (value & (1 << digit)) > 0
        odd = np.flatnonzero(is_odd)
        if len(odd):
            place[odd] = np.arange(len(odd), dtype=np.int32)
            side = _sides(place[by_column[is_odd[by_column]]])
            value[odd] += np.where(_rising(seed, digit, side), 1 << digit, -(1 << digit))
    won = (value == TICKETS) & (table.row < len(roster.agents))
    return table.column[won]


def _sides(by_column: Ints) -> Ints:
    """Label each entry with the first of those that must move in the same direction.

    Entries 2k and 2k + 1 are partners in a row; neighbours in `by_column` are partners in a column.
    """
    two_steps = np.empty(len(by_column), dtype=np.int32)
    two_steps[by_column] = by_column.reshape(-1, 2)[:, ::-1].ravel() ^ 1
    return least_in_cycle(two_steps)


def _rising(seed: str, digit: int, side: Ints) -> Flags:
    """Toss a coin for each cycle, in order of first entries: on 1 its first entry's side rises."""
    # A cycle's first entry has an even place, and its partner opens the other side.
    leaders = 2 * np.flatnonzero(side[::2] == np.arange(0, len(side), 2))
    heads = coins(seed, f"digit {digit}", len(leaders))
    rises = np.empty(len(side), dtype=bool)
    rises[leaders], rises[leaders + 1] = heads, ~heads
    return rises.take(side)
