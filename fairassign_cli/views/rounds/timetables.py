"""Who has what in each round, after a draw or after changes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.spelling import fold
from fairassign_cli.operations.waiting import WaitingLists
from fairassign_cli.rounds.drawing import Drawn
from fairassign_cli.rounds.markets import open_market, shortfalls
from fairassign_cli.rounds.receipts import PROCEDURE, RECEIPT_FORMAT, SeriesReceipt
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.waiting import lists_of_the_draw
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Table, previewed
from fairassign_cli.views.formats import plain
from fairassign_cli.views.listings import Columns, Listing, choices_of, detail_columns, names_of
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.outcomes import waiting_listing
from fairassign_cli.views.parts import reserves_taken
from fairassign_cli.views.rounds.lists import (
    RoundsListing,
    by_item_and_round,
    stacked,
    summary_table,
)
from fairassign_cli.views.rounds.words import (
    closed_lines,
    plan_data,
    shortfall_lines,
    terms_of,
    total_seats,
)
from fairassign_cli.views.wording import NOTHING, size_of, title_of

# Other lists and pages take a column with one of these headings for something else.
_RESERVED = (
    "item",
    "choice",
    "seats",
    "slot",
    "place",
    "status",
    "waiting",
    "probability",
    "exception",
)


def timetable_data(series: Series, timetable: Ints) -> dict[str, dict[str, str | None]]:
    """For each agent in the order of the input, her item or None in each round."""
    order = series.first.agent_order
    rows = names_of((*series.items, None), timetable[:, order].T)
    return {
        agent: dict(zip(series.names, row, strict=True))
        for agent, row in zip(names_of(series.agents, order), rows, strict=True)
    }


def timetable_table(series: Series, timetable: Ints, has_details: bool = True) -> Table:
    """Everyone's timetable, with which of her choices each seat is."""
    agents = series.first.agent_order
    columns = [names_of(series.agents, agents)]
    for market, row, present in zip(series.markets, timetable, series.takes_part, strict=True):
        cells = zip(
            names_of((*series.items, NOTHING), row[agents]),
            choices_of(market, agents, row[agents]),
            (present | (row != series.nothing))[agents].tolist(),
            strict=True,
        )
        columns.append(
            [(f"{item} ({choice})" if choice else item) * is_in for item, choice, is_in in cells]
        )
    details = detail_columns(series.first, agents, None) if has_details else {}
    columns += [[text or "" for text in texts] for texts in details.values()]
    return Table(("Agent", *series.labels, *details), list(zip(*columns, strict=True)))


@dataclass(frozen=True, eq=False)
class Timetables:
    """The lists and tables of one timetable, which a draw and a refill both show."""

    series: Series  # with the draw's closings
    timetable: Ints
    waiting: Callable[[], list[WaitingLists]]  # of each slot, or of all picks together
    parts: Sequence[Ints | None] = ()  # [round][agent]: the number of her part, for her reserve

    @cached_property
    def _odds(self) -> list[Odds]:
        return [Odds.of_outcome(self.series.first, row) for row in self.timetable]

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """A function that makes each list: by person, by item, and of those who wait."""
        return {"person": self.by_person, "item": self._by_item, "waiting": self._waiting}

    def _by_item(self) -> Listing:
        listing = by_item_and_round(self.series, self._odds, is_outcome=True)
        if not self.series.first.rules.reserves:
            return listing
        rounds = zip(
            self.series.names, self.series.markets, self.timetable, self.parts, strict=True
        )
        taken = {slot: reserves_taken(market, row, parts) for slot, market, row, parts in rounds}
        rows = zip(listing.own["slot"], listing.own["agent"], strict=True)
        return replace(
            listing, own=listing.own | {"reserve": [taken[slot].get(who) for slot, who in rows]}
        )

    def by_person(self) -> Listing:
        """A row for each agent, with a column for each round."""
        series, agents = self.series, self.series.first.agent_order
        details = detail_columns(series.first, agents, None)
        own: Columns = {"agent": names_of(series.agents, agents)}
        for label, row in zip(series.labels, self.timetable, strict=True):
            while fold(label) in map(fold, (*own, *details, *_RESERVED)):
                label = f"slot_{label}"
            own[label] = names_of((*series.items, None), row[agents])
        return RoundsListing(own, details, rounds=tuple(own)[1:])

    def _waiting(self) -> Listing:
        listings = [waiting_listing(lists) for lists in self.waiting()]
        return stacked(self.series, listings) if self.series.has_slots else listings[0]

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The timetables, and a summary of each round."""
        yield from previewed(timetable_table(self.series, self.timetable), on_terminal)
        yield summary_table(self.series, self._odds, is_estimate=False)

    def facts(self, receipt: SeriesReceipt) -> list[tuple[str, str | int]]:
        """For a workbook's summary: what identifies the draw, and how many seats are filled."""
        series, plan = self.series, receipt.plan
        return [
            *([("Instance", series.first.name)] if series.first.name else []),
            ("Algorithm", title_of(plan.first.origin.algorithm)),
            ("Seed", receipt.seed),
            ("Fingerprint", plan.fingerprint),
            ("Procedure", PROCEDURE),
            ("Agents", len(series.agents)),
            ("Seats", total_seats(series)),
            ("Seats filled", int((self.timetable != series.nothing).sum())),
            *(("Note", line) for line in closed_lines(plan)),
        ]


