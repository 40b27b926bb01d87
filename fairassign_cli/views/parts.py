"""What quotas, reserves and teams add to results."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.model.arrays import Ints, inverse
from fairassign_cli.model.market import Market
from fairassign_cli.model.overflow import Passed, limits_passed
from fairassign_cli.model.results import Odds
from fairassign_cli.views.formats import SparseRows
from fairassign_cli.views.wording import numbers_data

_MOST_LIMITS_NAMED = 20


def by_part_data(market: Market, key: str, odds: Odds) -> dict[str, SparseRows]:
    """Under this key, the odds of the items that have parts, with `north/1` for part 1 of north."""
    if not (cells := odds.by_part):
        return {}
    parts = market.parts
    kept = np.flatnonzero(parts.count[cells.item] > 1)
    kept = kept[np.argsort(inverse(market.agent_order)[cells.agent[kept]], kind="stable")]
    sizes = np.bincount(cells.agent[kept], minlength=len(market.agents))[market.agent_order]
    pairs = zip(parts.item[:-1].tolist(), parts.number.tolist(), strict=False)
    rows = SparseRows(
        rows=[market.agents[agent] for agent in market.agent_order[sizes > 0].tolist()],
        columns=[f"{market.items[item]}/{number}" for item, number in pairs],
        sizes=sizes[sizes > 0],
        column=parts.ids(cells.item, cells.part)[kept],
        values=numbers_data(cells.share[kept]),
    )
    return {key: rows} if len(kept) else {}


def numbers_of(market: Market, numbers: Ints | None, before: Ints | int = 0) -> dict[str, Any]:
    """The key `assignment_by_part`: the number of each agent's part, where it is not as before."""
    if numbers is None:
        return {}
    agents = market.agent_order[(numbers != before)[market.agent_order]].tolist()
    return {"assignment_by_part": {market.agents[agent]: int(numbers[agent]) for agent in agents}}


def members_column(market: Market, agent: Ints) -> dict[str, list[str | None]]:
    """The column of a team's members, if there are teams. One past the last agent has none."""
    if not (teams := market.rules.teams):
        return {}
    return {"Members": [", ".join(teams.get(one, ())) or None for one in agent.tolist()]}


def reserves_taken(market: Market, outcome: Ints, numbers: Ints | None) -> dict[str, str]:
    """For each agent who came in by a reserve, by her name: its group.

    Someone outside the group gets a reserved seat only because no member wanted it.
    """
    if numbers is None or not market.rules.reserves:
        return {}
    found = {}
    for agent in np.flatnonzero(numbers).tolist():
        if reserves := market.reserves_of.get(int(outcome[agent])):
            group = reserves[numbers[agent] - 1].group
            is_member = group in market.groups and market.groups[group][agent]
            found[market.agents[agent]] = group if is_member else f"unclaimed by {group}"
    return found


def claims_column(market: Market, agent: Ints, item: Ints) -> dict[str, list[str | None]]:
    """The column `reserve` of the waiting lists: the item's reserves on which she comes first."""
    if not market.rules.reserves:
        return {}
    members = {one.group: market.members_of(one.group).tolist() for one in market.reserves}
    cells = [
        ", ".join(one.group for one in market.reserves_of.get(at, ()) if members[one.group][who])
        for who, at in zip(agent.tolist(), item.tolist(), strict=True)
    ]
    return {"reserve": [cell or None for cell in cells]}


def _passed_text(passed: Passed) -> str:
    role, people = passed.role, "1 person" if passed.people == 1 else f"{passed.people:,} people"
    what = f"the {role.kind} for {role.group} in {role.name}" if role.group else role.name
    if passed.people > passed.limit:
        return f"{what} has {people} on {counted(passed.limit, 'seat')}"
    return f"{what} has {people}, and a minimum of {passed.limit:,}"


def passed_lines(market: Market, outcome: Ints, numbers: Ints | None) -> Iterator[str]:
    """A sentence for each limit that teams took the result past."""
    found = limits_passed(market, outcome, numbers)
    for passed in found[:_MOST_LIMITS_NAMED]:
        yield f"To keep teams together, {_passed_text(passed)}."
    if (rest := len(found) - _MOST_LIMITS_NAMED) > 0:
        yield f"The receipt's `limits_passed` lists {counted(rest, 'more limit')}."


def passed_data(market: Market, outcome: Ints, numbers: Ints | None) -> dict[str, Any]:
    """The key `limits_passed` of a receipt with teams. It is public, so it names no group."""
    if not market.rules.teams:
        return {}
    return {"limits_passed": [one.public for one in limits_passed(market, outcome, numbers)]}
