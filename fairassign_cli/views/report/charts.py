"""The geometry of the report's charts. Lengths are percentages of the chart's width."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import inverse, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.figures import Figures, first_choice_demand
from fairassign_cli.views.odds import choices_of
from fairassign_cli.views.wording import ordinal, percent

CHOICE_BANDS = ("1st choice", "2nd choice", "3rd choice", "A later choice", "Unassigned")


@dataclass(frozen=True)
class Segment:
    band: int
    start: float
    width: float
    label: str


def choice_bar(figures: Figures) -> list[Segment]:
    top = (*figures.by_choice, 0, 0, 0)[:3]
    shares = [*top, max(0, 1 - figures.unassigned - sum(top)), figures.unassigned]
    starts = np.cumsum([0, *shares]).tolist()
    return [
        Segment(band, round(100 * starts[band], 2), round(100 * share, 2), percent(share))
        for band, share in enumerate(shares)
        if share > FLOAT_TOLERANCE
    ]


@dataclass(frozen=True)
class Demand:
    item: str
    wanted: str  # as a first choice
    seats: str
    filled: str
    wanted_width: float
    seats_at: float


def demand_rows(market: Market, odds: Odds) -> list[Demand]:
    """The items, most oversubscribed first."""
    wanted, seats = first_choice_demand(market), market.limits.item_seats
    filled = sum_by(odds.item, odds.share.astype(float), len(seats))
    # An item with more seats than there are agents must not squash the other bars.
    reach = np.minimum(seats, len(market.agents))
    scale = 98 / max(wanted.max(), reach.max(), 1)
    order = market.item_order[np.argsort((seats - wanted)[market.item_order], kind="stable")]
    return [
        Demand(
            item=market.items[item],
            wanted=f"{wanted[item]:,.1f}".removesuffix(".0"),
            seats=f"{seats[item]:,}",
            filled=f"{filled[item]:,.1f}".removesuffix(".0"),
            wanted_width=round(float(scale * wanted[item]), 2),
            seats_at=round(float(scale * reach[item]), 2),
        )
        for item in order.tolist()
    ]


@dataclass(frozen=True)
class Tile:
    odds: str
    choice: str  # blank if she did not list the item
    shade: int  # 0 to 5


def heat_map(market: Market, odds: Odds) -> list[tuple[str, list[Tile]]]:
    """A row for each agent, with a tile for each item and one for staying unassigned."""
    matrix = np.zeros((len(market.agents), market.nothing + 1))
    matrix[odds.agent, inverse(market.item_order)[odds.item]] = odds.share
    matrix[:, -1] = np.round(1 - matrix.sum(axis=1), 10)
    items, rows = np.append(market.item_order, market.nothing), []
    for agent in market.agent_order.tolist():
        choices = choices_of(market, np.full(len(items), agent), items)
        tiles = [
            Tile(
                odds=percent(share) if share > 0 else "0" * bool(choice),
                choice=ordinal(choice) if choice else "",
                shade=int(np.clip(np.ceil(5 * share), 0, 5)),
            )
            for share, choice in zip(matrix[agent].tolist(), choices, strict=True)
        ]
        rows.append((market.agents[agent], tiles))
    return rows
