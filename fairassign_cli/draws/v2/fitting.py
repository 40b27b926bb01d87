"""Brings odds that were published rounded back within the limits, before they become tickets.

Only sums, products and quotients are used, in a fixed order, so every machine gets the same bits.
"""

from dataclasses import replace

import numpy as np

from fairassign_cli.draws.v2.tickets import NEARLY_WHOLE, in_tickets
from fairassign_cli.errors import InfeasibleError
from fairassign_cli.model.arrays import Floats, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import TICKETS, Roster
from fairassign_cli.model.results import Odds

_FITS = NEARLY_WHOLE / TICKETS / 2  # a total this far past its limit still becomes that limit
_SETTLED = _FITS / 64
_MOST_SWEEPS = 2_000

NO_FLOW = (
    "these odds come close to the instance's rules, but cannot be made to keep them in every "
    "draw; give them with more digits, or as fractions"
)


def tickets_for(market: Market, odds: Odds, reach: float = 0.0) -> Odds:
    """Tickets that keep the limits exactly.

    A total within `reach`, for each of its cells, of one of its limits is taken to stand for it.
    """
    floats = odds.in_floats()
    kept = (floats.share > 0) & market.may_end_with(odds.agent, odds.item)
    floats = Odds(odds.agent[kept], odds.item[kept], floats.share[kept], odds.origin)
    tickets = in_tickets(Roster.of(market), fitted(market, floats, reach))
    if not keeps_limits(market, tickets):
        raise InfeasibleError(NO_FLOW)
    return tickets


def keeps_limits(market: Market, tickets: Odds) -> bool:
    """Whatever is rounded from these tickets keeps every rule but the goals."""
    limits, agents = market.limits, len(market.agents)
    rows = sum_by(tickets.agent, tickets.share, agents)
    totals = limits.totals(sum_by(tickets.item, tickets.share, market.nothing))
    return bool(
        ((market.is_holder * TICKETS <= rows) & (rows <= TICKETS)).all()
        and (limits.minimum <= totals // TICKETS).all()
        and (-(-totals // TICKETS) <= limits.seats).all()
        and market.may_end_with(tickets.agent, tickets.item).all()
    )


def fitted(market: Market, odds: Odds, reach: float) -> Odds:
    """Scale the agents, the items and the pools onto their limits in turn, until all fit."""
    limits, agents, share = market.limits, len(market.agents), odds.share

    def totals(of: Floats) -> Floats:
        """[agent, then item, then pool]"""
        by_item = sum_by(odds.item, of, market.nothing)
        return np.concatenate((sum_by(odds.agent, of, agents), limits.totals(by_item)))

    low = np.concatenate((market.is_holder, limits.minimum)).astype(float)
    high = np.concatenate((np.ones(agents), limits.seats))
    found = totals(share)
    if reach:
        leeway = reach * totals(np.ones_like(share))
        is_high = (high - found <= leeway) & (high - found <= found - low)
        is_low = (found - low <= leeway) & (low > 0) & ~is_high
        low, high = np.where(is_high, high, low), np.where(is_low, low, high)
    if (np.abs(np.clip(found, low, high) - found) <= _FITS).all():
        return odds

    chains = [limits.around(item) for item in range(market.nothing)]
    lines = [odds.agent]  # for each step of a sweep, the total that each cell belongs to, or -1
    for depth in range(max(map(len, chains)), 0, -1):
        node = [agents + chain[-depth] if len(chain) >= depth else -1 for chain in chains]
        lines.append(np.array(node)[odds.item])
    for _ in range(_MOST_SWEEPS):
        for line in lines:
            factor = np.clip(found, low, high) / np.where(found > 0, found, 1)
            share = share * np.append(factor, 1)[line]
            found = totals(share)
        if (
            np.abs(np.clip(found, low, high) - found) <= _SETTLED * np.maximum(1, found / 64)
        ).all():
            return replace(odds, share=share)
    raise InfeasibleError(NO_FLOW)
