"""What a market's rules gain and cost: goals side by side, full pools, closed items, minimums."""

import re
from collections.abc import Sequence
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.model.market import Market
from fairassign_cli.operations.comparing import (
    MOST_AGENTS_FOR_GOALS,
    Compared,
    GoalComparison,
)
from fairassign_cli.operations.figures import Filling
from fairassign_cli.operations.goals import UnderGoals
from fairassign_cli.solvers.algorithms import ALGORITHMS
from fairassign_cli.views.blocks import Table
from fairassign_cli.views.wording import joined, people

MOST_ITEMS_NAMED = 12


def rounded(value: float) -> float:
    """For data: few enough places that the order of a sum does not show."""
    return round(value, 9)


def _goal_data(row: UnderGoals) -> dict[str, Any]:
    if (figures := row.figures) is None:
        return {"reason": row.reason}
    return {
        "placed": rounded(figures.placed),
        "off_list": rounded(figures.off_list * figures.agents),
        "first_choices": rounded(figures.first_choice * figures.agents),
        "worst_rank": figures.worst_rank,
        "total_rank": rounded(figures.total_rank),
        "excused": row.excused,
    }


def goals_data(goals: GoalComparison) -> list[dict[str, Any]]:
    """The figures under each goal, as JSON data."""
    return [
        {"goals": list(row.goals), "algorithm": goals.algorithm, **_goal_data(row)}
        for row in goals.rows
    ]


def goal_label(market: Market, goals: tuple[str, ...]) -> str:
    """The name of a row in the table of goals, with the instance's own marked "(now)"."""
    name = "several" if len(goals) > 1 else "".join(goals) or "none"
    return name + " (now)" * (goals == market.rules.goals)


def goal_table(market: Market, goals: GoalComparison) -> Table:
    """A row for each goal: how many it places, and at what cost in ranks and envy."""
    titles = {
        "placed": "Placed",
        **({"off_list": "Off list"} if market.rules.unlisted_last else {}),
        "first_choices": "First",
        "worst_rank": "Worst rank",
        "total_rank": "Total rank",
        "excused": "Excused",
    }
    rows = [
        (
            goal_label(market, row.goals),
            *(people(data[key]) if row.figures else "?" for key in titles),
        )
        for row, data in zip(goals.rows, goals_data(goals), strict=True)
    ]
    return Table(("Goal", *titles.values()), rows, range(1, len(titles) + 1))


def goal_notes(market: Market, goals: GoalComparison) -> list[str]:
    """The key to the table of goals, and why any goal was not tried."""
    if not goals.rows:
        return [f"Past {MOST_AGENTS_FOR_GOALS:,} agents, goals are tried only with --goals."]
    lines = [
        "Placed and First are the expected numbers with a seat and with a first choice. Ranks "
        "count those on their own list, so placing more people can raise the total. Excused counts "
        "the envy pairs that the rules leave no way to remove. Under any goal, people can gain by "
        "listing less."
    ]
    if len(market.rules.goals) > 1:
        lines.append(f"several: the instance's own, {', then '.join(market.rules.goals)}.")
    unsolved = (row for row in goals.rows if row.reason)
    return lines + [f"{goal_label(market, row.goals)}: {row.reason}." for row in unsolved]


def _names(market: Market, items: Sequence[int]) -> list[str]:
    chosen = set(items)
    return [market.items[item] for item in market.item_order.tolist() if item in chosen]


def _natural(name: str) -> str:
    """Sorts "Lab 2" before "Lab 10"."""
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(20), name)


def filling_data(market: Market, filling: Filling) -> dict[str, Any]:
    """Pools' people, closed items and those at their minimum, if the market has such rules."""
    limits, data = market.stated.limits, dict[str, Any]()
    if limits.pools:
        filled = map(rounded, filling.people[limits.item_count :].tolist())
        data["pools"] = dict(sorted(zip(limits.pools, filled, strict=True)))
    if market.rules.optional:
        data["closed"] = [market.items[item] for item in filling.closed]
    if limits.minimum[: limits.item_count].any():
        data["at_minimum"] = [market.items[item] for item in filling.at_minimum]
    return data


def pool_table(market: Market, columns: Sequence[Compared]) -> Table | None:
    """The expected people in each pool. Baselines are left out beside other algorithms."""
    limits = market.stated.limits
    if not limits.pools:
        return None
    baselines = {name for name, algorithm in ALGORITHMS.items() if algorithm.is_baseline}
    shown = [one for at, one in enumerate(columns) if not at or one.name not in baselines]
    bounds = {"Minimum": limits.minimum} if limits.minimum[limits.item_count :].any() else {}
    bounds["Seats"] = limits.seats
    numbers = [*bounds.values(), *(column.filling.people for column in shown)]
    pools = sorted(enumerate(limits.pools, limits.item_count), key=lambda pool: _natural(pool[1]))
    rows = [(name, *(people(by_node[node]) for by_node in numbers)) for node, name in pools]
    titles = (*bounds, *(column.name for column in shown))
    return Table(("Pool", *titles), rows, range(1, len(titles) + 1))


def minimum_lines(market: Market, columns: Sequence[Compared]) -> list[str]:
    """Closed items, and items at their minimum. Columns that agree share a line."""
    lines = []
    optional = counted(len(market.rules.optional), "optional item")
    minimums = market.stated.limits.minimum[: market.nothing]
    with_minimum = f"{counted(int((minimums > 0).sum()), 'item')} with one"
    for title, among, of_column in (
        ("Closed", f" of {optional}", [column.filling.closed for column in columns]),
        (
            "No fuller than the minimum",
            f" of {with_minimum}",
            [column.filling.at_minimum for column in columns],
        ),
    ):
        for items in filter(None, dict.fromkeys(of_column)):
            names = [c.name for c, its in zip(columns, of_column, strict=True) if its == items]
            under = f" under {joined(names)}" * (len(names) < len(columns))
            listed = joined(_names(market, items), most=MOST_ITEMS_NAMED)
            lines.append(f"{title}{under} ({len(items):,}{among}): {listed}.")
    if market.rules.optional and not any(column.filling.closed for column in columns):
        lines.insert(0, "No optional item is closed.")
    return lines
