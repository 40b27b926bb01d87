"""The geometry of the report's charts. Lengths are percentages of the chart's width."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import inverse
from fairassign_cli.model.market import Market
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.comparing import Compared
from fairassign_cli.operations.figures import Figures, Filling, first_choice_demand
from fairassign_cli.views.comparisons import share_text
from fairassign_cli.views.rule_costs import people
from fairassign_cli.views.wording import ordinal

OFF_LIST = "Not on their list"
CHOICE_BANDS = ("1st choice", "2nd choice", "3rd choice", "A later choice", OFF_LIST, "Unassigned")


@dataclass(frozen=True)
class Segment:
    band: int
    start: float
    width: float
    label: str


def choice_bar(figures: Figures, column: Compared) -> list[Segment]:
    top = (*figures.by_choice, 0, 0, 0)[:3]
    shares = [*top, sum(figures.by_choice[3:]), figures.off_list, figures.unassigned]
    starts = np.cumsum([0, *shares]).tolist()
    return [
        Segment(
            band, round(100 * starts[band], 2), round(100 * share, 2), share_text(share, column)
        )
        for band, share in enumerate(shares)
        if share > FLOAT_TOLERANCE
    ]


@dataclass(frozen=True)
class Demand:
    item: str
    wanted: str  # as a first choice
    minimum: str  # blank if it has none
    seats: str
    filled: str
    wanted_width: float
    seats_at: float


def demand_rows(market: Market, filling: Filling) -> list[Demand]:
    """The items, most oversubscribed first."""
    limits, closed = market.stated.limits, set(filling.closed)
    wanted, seats = first_choice_demand(market), limits.item_seats
    # An item with more seats than there are agents must not squash the other bars.
    reach = np.minimum(seats, len(market.agents))
    scale = 98 / max(wanted.max(), reach.max(), 1)
    order = market.item_order[np.argsort((seats - wanted)[market.item_order], kind="stable")]
    return [
        Demand(
            item=market.items[item],
            wanted=people(wanted[item]),
            minimum=f"{limits.minimum[item]:,}" if limits.minimum[item] else "",
            seats=f"{seats[item]:,}",
            filled="closed" if item in closed else people(filling.people[item]),
            wanted_width=round(float(scale * wanted[item]), 2),
            seats_at=round(float(scale * reach[item]), 2),
        )
        for item in order.tolist()
    ]


@dataclass(frozen=True)
class Tile:
    odds: str
    choice: str  # blank if the item is neither on her list nor in her last class
    shade: int  # 0 to 5


def heat_map(market: Market, column: Compared) -> list[tuple[str, list[Tile]]]:
    """A row for each agent, with a tile for each item and one for staying unassigned."""
    odds = column.odds
    matrix = np.zeros((len(market.agents), market.nothing + 1))
    matrix[odds.agent, inverse(market.item_order)[odds.item]] = odds.share
    matrix[:, -1] = np.round(1 - matrix.sum(axis=1), 10)
    items, rows = np.append(market.item_order, market.nothing), []
    for agent in market.agent_order.tolist():
        levels = market.level_of(np.full(len(items), agent), items).tolist()
        classes = [ordinal(1 + level) for level in range(market.preferences.class_count[agent])]
        classes += ["last"] * int(market.has_last_class[agent])
        choices = [classes[level] if level < len(classes) else "" for level in levels]
        tiles = [
            Tile(
                odds=share_text(share, column) if share or choice else "",
                choice=choice,
                shade=int(np.clip(np.ceil(5 * share), 0, 5)),
            )
            for share, choice in zip(matrix[agent].tolist(), choices, strict=True)
        ]
        rows.append((market.agents[agent], tiles))
    return rows
