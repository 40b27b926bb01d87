"""A result as lists: by person, by item, and of those who wait, each with the details beside it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from fairassign_cli.files.assignment_columns import looks_like_odds
from fairassign_cli.model.arrays import Ints, inverse, run_starts, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.rules import BETWEEN_MEMBERS
from fairassign_cli.model.spelling import fold
from fairassign_cli.views.blocks import Rows, Table, View
from fairassign_cli.views.parts import members_column
from fairassign_cli.views.wording import chance, estimated, numbers_data

Columns: TypeAlias = dict[str, list[Any]]  # heading: cells, with None for an empty one

# No detail takes one of these in any list, so that its heading is the same in all of them.
_OWN_HEADINGS = {
    *("agent", "item", "choice", "probability", "seats", "people", "pool"),
    *("waiting", "waiting for", "place", "status", "drawn", "before", "exception"),
}
_NAME = re.compile(
    r"((first|last|given|family|full|fore|sur|your|pupil|student|applicant|child|vor|nach)"
    r"('s)?[ _-]?)*name|nom|prénom|nombre|apellidos?|naam"
)


@dataclass(frozen=True)
class Listing:
    """One list of a result, by columns: its own, and then the instance's `details`."""

    own: Columns
    details: Columns = field(default_factory=dict)
    grouped: int = 0  # so many columns are about the item, and a table shows them once for each
    is_estimate: bool = False

    @property
    def columns(self) -> Columns:
        """Every column, by its heading."""
        return self.own | self.details

    def only(self, rows: Ints) -> "Listing":
        """The list of these rows, in this order."""
        own, details = (
            {heading: names_of(tuple(cells), rows) for heading, cells in columns.items()}
            for columns in (self.own, self.details)
        )
        return replace(self, own=own, details=details)

    def rows(self) -> Rows:
        """The header and the rows, for CSV."""
        return tuple(self.columns), zip(*self.columns.values(), strict=True)

    def table(self) -> Table:
        """The list for people to read, without the columns that are empty throughout."""
        first = next(iter(self.own.values()))
        repeats = [False, *map(str.__eq__, first, first[1:])] if self.grouped else []
        shown: list[tuple[str, list[str]]] = []
        numeric = []
        for index, (heading, cells) in enumerate(self.columns.items()):
            example = next((cell for cell in cells if cell is not None), None)
            if example is None and cells:
                continue
            if heading == "probability" or not isinstance(example, str | None):
                numeric.append(len(shown))
            texts = [self._text(heading, cell) for cell in cells]
            if index < self.grouped:
                texts = ["" if again else text for text, again in zip(texts, repeats, strict=False)]
            title = "Odds" if heading == "probability" else heading.capitalize()
            shown.append((title if heading in self.own else heading, texts))
        titles, columns = zip(*shown, strict=True)
        return Table(titles, list(zip(*columns, strict=True)), numeric)

    def _text(self, heading: str, cell: Any) -> str:
        if cell is None:
            return ""
        if heading == "probability":
            share = Fraction(cell) if isinstance(cell, str) else cell
            return estimated(share) if self.is_estimate else chance(share)
        return cell if isinstance(cell, str) else f"{cell:,.1f}".removesuffix(".0")


@runtime_checkable
class Listed(View, Protocol):
    """A result that has such lists, and so can be a workbook."""

    @property
    def market(self) -> Market:
        """The market whose agents and items the lists name."""

    def title(self) -> str:
        """The heading of the result."""

    def listings(self) -> Mapping[str, Callable[[], Listing]]:
        """A function that makes each list, by the list's name."""

    def facts(self) -> list[tuple[str, str | int]]:
        """Pairs of a topic and its value, for the workbook's summary."""


def names_of(names: tuple[object, ...], ids: Ints) -> list[Any]:
    """The name for each id."""
    return np.fromiter(names, object, len(names))[ids].tolist()


def choices_of(market: Market, agent: Ints, item: Ints) -> list[int]:
    """Which choice each item is; 0 for nothing, or for an item that she did not list."""
    level = market.level_of(agent, item)
    return np.where(level < market.preferences.class_count[agent], level + 1, 0).tolist()


def choice_cells(market: Market, agent: Ints, item: Ints) -> list[int | None]:
    """Like `choices_of`, with an empty cell in place of 0."""
    return [choice or None for choice in choices_of(market, agent, item)]


def detail_columns(market: Market, agent: Ints, item: Ints | None) -> Columns:
    """The details of each row's agent, and then of its item. One past the last id has none."""
    columns: Columns = {}
    taken = _OWN_HEADINGS | ({"reserve"} if market.rules.reserves else set())
    for noun, described, order, ids in (
        ("agent", market.details.of_agents, market.agent_order, agent),
        ("item", market.details.of_items, market.item_order, item),
    ):
        if not described or ids is None:
            continue
        keys = dict.fromkeys(key for one in order.tolist() for key in described.get(one, ()))
        for key in keys:
            heading = _free_heading(noun, key, taken)
            taken.add(fold(heading))
            texts = (described.get(one, {}).get(key) or None for one in range(len(order) + 1))
            columns[heading] = names_of(tuple(texts), ids)
    return columns


