"""The odds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from fairassign_cli.model.arrays import Ints, inverse, stable_order
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.operations.figures import figures_of
from fairassign_cli.operations.solving import Solved, with_unassigned
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Table, previewed
from fairassign_cli.views.cutoffs import cutoff_blocks, cutoffs_data
from fairassign_cli.views.formats import SparseRows
from fairassign_cli.views.listings import (
    Columns,
    Listing,
    by_item,
    by_member,
    choice_cells,
    choices_of,
    detail_columns,
    names_of,
    with_details,
)
from fairassign_cli.views.parts import by_part_data
from fairassign_cli.views.placing import placing_lines
from fairassign_cli.views.wording import (
    NOTHING,
    chance,
    estimated,
    numbers_data,
    origin_data,
    origin_lines,
    people,
    percent,
    size_of,
    standard_error,
    title_of,
)


def _input_order(market: Market, agent: Ints) -> Ints:
    return stable_order(inverse(market.agent_order)[agent], len(market.agents))


def rows_by_agent(market: Market, odds: Odds) -> SparseRows:
    """Everyone in the order of the input, with her items in her own order."""
    order = _input_order(market, odds.agent)
    return SparseRows(
        rows=names_of(market.agents, market.agent_order),
        columns=market.items,
        sizes=np.bincount(odds.agent, minlength=len(market.agents))[market.agent_order],
        column=odds.item[order],
        values=numbers_data(odds.share[order]),
    )


def odds_table(market: Market, odds: Odds, has_details: bool = False) -> Table:
    """Each agent's odds in her own order, ending with those of staying unassigned."""
    whole = with_unassigned(market, odds)
    order = _input_order(market, whole.agent)
    agent, item, shares = whole.agent[order], whole.item[order], whole.share[order].tolist()
    names = np.where(np.diff(agent, prepend=-1) != 0, agent, len(market.agents))
    worded = estimated if odds.origin.estimate else chance
    columns = (
        names_of((*market.agents, ""), names),
        [str(choice or "") for choice in choices_of(market, agent, item)],
        names_of((*market.items, NOTHING), item),
        map(worded, shares if not odds.is_exact else map(Fraction, shares)),
    )
    table = Table(("Agent", "Choice", "Item", "Odds"), list(zip(*columns, strict=True)), {1, 3})
    return with_details(table, market, agent, item) if has_details else table


def summary_table(market: Market, odds: Odds) -> Table:
    """The shares with a first choice, one of the top three or nothing, and the seats filled."""
    figures = figures_of(market, odds)
    worded = estimated if odds.origin.estimate else percent
    shares = map(worded, (figures.first_choice, figures.top_three, figures.unassigned))
    row = (*shares, f"{people(figures.placed)} of {market.limits.total_seats:,}")
    return Table(("First choice", "Top three", "Unassigned", "Seats filled"), [row], range(4))


@dataclass(frozen=True, eq=False)
class OddsView:
    """An algorithm's odds, in every format."""

    solved: Solved

    @property
    def market(self) -> Market:
        """The market that was solved."""
        return self.solved.market

    @property
    def odds(self) -> Odds:
        """Each agent's probability of each item."""
        return self.solved.odds

    def document(self) -> dict[str, Any]:
        """The odds as they are published, with their fingerprint."""
        origin = self.odds.origin
        return {
            "format": "fairassign-assignment/1",
            **origin_data(origin),
            **({"standard_error": standard_error(origin.estimate)} if origin.estimate else {}),
            "fingerprint": self.solved.commitment.fingerprint,
            **self.solved.commitment.header(),
            **cutoffs_data(self.market, self.odds),
            "assignment": rows_by_agent(self.market, self.odds),
            **by_part_data(self.market, "odds_by_part", self.odds),
        }

    def rows(self) -> Rows:
        """A row for each agent and item that she may get."""
        return self._by_person(has_choices=False).rows()

    def title(self) -> str:
        """The algorithm and the size of the market."""
        return f"{title_of(self.odds.origin.algorithm)}: {size_of(self.market)}"

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """The lists by person and by item."""
        market = self.solved.open_market
        return {
            "person": self._by_person,
            "item": lambda: by_member(market, by_item(market, self.odds, False)),
        }

    def facts(self) -> list[tuple[str, str | int]]:
        """What identifies the odds, and how they were made."""
        market, origin = self.market, self.odds.origin
        return [
            *([("Instance", market.name)] if market.name else []),
            ("Algorithm", title_of(origin.algorithm)),
            ("Fingerprint", self.solved.commitment.fingerprint),
            ("Agents", len(market.agents)),
            ("Seats", self.solved.open_market.limits.total_seats),
            *(("Note", line) for line in origin_lines(origin)),
            ("Note", "Publish the odds as JSON and draw from that file, not from this one."),
        ]

    def _by_person(self, has_choices: bool = True) -> Listing:
        market, order = self.market, _input_order(self.market, self.odds.agent)
        agent, item = self.odds.agent[order], self.odds.item[order]
        own: Columns = {
            "agent": names_of(market.agents, agent),
            "item": names_of(market.items, item),
            "probability": numbers_data(self.odds.share[order]),
        }
        if has_choices:
            own["choice"] = choice_cells(market, agent, item)
        return by_member(market, Listing(own, detail_columns(market, agent, item)))

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The odds, their summary, any cut-offs, and the fingerprint."""
        market, odds = self.market, self.odds
        yield Heading(self.title())
        yield from previewed(odds_table(market, odds, has_details=True), on_terminal)
        yield summary_table(market, odds)
        yield from cutoff_blocks(market, odds, on_terminal)
        if hints := placing_lines(self.solved):
            yield Paragraph(hints)
        fingerprint = f"Fingerprint: {self.solved.commitment.fingerprint}"
        yield Paragraph([*origin_lines(odds.origin), fingerprint])
