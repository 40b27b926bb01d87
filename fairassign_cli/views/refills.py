"""How things stand after the changes since a draw, and who moved where on the way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.model.changes import Kind, Move, Step
from fairassign_cli.model.market import Market
from fairassign_cli.notices import setting
from fairassign_cli.operations.changing import breach_in_words
from fairassign_cli.operations.page_sections import waiting_section
from fairassign_cli.operations.refilling import Refill
from fairassign_cli.views.blocks import (
    MOST_ROWS_ON_A_TERMINAL,
    ROWS_OF_A_PREVIEW,
    Block,
    Heading,
    Paragraph,
    Rows,
    previewed,
)
from fairassign_cli.views.history import Entry, breach_data, entry_of, move_data, step_data
from fairassign_cli.views.listings import Columns, Listing, by_member, names_of
from fairassign_cli.views.lotteries import terms_of_the_draw
from fairassign_cli.views.outcomes import Outcome, facts_of, outcome_data
from fairassign_cli.views.wording import joined

# How someone came to what she has, where it was by the change itself and not from a list.
_STATUS: dict[Kind, str] = {
    "leaves": "left",
    "declines": "declined",
    "joins": "joined",
    "moves": "moved by the office",
    "swaps": "moved by the office",
    "closes": "item closed",
}


@dataclass(frozen=True)
class Event:
    """Something that happened to one person's seat."""

    number: int  # of the change, from 1
    move: Move
    status: str  # "moved" from a list, or one of `_STATUS`
    exception: str | None = None  # the keys of the rules that it overrode


