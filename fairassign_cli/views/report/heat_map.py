"""Everyone's odds as one shaded table, for a small market."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import inverse
from fairassign_cli.model.market import Market
from fairassign_cli.operations.comparing import Compared
from fairassign_cli.views.comparisons import share_text
from fairassign_cli.views.wording import ordinal


@dataclass(frozen=True)
class Tile:
    """One agent's odds of one item."""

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