def by_member(market: Market, listing: Listing) -> Listing:
    """The list with a row for each member in the place of her team's, and a column `team`.

    A team that goes by a member's name is numbered instead, since that name may be her code.
    """
    if not market.rules.teams:
        return listing
    teams = {market.agents[agent]: members for agent, members in market.rules.teams.items()}
    numbered = (name for name in names_of(market.agents, market.agent_order) if name in teams)
    labels = {n: f"team {at}" if n in teams[n] else n for at, n in enumerate(numbered, 1)}
    rows = [
        (row, at, name)
        for row, name in enumerate(listing.own["agent"])
        for at in range(len(teams.get(name, (name,))))
    ]
    longer = listing.only(np.array([row for row, _, _ in rows], dtype=np.int64))
    own, details, about_items = longer.own, longer.details, item_headings(market)
    for row, (_, at, name) in enumerate(rows):
        if members := teams.get(name):
            own["agent"][row] = members[at]
            for heading in own.keys() & {"seats", "people"} if at else ():
                own[heading][row] = None  # so that the column still adds up
            for heading in details.keys() - about_items:
                if len(values := (details[heading][row] or "").split(BETWEEN_MEMBERS)) == len(
                    members
                ):
                    details[heading][row] = values[at] or None
    if "team" not in map(fold, details):
        own["team"] = [labels.get(name) for _, _, name in rows]
    return longer


def item_headings(market: Market) -> set[str]:
    """The headings of the details that describe items, and not agents."""
    none = np.empty(0, dtype=np.int64)
    return detail_columns(market, none, none).keys() - detail_columns(market, none, None).keys()


def name_headings(market: Market) -> list[str]:
    """The headings of the details that hold an agent's own name, such as "First name"."""
    headings = detail_columns(market, np.empty(0, dtype=np.int64), None)
    return [heading for heading in headings if _NAME.fullmatch(fold(heading))]


def _free_heading(noun: str, key: str, taken: set[str]) -> str:
    """The key, unless a reader could take it for another column; then one word, as `agent_item`."""
    heading = key
    while fold(heading) in taken or looks_like_odds(heading) or not heading.strip():
        heading = f"{noun}_" + re.sub(r"\W", "_", heading)
    return heading


def by_item(market: Market, odds: Odds, is_outcome: bool) -> Listing:
    """A row for each person of each item, and one for an item without any, in the input's order."""
    limits, nobody = market.limits, len(market.agents)
    empty = np.setdiff1d(np.arange(market.nothing), odds.item)
    agent, item = np.append(odds.agent, np.full_like(empty, nobody)), np.append(odds.item, empty)
    order = np.lexsort(
        (np.append(inverse(market.agent_order), 0)[agent], inverse(market.item_order)[item])
    )

    def cells(of_the_odds: list[Any]) -> list[Any]:
        return names_of((*of_the_odds, *[None] * len(empty)), order)

    shares = np.ones_like(odds.item) if is_outcome else odds.share.astype(float)
    people = sum_by(odds.item, shares * market.sizes[odds.agent], market.nothing).round(9)
    pools = tuple(
        " / ".join(market.node_name(pool) for pool in limits.around(one)[:0:-1]) or None
        for one in range(market.nothing)
    )
    agent, item = agent[order], item[order]
    first = np.where(run_starts(item), item, market.nothing)  # so that the columns add up
    own: Columns = {
        "item": names_of(market.items, item),
        "seats": names_of((*limits.item_seats.tolist(), None), first),
        "people": names_of((*people.tolist(), None), first),
        "pool": names_of(pools, item),
        "agent": names_of((*market.agents, None), agent),
        "choice": cells(choice_cells(market, odds.agent, odds.item)),
    }
    if not is_outcome:
        own["probability"] = cells(numbers_data(odds.share))
    return Listing(own, detail_columns(market, agent, item), 4, bool(odds.origin.estimate))


def with_details(table: Table, market: Market, agent: Ints, item: Ints) -> Table:
    """A table of people, with her details in her first row and the item's in every row."""
    first = np.where(run_starts(agent), agent, len(market.agents))
    details = members_column(market, first) | detail_columns(market, first, item)
    if not details:
        return table
    rows = zip(table.rows, *details.values(), strict=True)
    longer = [(*row, *(text or "" for text in texts)) for row, *texts in rows]
    return Table((*table.columns, *details), longer, table.numeric)
