"""Who moved where after people left."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.operations.refilling import Refill
from fairassign_cli.operations.vacancies import Move
from fairassign_cli.views.blocks import (
    MOST_ROWS_ON_A_TERMINAL,
    ROWS_OF_A_PREVIEW,
    Block,
    Heading,
    Paragraph,
    Rows,
    previewed,
)
from fairassign_cli.views.listings import Listing, names_of
from fairassign_cli.views.lotteries import terms_of_the_draw
from fairassign_cli.views.outcomes import Outcome, facts_of, outcome_data
from fairassign_cli.views.wording import joined


@dataclass(frozen=True, eq=False)
class RefillView:
    """The moves after people left, and the assignment and waiting lists that result."""

    refill: Refill

    @cached_property
    def _left(self) -> list[int]:
        return [departure.agent for departure in self.refill.departures]

    @cached_property
    def _moves(self) -> list[Move]:
        return [move for departure in self.refill.departures for move in departure.moves]

    @cached_property
    def _outcome(self) -> Outcome:
        found, market = self.refill, self.refill.market
        drawn, order = found.receipt.outcome, market.agent_order
        status = np.where(found.outcome != drawn, "moved", "unchanged").astype(object)
        status[self._left] = "left"
        further = {
            "status": status[order].tolist(),
            "drawn": names_of((*market.items, None), drawn[order]),
        }
        return Outcome(market, found.outcome, lambda: found.lists, further)

    def document(self) -> dict[str, Any]:
        """Who left, the moves, and who now has or waits for what."""
        found, market, receipt = self.refill, self.refill.market, self.refill.receipt
        agents, items = np.array(market.agents, dtype=object), (*market.items, None)
        closed = receipt.commitment.origin.closed
        return {
            "format": "fairassign-refill/1",
            "draw": {"seed": receipt.seed, "fingerprint": receipt.commitment.fingerprint},
            **({} if closed is None else {"closed": list(closed)}),
            "left": [agents[agent] for agent in self._left],
            "assignment": outcome_data(market, found.outcome, market.agent_order),
            "moves": [
                {"agent": agents[move.agent], "from": items[move.source], "to": items[move.target]}
                for move in self._moves
            ],
            "below_minimum": [
                {
                    "item" if node < market.nothing else "pool": market.node_name(node),
                    "people": people,
                    "minimum": int(market.limits.minimum[node]),
                }
                for node, people in found.below_minimum.items()
            ],
            "waiting": {
                items[item]: agents[found.lists.of(item)].tolist()
                for item in market.item_order.tolist()
                if item not in market.closed
            },
        }

    def rows(self) -> Rows:
        """A row for each agent, with what she drew and what she has now."""
        return self._outcome.by_person().rows()

    def title(self) -> str:
        """How many left, and how many moves followed."""
        return f"Refilled: {len(self._left):,} left, {counted(len(self._moves), 'move')}"

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """The lists of a draw, and that of the moves."""
        return self._outcome.listings() | {"moves": self._chain}

    def facts(self) -> list[tuple[str, str | int]]:
        """The draw's facts, the numbers of departures and moves, and any warnings."""
        found = self.refill
        return [
            *facts_of(found.market, found.receipt, found.outcome),
            ("Left", len(self._left)),
            ("Moves", len(self._moves)),
            *(("Warning", line) for line in self.warnings()),
        ]

    def _chain(self) -> Listing:
        """Each departure, and then its moves."""
        market = self.refill.market
        items = (*market.items, None)
        steps = [
            (market.agents[step.agent], items[step.source], items[step.target], event)
            for one in self.refill.departures
            for step, event in (
                (Move(one.agent, one.item, market.nothing), "left"),
                *((move, "moved") for move in one.moves),
            )
        ]
        headings = ("agent", "from", "to", "status")
        return Listing({name: [step[at] for step in steps] for at, name in enumerate(headings)})

    def warnings(self) -> Iterator[str]:
        """What the office has to decide: minimums that are missed, and people passed over."""
        market = self.refill.market
        for node, people in self.refill.below_minimum.items():
            name = ("the pool " if node >= market.nothing else "") + market.node_name(node)
            yield f"{name} has {people:,}, below its minimum of {market.limits.minimum[node]:,}"
        for one in self.refill.passed_over:
            yield (
                f"{market.agents[one.agent]} still waits for {market.items[one.item]}, though its "
                f"full pool {market.node_name(one.pool)} puts her in a better tier than "
                f"{market.agents[one.other]}, who moved"
            )

    def _story(self) -> Iterator[str]:
        market = self.refill.market
        agents, items, nothing = market.agents, market.items, market.nothing
        for one in self.refill.departures:
            seat = "the waiting lists" if one.item == nothing else items[one.item]
            yield f"{agents[one.agent]} leaves {seat}." + ("" if one.moves else " Nobody moves.")
            for move in one.moves:
                way = "had no seat, and gets"
                if move.source != nothing:
                    way = f"moves from {items[move.source]} to"
                yield f"- {agents[move.agent]} {way} {items[move.target]}."

    def _unfilled(self) -> Iterator[str]:
        found, market = self.refill, self.refill.market
        has_room = market.taken_in(found.outcome[None])[0] < market.limits.item_seats
        if wanted := names_of(market.items, np.flatnonzero(has_room & (found.lists.length > 0))):
            yield (
                f"Seats stay free in {joined(wanted)} while people wait: each move would overfill "
                "a pool, or take an item or a pool below its minimum."
            )

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Each departure with its moves, and then who has what and who waits."""
        yield Heading(self.title())
        story = list(self._story())
        if on_terminal and len(story) > MOST_ROWS_ON_A_TERMINAL:
            rest = len(story) - ROWS_OF_A_PREVIEW
            story[ROWS_OF_A_PREVIEW:] = [f"{rest:,} more steps; -o FILE.txt writes them all."]
        if story:
            yield Paragraph(story)
        yield from previewed(self._outcome.by_person().table(), on_terminal)
        yield from self._outcome.waiting_blocks(on_terminal)
        notes = [f"Warning: {line}." for line in self.warnings()]
        yield Paragraph([*self._unfilled(), *notes, *terms_of_the_draw(self.refill.receipt)])
