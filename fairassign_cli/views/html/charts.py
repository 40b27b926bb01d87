"""What the macros of charts.html draw. Lengths are percentages of a chart's width."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.figures import Figures, Filling, first_choice_demand
from fairassign_cli.views.wording import estimated, ordinal, people, percent


@dataclass(frozen=True)
class Segment:
    """One part of a bar."""

    band: int  # 1st, 2nd, 3rd or a later choice, off the list, or no seat
    start: float
    width: float
    label: str


def choice_bar(figures: Figures, is_estimate: bool = False) -> list[Segment]:
    """The shares who get each choice, as the parts of one bar."""
    text = estimated if is_estimate else percent
    top = (*figures.by_choice, 0, 0, 0)[:3]
    shares = [*top, sum(figures.by_choice[3:]), figures.off_list, figures.unassigned]
    starts = np.cumsum([0, *shares]).tolist()
    return [
        Segment(band, round(100 * starts[band], 2), round(100 * share, 2), text(share))
        for band, share in enumerate(shares)
        if share > FLOAT_TOLERANCE
    ]


@dataclass(frozen=True)
class DemandRow:
    """One item in the chart of demand against seats."""

    item: str
    wanted: str  # as a first choice
    minimum: str  # blank if it has none
    seats: str
    filled: str  # blank before there are odds
    is_oversubscribed: bool
    wanted_width: float
    seats_at: float


def demand_rows(market: Market, filling: Filling | None = None) -> list[DemandRow]:
    """The items, most oversubscribed first."""
    limits, closed = market.stated.limits, set(filling.closed if filling else ())
    wanted, seats = first_choice_demand(market), limits.item_seats
    # An item with more seats than there are agents must not squash the other bars.
    reach = np.minimum(seats, len(market.agents))
    scale = 98 / max(wanted.max(), reach.max(), 1)
    order = market.item_order[np.argsort((seats - wanted)[market.item_order], kind="stable")]
    return [
        DemandRow(
            item=market.items[item],
            wanted=people(wanted[item]),
            minimum=f"{limits.minimum[item]:,}" if limits.minimum[item] else "",
            seats=f"{seats[item]:,}",
            filled="closed" if item in closed else people(filling.people[item]) if filling else "",
            is_oversubscribed=bool(wanted[item] > seats[item] + FLOAT_TOLERANCE),
            wanted_width=round(float(scale * wanted[item]), 2),
            seats_at=round(float(scale * reach[item]), 2),
        )
        for item in order.tolist()
    ]


@dataclass(frozen=True)
class Chance:
    """One row of the chart of a person's odds."""

    item: str | None  # None for staying without a seat
    choice: str  # "1st", or blank if she did not list it
    share: float
    label: str


def person_odds(market: Market, odds: Odds, agent: int) -> list[Chance]:
    """Everything on her list, best first; then whatever else she may get, and no seat."""
    lists, hers = market.preferences, odds.agent == agent
    shares = dict(zip(odds.item[hers].tolist(), map(float, odds.share[hers]), strict=True))
    entries = slice(*lists.start[agent : agent + 2])
    levels = dict(zip(lists.item[entries].tolist(), lists.level[entries].tolist(), strict=True))
    rows: list[tuple[str | None, str, float]] = [
        (market.items[item], ordinal(levels[item] + 1) if item in levels else "", share)
        for item, share in (dict.fromkeys(levels, 0.0) | shares).items()
    ]
    if (rest := 1 - sum(shares.values())) > FLOAT_TOLERANCE:
        rows.append((None, "", rest))
    text = estimated if odds.origin.estimate else percent
    return [Chance(item, choice, round(share, 4), text(share)) for item, choice, share in rows]