@dataclass(frozen=True, eq=False)
class RefillView:
    """The changes and their moves, and the assignment and waiting lists that result."""

    refill: Refill
    since: int = 0  # how many of the changes everyone has been told of

    @property
    def market(self) -> Market:
        """The market as things stand, with everyone who has joined."""
        return self.refill.market

    @cached_property
    def events(self) -> list[Event]:
        """Every change of anyone's seat, in order."""
        steps = enumerate(self.refill.steps, 1)
        return [event for number, step in steps for event in events_of(number, step)]

    @cached_property
    def last_event(self) -> dict[int, Event]:
        """For each agent who is not simply where the draw put her: how she came to be there."""
        return {event.move.agent: event for event in self.events}

    def history(self) -> list[Entry]:
        """Each change with the moves that followed, in plain sentences."""
        steps = enumerate(self.refill.steps, 1)
        return [entry_of(self.market, number, step) for number, step in steps]

    @cached_property
    def _left(self) -> list[int]:
        return [event.move.agent for event in self.events if event.status == "left"]

    @cached_property
    def _moves(self) -> list[Event]:
        return [event for event in self.events if event.status == "moved"]

    @cached_property
    def outcome(self) -> Outcome:
        """Who has what and who waits."""
        found, market, last = self.refill, self.market, self.last_event
        order = market.agent_order
        further: Columns = {
            "status": [last[one].status if one in last else "unchanged" for one in order.tolist()],
            "drawn": names_of((*market.items, None), found.outcome_after(0)[order]),
        }
        exceptions = {agent: event.exception for agent, event in last.items() if event.exception}
        return Outcome(market, found.outcome, lambda: found.lists, further, exceptions, found.parts)

    def document(self) -> dict[str, Any]:
        """Who left, the moves from the lists, who now has or waits for what, and any changes."""
        found, market, receipt = self.refill, self.market, self.refill.receipt
        agents, is_plain = np.array(market.agents, dtype=object), found.is_of_departures
        closed = [market.items[item] for item in market.closed]
        unmet = {
            rule: [breach_data(market, one) for one in found.unmet if one.rule == rule]
            for rule in ("minimum", "seats")
        }
        document = {
            "format": "fairassign-refill/1",
            "draw": {"seed": receipt.seed, "fingerprint": receipt.commitment.fingerprint},
            **(
                {"closed": closed} if closed or receipt.commitment.origin.closed is not None else {}
            ),
            "left": [agents[agent] for agent in self._left],
            "assignment": outcome_data(market, found.outcome, market.agent_order),
            "moves": [
                move_data(market, event.move) | ({} if is_plain else {"after": event.number})
                for event in self._moves
            ],
            "below_minimum": unmet["minimum"],
            "waiting": {
                market.items[item]: agents[found.lists.of(item)].tolist()
                for item in market.item_order.tolist()
                if item not in market.closed
            },
        }
        if is_plain:  # only teams can then have passed a limit
            return document | ({"over_seats": unmet["seats"]} if unmet["seats"] else {})
        changes = [step_data(market, step) for step in found.steps]
        return document | {"over_seats": unmet["seats"], "changes": changes}

    def rows(self) -> Rows:
        """A row for each agent, with what she drew and what she has now."""
        return self.outcome.by_person().rows()

    def page_section(self) -> dict[str, Any]:
        """How things stand, for the applicants' page. It is public, so it has no reasons."""
        found, market = self.refill, self.market
        teams = market.rules.teams.items()
        alone = (step.change for step in found.steps if not step.direct)
        gone = [[change.agents[0], change.member] for change in alone if change.member]
        late = [
            [agent, list(members)] for agent, members in teams if agent >= len(found.drawn.agents)
        ]
        return {
            "count": len(found.steps),
            "date": (found.steps[-1].change.date if found.steps else None) or "",
            "joined": list(market.agents[len(found.receipt.outcome) :]),
            "closed": list(market.closed),
            "now": [
                [agent, event.move.target, event.status, event.exception is not None]
                for agent, event in sorted(self.last_event.items())
            ],
            "waiting": waiting_section(found.lists),
            **({"teams": late} if late else {}),
            **({"gone": gone} if gone else {}),
        }

    def title(self) -> str:
        """How many changes there were, and how many moves followed."""
        count = len(self.refill.steps)
        changes = f"{count:,} left" if self.refill.is_of_departures else counted(count, "change")
        return f"Refilled: {changes}, {counted(len(self._moves), 'move')}"

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """The lists of a draw, and those of the moves, the changes and who must be told."""
        own = {
            "moves": self._chain,
            "tell": self.to_tell,
            "changes": lambda: history_listing(self.history()),
        }
        return self.outcome.listings() | own

    def facts(self) -> list[tuple[str, str | int]]:
        """The draw's facts, the numbers of changes and moves, and any warnings."""
        found = self.refill
        return [
            *facts_of(found.market, found.receipt, found.outcome),
            *([] if found.is_of_departures else [("Changes", len(found.steps))]),
            ("Left", len(self._left)),
            ("Moves", len(self._moves)),
            ("To tell since", f"change {self.since:,}" if self.since else "the draw"),
            *(("Warning", line) for line in self.warnings()),
        ]

    def to_tell(self) -> Listing:
        """A row for a letter to each person whose result differs from that after `since` changes.

        Someone who has joined since had no result at all, so she is among them.
        """
        found, market = self.refill, self.market
        before = found.outcome_after(self.since)
        differs = before != found.outcome
        joiners = (e for e in self.events if e.status == "joined" and e.number > self.since)
        differs[[event.move.agent for event in joiners]] = True
        order, everyone = market.agent_order, self.outcome.for_letters()
        was = {"before": names_of((*market.items, None), before[order])}
        own = {key: cells for key, cells in everyone.own.items() if key != "drawn"}
        told = Listing(own | was, everyone.details).only(np.flatnonzero(differs[order]))
        return by_member(market, told)

    def _chain(self) -> Listing:
        """Each change of a seat, and then the moves that followed."""
        rows = [move_data(self.market, event.move) for event in self.events]
        columns = {key: [row[key] for row in rows] for key in ("agent", "from", "to")}
        columns["status"] = [event.status for event in self.events]
        if not self.refill.is_of_departures:
            columns["change"] = [event.number for event in self.events]
        return Listing(columns)

    def warnings(self) -> Iterator[str]:
        """What the office should know: limits that are not kept, and exceptions that it made."""
        market = self.market
        for breach in self.refill.unmet:
            stops = "; nobody is turned out, and it makes no offers" * (breach.rule == "seats")
            yield breach_in_words(market, breach) + stops
        for number, step in enumerate(self.refill.steps, 1):
            for breach in step.exceptions:
                yield f"change {number:,} made an exception: {breach_in_words(market, breach)}"
        for one in self.refill.passed_over:
            yield (
                f"{market.agents[one.agent]} still waits for {market.items[one.item]}, though its "
                f"full pool {market.node_name(one.pool)} puts her in a better tier than "
                f"{market.agents[one.other]}, who moved"
            )

    def advice(self) -> Iterator[str]:
        """How to keep people from being passed over. It names an option, so no result shows it."""
        if self.refill.passed_over:
            yield f"to let a pool's tiers decide, record the departures with {setting('changes')}"

    def _unfilled(self) -> Iterator[str]:
        found, market = self.refill, self.market
        has_room = market.taken_in(found.outcome[None])[0] < market.limits.item_seats
        if wanted := names_of(market.items, np.flatnonzero(has_room & (found.lists.length > 0))):
            yield (
                f"Seats stay free in {joined(wanted)} while people wait: each move would overfill "
                f"a pool{' or a quota' * bool(market.rules.quotas)}, or take an item or a pool "
                "below its minimum."
            )

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Each change with its moves, and then who has what and who waits."""
        yield Heading(self.title())
        yield from history_blocks(self.history(), not self.refill.is_of_departures, on_terminal)
        yield from previewed(self.outcome.by_person().table(), on_terminal)
        yield from self.outcome.waiting_blocks(on_terminal)
        notes = [f"Warning: {line}." for line in self.warnings()]
        yield Paragraph([*self._unfilled(), *notes, *terms_of_the_draw(self.refill.receipt)])


def events_of(number: int, step: Step) -> Iterator[Event]:
    """Each change of a seat in the step with this number."""
    for move in step.direct if step.change.kind in _STATUS else ():
        rules = {
            "quota" if one.group else one.rule
            for one in step.exceptions
            if one.agent in (None, move.agent)
        }
        yield Event(number, move, _STATUS[step.change.kind], ", ".join(sorted(rules)) or None)
    yield from (Event(number, move, "moved") for move in step.moves)


def history_listing(entries: Sequence[Entry]) -> Listing:
    """A row for each change."""
    return Listing(
        {
            "number": [entry.number for entry in entries],
            "date": [entry.date for entry in entries],
            "what": [entry.sentence for entry in entries],
            "reason": [entry.reason for entry in entries],
            "exception": [" ".join(entry.exceptions) or None for entry in entries],
            "moves": [len(entry.moves) for entry in entries],
        }
    )


def _story(entries: Sequence[Entry], is_numbered: bool) -> Iterator[str]:
    for entry in entries:
        number = f"{entry.number}." * is_numbered
        words = (
            number,
            entry.date and f"{entry.date}:",
            entry.sentence,
            entry.reason and f"({entry.reason})",
            *entry.exceptions,
            "" if entry.moves else "Nobody else moves." if number else "Nobody moves.",
        )
        yield " ".join(filter(None, words))
        yield from (f"- {move}" for move in entry.moves)


def history_blocks(
    entries: Sequence[Entry], is_numbered: bool, on_terminal: bool
) -> Iterator[Block]:
    """Each change with its moves. On a terminal, a long history is cut short."""
    story = list(_story(entries, is_numbered))
    if on_terminal and len(story) > MOST_ROWS_ON_A_TERMINAL:
        rest = len(story) - ROWS_OF_A_PREVIEW
        story[ROWS_OF_A_PREVIEW:] = [f"{rest:,} more steps; -o FILE.txt writes them all."]
    if story:
        yield Paragraph(story)
