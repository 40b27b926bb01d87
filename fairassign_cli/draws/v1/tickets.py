"""From odds to whole tickets, and the table that rounding/1 starts from."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.model.arrays import Ints, Numbers, grouped, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import TICKETS, Roster
from fairassign_cli.model.results import Odds


def rounded_down(shares: Numbers, unit: int) -> Ints:
    """floor(share × unit + 1/64): the 1/64 keeps 0.9999999999999999 a certainty."""
    return ((shares * (64 * unit)) // 1 + 1).astype(np.int64) // 64


def in_tickets(market: Market, odds: Odds) -> Odds:
    """Round feasible odds to tickets so that no agent or item has too many."""
    tickets = rounded_down(np.clip(odds.share, 0, 1), TICKETS)
    _trim(tickets, odds.agent, odds.item, np.full(len(market.agents), TICKETS))
    _trim(
        tickets,
        odds.item,
        odds.agent,
        np.minimum(market.limits.item_seats, len(market.agents)) * TICKETS,
    )
    held = tickets > 0
    return replace(odds, agent=odds.agent[held], item=odds.item[held], share=tickets[held])


def keeps_limits(market: Market, tickets: Odds) -> bool:
    """Whether no agent has tickets for more than one seat, and no item for more than it has."""
    rows = sum_by(tickets.agent, tickets.share, len(market.agents))
    columns = sum_by(tickets.item, tickets.share, market.nothing)
    return bool(
        (rows <= TICKETS).all() and (-(-columns // TICKETS) <= market.limits.item_seats).all()
    )


def _trim(tickets: Ints, line: Ints, across: Ints, most: Ints) -> None:
    """Take any excess of a row or column evenly from its entries, smallest first."""
    excess = sum_by(line, tickets, len(most)) - most
    if (excess <= 0).all():
        return
    by_line, start = grouped(line, len(most))
    for over in np.flatnonzero(excess > 0).tolist():
        entries = by_line[start[over] : start[over + 1]]
        entries = entries[np.lexsort((across[entries], tickets[entries]))]
        left = int(excess[over])
        for done, entry in enumerate(entries.tolist()):
            taken = min(int(tickets[entry]), -(-left // (len(entries) - done)))
            tickets[entry] -= taken
            left -= taken


@dataclass(frozen=True, eq=False)
class Balanced:
    """Odds padded so that every row and column adds up to whole units.

    One more column takes each agent's odds of nothing, and one more row, the *slack*, tops each
    column up to its next whole number. Entries are sorted by row, then column.
    """

    row: Ints
    column: Ints
    value: Ints


def balanced(roster: Roster, agent: Ints, item: Ints, value: Ints, unit: int) -> Balanced:
    """Pad the cells of the odds, given in `unit`s, to a `Balanced` table."""
    agents, columns = len(roster.agents), roster.nothing + 1
    row = np.concatenate((agent, np.arange(agents)))
    column = np.concatenate((item, np.full(agents, roster.nothing)))
    value = np.concatenate((value, unit - sum_by(agent, value, agents)))
    value = np.concatenate((value, -sum_by(column, value, columns) % unit))
    row = np.concatenate((row, np.full(columns, agents)))
    column = np.concatenate((column, np.arange(columns)))
    order = np.argsort(row * columns + column, kind="stable")
    order = order[value[order] > 0]
    return Balanced(row[order], column[order], value[order])
