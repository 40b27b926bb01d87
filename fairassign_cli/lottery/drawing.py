"""The three ways to draw, as docs/draw-procedure.md specifies them.

All randomness is SHA-256 of the seed and all arithmetic is in integers. Receipts rest on these
procedures never changing: a different procedure needs a new name.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import accumulate

import numpy as np

from fairassign_cli import progress
from fairassign_cli.lottery.tickets import TICKET_BITS, TICKETS, balanced, rounded_down
from fairassign_cli.model.arrays import Flags, Ints, grouped, quotients
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Odds

_SPACING = 16  # of the starts in `_cycles`; it affects only the speed


def stream(seed: str, label: str, size: int) -> bytes:
    """The first `size` bytes of the seed's stream with this label."""
    key = sha256(seed.encode()).digest() + label.encode()
    blocks = (sha256(key + block.to_bytes(8, "big")).digest() for block in range(-(-size // 32)))
    return b"".join(blocks)[:size]


def _coins(seed: str, label: str, count: int) -> Flags:
    return np.unpackbits(np.frombuffer(stream(seed, label, -(-count // 8)), np.uint8))[:count] > 0


def draw_index(seed: str, label: str, weights: Sequence[int]) -> int:
    bounds = list(accumulate(weights))
    # 32 spare bytes put the remainder's bias below 2^-256.
    number = int.from_bytes(stream(seed, label, 32 + -(-bounds[-1].bit_length() // 8)), "big")
    return bisect_right(bounds, number % bounds[-1])


def draw_order(seed: str, rankings: Rankings) -> Ints:
    """Draw a ranking by weight, and order its tiers by a lot for each agent."""
    ahead = rankings.ahead[draw_index(seed, "ranking", rankings.weights)]
    lots = np.frombuffer(stream(seed, "lots", 16 * len(ahead)), ">u8").reshape(-1, 2)
    return np.lexsort((lots[:, 1], lots[:, 0], ahead))


def terms_in_tickets(lottery: Lottery) -> Lottery:
    weights = quotients(lottery.weight_array, lottery.total, exact=True)
    tickets = rounded_down(weights, TICKETS)
    kept = tickets > 0
    return replace(lottery, weights=tuple(tickets[kept].tolist()), outcomes=lottery.outcomes[kept])


def draw_by_rounding(seed: str, market: Market, tickets: Odds) -> Ints:
    """Dependent rounding, one binary digit at a time from the lowest.

    Every row and column adds up to whole units, so it has an even number of entries with the
    lowest digit set. Paired up they form cycles. A coin moves each cycle's entries alternately up
    and down, which keeps every sum and every mean, and clears the digit.
    """
    table = balanced(market, tickets.agent, tickets.item, tickets.share, TICKETS)
    value = table.value.copy()
    by_column, _ = grouped(table.column, market.nothing + 1)
    place = np.empty(len(value), dtype=np.int32)
    for digit in range(TICKET_BITS):
        progress.report("Drawing", digit / TICKET_BITS)
        is_odd = (value & (1 << digit)) > 0
        odd = np.flatnonzero(is_odd)
        if len(odd):
            place[odd] = np.arange(len(odd), dtype=np.int32)
            side = _sides(place[by_column[is_odd[by_column]]])
            value[odd] += np.where(_rising(seed, digit, side), 1 << digit, -(1 << digit))
    won = (value == TICKETS) & (table.row < len(market.agents))
    return table.column[won]


def _sides(by_column: Ints) -> Ints:
    """Label each entry with the first of those that must move in the same direction.

    Entries 2k and 2k + 1 are partners in a row; neighbours in `by_column` are partners in a column.
    """
    two_steps = np.empty(len(by_column), dtype=np.int32)
    two_steps[by_column] = by_column.reshape(-1, 2)[:, ::-1].ravel() ^ 1
    return _cycles(two_steps)


def _cycles(following: Ints) -> Ints:
    """Label each element of a permutation with the least element of its cycle.

    Following one long cycle waits for memory at every step. So walk from many starts at once, each
    up to the next start, and then join those stretches by doubling.
    """
    stretch = np.arange(len(following), dtype=np.int32)
    least, leap = stretch.copy(), following.copy()
    starts = stretch[::_SPACING].copy()
    at, lowest = following[starts], starts
    while len(starts):
        arrived = at % _SPACING == 0
        leap[starts[arrived]], least[starts[arrived]] = at[arrived], lowest[arrived]
        starts, at = starts[~arrived], at[~arrived]
        stretch[at], lowest = starts, np.minimum(lowest[~arrived], at)
        at = following.take(at)
    heads = np.flatnonzero(stretch == np.arange(len(stretch)))
    while (lower := least[leap[heads]] < least[heads]).any():
        least[heads[lower]] = least[leap[heads[lower]]]
        leap[heads] = leap[leap[heads]]
    return least.take(stretch)


def _rising(seed: str, digit: int, side: Ints) -> Flags:
    """Toss a coin for each cycle, in order of first entries: on 1 its first entry's side rises."""
    # A cycle's first entry has an even place, and its partner opens the other side.
    leaders = 2 * np.flatnonzero(side[::2] == np.arange(0, len(side), 2))
    coins = _coins(seed, f"digit {digit}", len(leaders))
    rises = np.empty(len(side), dtype=bool)
    rises[leaders], rises[leaders + 1] = coins, ~coins
    return rises.take(side)