@dataclass(frozen=True, eq=False)
class SeriesDrawView:
    """The draw of every round."""

    drawn: Drawn

    @property
    def series(self) -> Series:
        """The series that was drawn, with its closings."""
        return self.drawn.series

    @property
    def market(self) -> Market:
        """The market whose agents and items the lists name."""
        return self.series.first

    @property
    def receipt(self) -> SeriesReceipt:
        """Each round's receipt, and what joins them."""
        return self.drawn.receipt

    @cached_property
    def timetables(self) -> Timetables:
        """The result as lists and tables."""
        lists = partial(lists_of_the_draw, self.series, self.receipt)
        return Timetables(
            self.series,
            self.receipt.timetable,
            cache(lists),
            [one.parts for one in self.receipt.rounds],
        )

    def document(self) -> dict[str, Any]:
        """The receipt: all that it takes to repeat every round."""
        series, receipt, timetable = self.series, self.receipt, self.receipt.timetable
        head, missed = plan_data(receipt.plan), shortfalls(series, timetable)
        return {
            "format": RECEIPT_FORMAT,
            "algorithm": head["algorithm"],
            "seed": receipt.seed,
            **head,
            "fingerprints": receipt.fingerprints,
            **({"shortfalls": [one.stated() for one in missed]} if missed else {}),
            "assignment": timetable_data(series, timetable),
            "rounds": [
                plain(DrawView(open_market(series, at), one).document())
                for at, one in enumerate(receipt.rounds)
            ],
        }

    def warnings(self) -> list[str]:
        """What the office must decide: each minimum that earlier rounds left out of reach."""
        return shortfall_lines(shortfalls(self.series, self.receipt.timetable))

    def summary(self) -> str:
        """One line with the algorithm, the seed and the fingerprint."""
        title = title_of(self.receipt.plan.first.origin.algorithm)
        return ". ".join([f"{title}, drawn", *terms_of(self.receipt)])

    def rows(self) -> Rows:
        """A row for each agent, with a column for each round."""
        return self.timetables.by_person().rows()

    def title(self) -> str:
        """The algorithm and the size of the market."""
        algorithm = self.receipt.plan.first.origin.algorithm
        return f"{title_of(algorithm)}, drawn: {size_of(self.series)}"

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """The lists by person, by item and of those who wait."""
        return self.timetables.listings()

    def facts(self) -> list[tuple[str, str | int]]:
        """What identifies the draw, and how many seats it filled."""
        note = "This is no receipt. The same command with -o receipt.json writes one."
        warnings = (("Warning", line) for line in self.warnings())
        return [*self.timetables.facts(self.receipt), *warnings, ("Note", note)]

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Everyone's timetable, and how to check the draw."""
        yield Heading(self.title())
        yield from self.timetables.blocks(on_terminal)
        key = "A number in brackets says which of her choices it is."
        advice = "The same command with -o receipt.json writes a receipt that anyone can verify."
        yield Paragraph([key, *closed_lines(self.receipt.plan), *terms_of(self.receipt), advice])
