"""Who has what and who waits, after a draw or a refill."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fairassign_cli.model.arrays import Ints, grouped
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.model.results import Odds
from fairassign_cli.operations.waiting import ANY_OTHER_ITEM, WaitingLists, waiting_rows
from fairassign_cli.views.blocks import Block, Paragraph, Table, previewed
from fairassign_cli.views.listings import (
    Columns,
    Listing,
    by_item,
    by_member,
    choice_cells,
    detail_columns,
    names_of,
)
from fairassign_cli.views.parts import claims_column, reserves_taken
from fairassign_cli.views.wording import NOTHING, joined, title_of

_FIRST_IN_LINE = 4
_MOST_PLACES = 20  # in one cell


def outcome_data(market: Market, outcome: Ints, agents: Ints) -> dict[str, str | None]:
    """A mapping from the name of each of these agents to that of her item, or to None."""
    items = (*market.items, None)
    pairs = zip(agents.tolist(), outcome[agents].tolist(), strict=True)
    return {market.agents[agent]: items[item] for agent, item in pairs}


@dataclass(frozen=True, eq=False)
class Outcome:
    """The lists and tables of one assignment, which a draw and a refill both show."""

    market: Market  # with the draw's items closed
    outcome: Ints
    waiting: Callable[[], WaitingLists] | None  # version 1 has no lists
    further: Columns = field(default_factory=dict)  # by person, in the input's order
    exceptions: Mapping[int, str] = field(
        default_factory=dict
    )  # agent: the rules that her seat breaks
    parts: Ints | None = None  # [agent]: the number of her part, which says her reserve

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """A function that makes each list: by person, by item, and of those who wait."""
        found = {
            "person": lambda: by_member(self.market, self.for_letters()),
            "item": self._by_item,
        }
        return found | ({"waiting": self._waiting} if self.waiting else {})

    def by_person(self) -> Listing:
        """Each person with her item, and which of her choices it is."""
        return by_member(self.market, self._by_agent())

    def _by_agent(self) -> Listing:
        market, agents = self.market, self.market.agent_order
        items = self.outcome[agents]
        own: Columns = {
            "agent": names_of(market.agents, agents),
            "item": names_of((*market.items, None), items),
            "choice": choice_cells(market, agents, items),
        }
        return self._with_exceptions(
            Listing(own | self.further, detail_columns(market, agents, items))
        )

    def table(self) -> Table:
        """The list by person, for people to read."""
        listing = self.by_person()
        own = listing.own
        shown = {key.capitalize(): own[key] for key in ("team", "reserve") if key in own}
        shown |= listing.details
        columns = zip(own["agent"], own["item"], own["choice"], *shown.values(), strict=True)
        rows = [
            (agent, item or NOTHING, str(choice or ""), *(text or "" for text in texts))
            for agent, item, choice, *texts in columns
        ]
        return Table(("Agent", "Item", "Choice", *shown), rows, {2})

    def for_letters(self) -> Listing:
        """A row for each agent, a team too, with her places on the waiting lists."""
        plain = self._by_agent()
        places = {"waiting": _places(self.waiting())} if self.waiting else {}
        return Listing(plain.own | places, plain.details)

    def _by_item(self) -> Listing:
        odds = Odds.of_outcome(self.market, self.outcome)
        listing = self._with_exceptions(by_item(self.market, odds, is_outcome=True))
        return by_member(self.market, listing)

    def _with_exceptions(self, listing: Listing) -> Listing:
        if self.market.rules.reserves and self.parts is not None:
            taken = reserves_taken(self.market, self.outcome, self.parts)
            own = listing.own | {"reserve": list(map(taken.get, listing.own["agent"]))}
            listing = replace(listing, own=own)
        if not self.exceptions:
            return listing
        rules = {self.market.agents[agent]: text for agent, text in self.exceptions.items()}
        cells = list(map(rules.get, listing.own["agent"]))
        return replace(listing, own=listing.own | {"exception": cells})

    def _waiting(self) -> Listing:
        assert self.waiting
        return waiting_listing(self.waiting())

    def waiting_blocks(self, on_terminal: bool) -> Iterator[Block]:
        """How long each list is, and who is first on it."""
        if not self.waiting or not (lists := self.waiting()).length.any():
            return
        market, rows, is_cut = self.market, [], lists.length.max() > _FIRST_IN_LINE
        for item in market.item_order[lists.length[market.item_order] > 0].tolist():
            first = [market.agents[agent] for agent in lists.of(item)[:_FIRST_IN_LINE]]
            rows.append((market.items[item], f"{lists.length[item]:,}", ", ".join(first)))
        table = Table(("Waiting for", "People", "First in line"), rows, {1})
        yield previewed(table, on_terminal)[0]
        if is_cut or len(previewed(table, on_terminal)) > 1:
            yield Paragraph(["The same command with --by waiting shows the whole lists."])


def waiting_listing(lists: WaitingLists) -> Listing:
    """A row for each place on each list."""
    market = lists.market
    item, place, agent = waiting_rows(lists)
    own: Columns = {
        "waiting for": names_of((*market.items, ANY_OTHER_ITEM), item),
        "place": place.tolist(),
        "agent": names_of(market.agents, agent),
        **claims_column(market, agent, item),
    }
    return by_member(market, Listing(own, detail_columns(market, agent, None), grouped=1))


def _places(lists: WaitingLists) -> list[str | None]:
    """Each person's places in words, her best item first: "north (2) and south (1)"."""
    market = lists.market
    by_level = np.argsort(market.level_of(lists.agent, lists.item), kind="stable")
    by_agent, start = grouped(lists.agent[by_level], len(market.agents))
    entries = by_level[by_agent]
    pairs = zip(
        names_of(market.items, lists.item[entries]), lists.place[entries].tolist(), strict=True
    )
    words = [f"{item} ({place})" for item, place in pairs]
    anywhere, bounds = set(lists.anywhere.tolist()), start.tolist()
    return [
        joined(
            words[bounds[agent] : bounds[agent + 1]] + ["any other item"] * (agent in anywhere),
            most=_MOST_PLACES,
        )
        or None
        for agent in market.agent_order.tolist()
    ]


def facts_of(market: Market, receipt: Receipt, outcome: Ints) -> list[tuple[str, str | int]]:
    """For a workbook's summary: what identifies the draw, and how many are placed."""
    stated = receipt.commitment
    return [
        *([("Instance", market.name)] if market.name else []),
        ("Algorithm", title_of(stated.origin.algorithm)),
        ("Seed", receipt.seed),
        ("Fingerprint", stated.fingerprint),
        ("Procedure", stated.procedure),
        ("Agents", len(outcome)),
        ("Seats", market.limits.total_seats),
        ("Placed", int(market.sizes[outcome != market.nothing].sum())),
        *(("Closed", name) for name in stated.origin.closed or ()),
    ]
