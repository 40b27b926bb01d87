"""A lottery, and a draw."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.model.arrays import Numbers, quotients
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, Receipt
from fairassign_cli.model.results import Lottery, Odds, Origin
from fairassign_cli.operations.committing import closed_as_in
from fairassign_cli.operations.waiting import waiting_lists
from fairassign_cli.views.blocks import (
    MOST_ROWS_ON_A_TERMINAL,
    Block,
    Heading,
    Paragraph,
    Rows,
    Table,
    previewed,
)
from fairassign_cli.views.cutoffs import cutoff_blocks
from fairassign_cli.views.listings import Listing, names_of
from fairassign_cli.views.odds import rows_by_agent, summary_table
from fairassign_cli.views.outcomes import Outcome, facts_of, outcome_data
from fairassign_cli.views.parts import by_part_data, numbers_of, passed_data, passed_lines
from fairassign_cli.views.wording import (
    NOTHING,
    chance,
    numbers_data,
    origin_data,
    origin_lines,
    size_of,
    title_of,
)

_TERMS_SIDE_BY_SIDE = 4


@dataclass(frozen=True, eq=False)
class LotteryView:
    """Whole assignments, each with its probability."""

    market: Market
    lottery: Lottery
    commitment: Commitment

    def _weights(self) -> Numbers:
        return quotients(self.lottery.weight_array, self.lottery.total, self.lottery.is_exact)

    def _terms(self) -> Iterator[dict[str, Any]]:
        weights, market = numbers_data(self._weights()), self.market
        parts = self.lottery.parts
        for term, (weight, outcome) in enumerate(zip(weights, self.lottery.outcomes, strict=True)):
            yield {
                "weight": weight,
                "assignment": outcome_data(market, outcome, market.agent_order),
                **numbers_of(market, None if parts is None else parts[term]),
            }

    def document(self) -> dict[str, Any]:
        """The lottery as it is published, with its fingerprint."""
        return {
            "format": "fairassign-lottery/1",
            **origin_data(self.lottery.origin),
            "fingerprint": self.commitment.fingerprint,
            **self.commitment.header(),
            "lottery": self._terms(),
        }

    def rows(self) -> Rows:
        """A row for each agent in each assignment."""
        rows = (
            (number, term["weight"], agent, item)
            for number, term in enumerate(self._terms(), 1)
            for agent, item in term["assignment"].items()
        )
        return ("term", "weight", "agent", "item"), rows

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The assignments side by side, a few to a table."""
        market, lottery, weights = self.market, self.lottery, self._weights().tolist()
        terms = counted(len(weights), "assignment")
        yield Heading(f"{title_of(lottery.origin.algorithm)}: a lottery over {terms}")
        agents, shown = names_of(market.agents, market.agent_order), len(weights)
        if on_terminal:
            tables = max(1, MOST_ROWS_ON_A_TERMINAL // (len(agents) + 4))
            shown = min(shown, tables * _TERMS_SIDE_BY_SIDE)
        for first in range(0, shown, _TERMS_SIDE_BY_SIDE):
            some = range(first, min(shown, first + _TERMS_SIDE_BY_SIDE))
            outcomes = lottery.outcomes[some][:, market.agent_order]
            rows = zip(agents, *names_of((*market.items, NOTHING), outcomes), strict=True)
            header = ("Agent", *(f"#{term + 1}: {chance(weights[term])}" for term in some))
            yield from previewed(Table(header, list(rows)), on_terminal)
        if rest := len(weights) - shown:
            yield Paragraph([f"{counted(rest, 'more assignment')}; -o FILE.json writes them all."])
        lines = origin_lines(lottery.origin)
        if lottery.origin.estimate:
            lines.append("A draw from this list, though, gives only what is on it.")
        yield Paragraph([*lines, f"Fingerprint: {self.commitment.fingerprint}"])


@dataclass(frozen=True, eq=False)
class DrawView:
    """One drawn assignment, with its waiting lists."""

    market: Market
    receipt: Receipt

    def document(self) -> dict[str, Any]:
        """The receipt: all that it takes to repeat the draw."""
        market, receipt, stated = self.market, self.receipt, self.receipt.commitment
        header = stated.header()
        document: dict[str, Any] = {
            "format": "fairassign-draw/1",
            **origin_data(stated.origin),
            "seed": receipt.seed,
            "procedure": stated.procedure,
            "fingerprints": receipt.fingerprints,
            **{
                key: header[key]
                for key in ("items", "pools", "parts", "teams", "order_by")
                if key in header
            },
            "assignment": outcome_data(market, receipt.outcome, market.agent_order),
            **numbers_of(market, receipt.parts),
            **passed_data(self._outcome.market, receipt.outcome, receipt.parts),
        }
        if receipt.order is not None:
            document["order"] = names_of(market.agents, receipt.order)
        if stated.layers is not None:
            document["layers"] = np.bincount(stated.layers).tolist()
        document["tickets"] = rows_by_agent(market, stated.tickets)
        document |= by_part_data(market, "tickets_by_part", stated.tickets)
        return document | ({"terms": self._terms(stated.terms)} if stated.terms else {})

    def summary(self) -> str:
        """One line with the algorithm, the seed and the fingerprint."""
        title = title_of(self.receipt.commitment.origin.algorithm)
        return ". ".join([f"{title}, drawn", *terms_of_the_draw(self.receipt)])

    def _terms(self, terms: Lottery) -> Iterator[dict[str, Any]]:
        """Each term as it differs from the one before."""
        market, order = self.market, self.market.agent_order
        before = np.full(len(order), market.nothing)
        for term, (tickets, outcome) in enumerate(zip(terms.weights, terms.outcomes, strict=True)):
            changed, numbers = order[(outcome != before)[order]], {}
            if terms.parts is not None:
                numbers = numbers_of(
                    market, terms.parts[term], terms.parts[term - 1] if term else 0
                )
            yield {"tickets": tickets, "changes": outcome_data(market, outcome, changed), **numbers}
            before = outcome

    @cached_property
    def _outcome(self) -> Outcome:
        market, receipt = closed_as_in(self.market, self.receipt.commitment.origin), self.receipt
        if receipt.order is None:
            return Outcome(market, receipt.outcome, None)
        lists = partial(waiting_lists, market, receipt.outcome, receipt.order)
        return Outcome(market, receipt.outcome, cache(lists), parts=receipt.parts)

    def limits_passed(self) -> list[str]:
        """A sentence for each limit that the draw passed to keep a team together."""
        return list(passed_lines(self._outcome.market, self.receipt.outcome, self.receipt.parts))

    def rows(self) -> Rows:
        """A row for each agent."""
        return self._outcome.by_person().rows()

    def title(self) -> str:
        """The algorithm and the size of the market."""
        algorithm = self.receipt.commitment.origin.algorithm
        return f"{title_of(algorithm)}, drawn: {size_of(self.market)}"

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """The lists by person, by item and of those who wait."""
        return self._outcome.listings()

    def facts(self) -> list[tuple[str, str | int]]:
        """What identifies the draw, and how many it placed."""
        note = "This is no receipt. The same command with -o receipt.json writes one."
        facts = facts_of(self._outcome.market, self.receipt, self.receipt.outcome)
        return [*facts, *(("Note", line) for line in (*self.limits_passed(), note))]

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Who got what, who waits, and how to check the draw."""
        market, receipt = self.market, self.receipt
        yield Heading(self.title())
        yield from previewed(self._outcome.table(), on_terminal)
        drawn = Odds.of_outcome(market, receipt.outcome, receipt.parts)
        yield summary_table(market, drawn)
        yield from cutoff_blocks(market, drawn, on_terminal, is_outcome=True)
        yield from self._outcome.waiting_blocks(on_terminal)
        advice = "The same command with -o receipt.json writes a receipt that anyone can verify."
        closed = origin_lines(Origin(closed=receipt.commitment.origin.closed))
        yield Paragraph([*closed, *terms_of_the_draw(receipt), advice])


def terms_of_the_draw(receipt: Receipt) -> list[str]:
    """The lines with the seed and the fingerprint, which identify a draw."""
    return [f"Seed: {receipt.seed}", f"Fingerprint: {receipt.commitment.fingerprint}"]
