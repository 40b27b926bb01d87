"""The odds of several seats each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.model.arrays import Ints, inverse
from fairassign_cli.model.market import Market
from fairassign_cli.operations.solving import Solved
from fairassign_cli.rounds.receipts import ODDS_FORMAT
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Estimate
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Table, previewed
from fairassign_cli.views.formats import plain
from fairassign_cli.views.listings import Columns, Listing, choice_cells, detail_columns, names_of
from fairassign_cli.views.odds import OddsView, rows_by_agent
from fairassign_cli.views.rounds.lists import (
    by_item_and_round,
    stacked,
    summary_table,
    summed,
)
from fairassign_cli.views.rounds.words import (
    NO_GUARANTEE,
    closed_lines,
    later_rounds_line,
    plan_data,
    total_seats,
)
from fairassign_cli.views.wording import estimated, origin_lines, percent, size_of, title_of


def estimate_line(estimate: Estimate) -> str:
    """How far the odds can be trusted."""
    return (
        "Later rounds depend on the earlier draws, so their odds are an estimate from "
        f"{counted(estimate.repeats, 'trial draw')}; each has a standard error of at most "
        f"{100 * estimate.standard_error:.2g} percentage points."
    )


def odds_table(estimate: Estimate, agents: Ints | None = None) -> Table:
    """A row for each item that each of these agents may get, and a column for each round.

    With picks, a last column has her odds of getting it in any of them.
    """
    series, market = estimate.start.series, estimate.start.series.first
    whole = summed(series, estimate.odds)
    cells: dict[tuple[int, int], list[str]] = {}
    order = np.argsort(inverse(market.agent_order)[whole.agent], kind="stable")
    order = order if agents is None else order[np.isin(whole.agent[order], agents)]
    for pair in zip(whole.agent[order].tolist(), whole.item[order].tolist(), strict=True):
        cells[pair] = [""] * (len(series.names) + (not series.has_slots))
    for column, odds in enumerate(estimate.odds + [whole] * (not series.has_slots)):
        worded = estimated if column or odds.origin.estimate else percent
        for *cell, share in zip(
            odds.agent.tolist(), odds.item.tolist(), odds.share.tolist(), strict=True
        ):
            if row := cells.get((cell[0], cell[1])):
                row[column] = worded(share)
    rows, last = [], -1
    for (agent, item), row in cells.items():
        rows.append((market.agents[agent] * (agent != last), market.items[item], *row))
        last = agent
    header = ("Agent", "Item", *series.labels, *["In all"] * (not series.has_slots))
    return Table(header, rows, range(2, len(header)))


@dataclass(frozen=True, eq=False)
class SeriesOddsView:
    """The first round's odds and an estimate of the later ones, in every format."""

    estimate: Estimate

    @property
    def series(self) -> Series:
        """The series that was solved, with its closings."""
        return self.estimate.start.series

    @property
    def market(self) -> Market:
        """The market whose agents and items the lists name."""
        return self.series.first

    @property
    def fingerprint(self) -> str:
        """The one to publish before the seed is known."""
        return self.estimate.start.plan.fingerprint

    def by_agent(self) -> dict[str, dict[str, dict[str, float]]]:
        """Each agent's odds of each item, by round."""
        series = self.series
        rounds = [rows_by_agent(series.first, odds).as_dict() for odds in self.estimate.odds]
        return {
            agent: {name: rows[agent] for name, rows in zip(series.names, rounds, strict=True)}
            for agent in rounds[0]
        }

    def document(self) -> dict[str, Any]:
        """The odds as they are published. A draw needs the first round's, as an ordinary file."""
        start = self.estimate.start
        first = OddsView(Solved(start.market, start.run, start.plan.version))
        return {
            "format": ODDS_FORMAT,
            **plan_data(start.plan),
            "fingerprint": self.fingerprint,
            "instance_fingerprint": start.plan.instance_fingerprint,
            "repeats": self.estimate.repeats,
            "standard_error": self.estimate.standard_error,
            "assignment": self.by_agent(),
            "first_round": plain(first.document()),
        }

    def rows(self) -> Rows:
        """A row for each agent, round and item that she may get."""
        return self._by_person().rows()

    def title(self) -> str:
        """The algorithm and the size of the market."""
        algorithm = self.estimate.start.plan.first.origin.algorithm
        return f"{title_of(algorithm)}: {size_of(self.series)}"

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """The lists by person and by item."""
        return {"person": self._by_person, "item": self._by_item}

    def _by_item(self) -> Listing:
        return replace(by_item_and_round(self.series, self.estimate.odds, False), is_estimate=True)

    def _by_person(self) -> Listing:
        series, listings = self.series, []
        for market, odds in zip(series.markets, self.estimate.odds, strict=True):
            own: Columns = {
                "agent": names_of(market.agents, odds.agent),
                "item": names_of(market.items, odds.item),
                "probability": odds.share.tolist(),
                "choice": choice_cells(market, odds.agent, odds.item),
            }
            listings.append(Listing(own, detail_columns(market, odds.agent, odds.item), 0, True))
        agent = np.concatenate([odds.agent for odds in self.estimate.odds])
        order = np.argsort(inverse(series.first.agent_order)[agent], kind="stable")
        found = stacked(series, listings).only(order)
        return replace(found, own={"agent": found.own["agent"]} | found.own)

    def notes(self) -> list[str]:
        """What a reader must know of these odds."""
        series, plan = self.series, self.estimate.start.plan
        later = [estimate_line(self.estimate), later_rounds_line(series, plan), NO_GUARANTEE]
        return [
            *origin_lines(plan.first.origin),
            *closed_lines(plan),
            *later * (len(series.names) > 1),
        ]

    def facts(self) -> list[tuple[str, str | int]]:
        """What identifies the odds, and how they were made."""
        series = self.series
        return [
            *([("Instance", series.first.name)] if series.first.name else []),
            ("Algorithm", title_of(self.estimate.start.plan.first.origin.algorithm)),
            ("Fingerprint", self.fingerprint),
            ("Agents", len(series.agents)),
            ("Seats", total_seats(series)),
            *(("Note", line) for line in self.notes()),
            ("Note", "Publish the odds as JSON and draw from that file, not from this one."),
        ]

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The odds, a summary of each round, and the fingerprint."""
        yield Heading(self.title())
        yield from previewed(odds_table(self.estimate), on_terminal)
        yield summary_table(self.series, self.estimate.odds, is_estimate=True)
        yield Paragraph([*self.notes(), f"Fingerprint: {self.fingerprint}"])
