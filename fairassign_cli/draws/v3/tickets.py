"""From odds to tickets: version 2's steps, on the parts and then on the slots."""

from dataclasses import replace

import numpy as np

from fairassign_cli.draws.v2 import fitting
from fairassign_cli.draws.v2 import tickets as tickets_2
from fairassign_cli.errors import InfeasibleError
from fairassign_cli.model.arrays import sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import TICKETS, Roster
from fairassign_cli.model.results import Lottery, Odds
from fairassign_cli.model.slots import Slots
from fairassign_cli.model.splitting import (
    in_parts,
    odds_in_parts,
    odds_of_individuals,
    odds_of_items,
    odds_of_teams,
    plain,
)
from fairassign_cli.solvers.algorithms import is_picking

# A team's tickets count once for each member, so their rounding can pass a limit by a few.
_TEAMS_EXCESS = TICKETS >> 20


def in_tickets(roster: Roster, odds: Odds) -> Odds:
    """Round odds to whole tickets. Where the roster has parts, the odds must be by part too."""
    slots = Slots(roster)
    cells = tickets_2.in_tickets(slots.roster, slots.of(odds))
    tickets = Odds(cells.agent, slots.item[cells.item], cells.share)
    if roster.parts:
        tickets = Odds.of_parts(cells.agent, tickets.item, cells.share, slots.number[cells.item])
    return replace(tickets, origin=odds.origin)


def may_pass_limits(market: Market, odds: Odds) -> bool:
    """With teams, only odds that are still to be rounded must keep the limits on average.

    Rounding adds nothing to a whole assignment, and a draw by picking does not use the odds.
    """
    return bool(market.rules.teams) and (odds.is_whole or is_picking(odds.origin.algorithm))


def tickets_for(market: Market, odds: Odds, reach: float = 0.0) -> Odds:
    """Tickets that keep the limits on items, pools and parts, as version 2's do on the first two.

    Odds that `may_pass_limits` are left as they are.
    """
    split, cells = in_parts(market), odds_in_parts(market, odds.in_floats())
    if cells is None:
        raise InfeasibleError(fitting.NO_FLOW)
    kept = (cells.share > 0) & split.may_end_with(cells.agent, cells.item)
    cells = Odds(cells.agent[kept], cells.item[kept], cells.share[kept], odds.origin)
    passes_limits = may_pass_limits(market, odds)
    if not passes_limits:
        fitted = fitting.fitted(plain(market), odds_of_individuals(split, cells), reach)
        cells = odds_of_teams(split, fitted)
    tickets = in_tickets(Roster.of(market), odds_of_items(market, cells))
    if not passes_limits and not keeps_limits(market, tickets):
        raise InfeasibleError(fitting.NO_FLOW)
    return tickets


def keeps_limits(market: Market, tickets: Odds) -> bool:
    """The tickets keep every rule but the goals. With teams that holds only on average."""
    split, cells = in_parts(market), tickets.by_part or tickets
    cells = replace(cells, item=market.parts.ids(cells.item, cells.part))
    if not market.rules.teams:
        return fitting.keeps_limits(split, cells)
    limits, rows = split.limits, sum_by(cells.agent, cells.share, len(market.agents))
    people = sum_by(cells.item, cells.share * market.sizes[cells.agent], split.nothing)
    totals = limits.totals(people)
    return bool(
        ((market.is_holder * TICKETS <= rows) & (rows <= TICKETS)).all()
        and (limits.minimum <= (totals + _TEAMS_EXCESS) // TICKETS).all()
        and (-((_TEAMS_EXCESS - totals) // TICKETS) <= limits.seats).all()
        and split.may_end_with(cells.agent, cells.item).all()
    )


def terms_in_tickets(lottery: Lottery) -> Lottery:
    """As in version 2, with each term's parts."""
    numbered = replace(lottery, outcomes=np.arange(len(lottery.weights)))
    kept = tickets_2.terms_in_tickets(numbered)
    return lottery.of_terms(kept.outcomes, kept.weights)


def tickets_of_terms(roster: Roster, terms: Lottery) -> Odds:
    """Each cell's tickets, by item and by any part: those of the terms that have it."""
    if not (parts := roster.parts):
        return tickets_2.tickets_of_terms(roster, terms)
    by_id = replace(terms, outcomes=parts.ids(terms.outcomes, terms.parts))
    cells = tickets_2.tickets_of_terms(Roster(roster.agents, ("",) * parts.first[-1]), by_id)
    return Odds.of_parts(cells.agent, parts.item[cells.item], cells.share, parts.number[cells.item])
