"""How the timetables stand after the changes since a draw, and who moved where on the way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.model.changes import Breach
from fairassign_cli.model.market import Market
from fairassign_cli.operations.changing import breach_in_words
from fairassign_cli.rounds.refilling import SeriesRefill, SeriesStep
from fairassign_cli.rounds.series import Series
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows
from fairassign_cli.views.history import Entry, breach_data, entry_of, move_data, step_data
from fairassign_cli.views.listings import Columns, Listing
from fairassign_cli.views.refills import Event, events_of, history_blocks, history_listing
from fairassign_cli.views.rounds.timetables import Timetables, timetable_data
from fairassign_cli.views.rounds.words import round_noun, terms_of

FORMAT = "fairassign-rounds-refill/1"


@dataclass(frozen=True, eq=False)
class SeriesRefillView:
    """The changes and their moves, and the timetables and waiting lists that result."""

    refill: SeriesRefill
    since: int = 0  # how many of the changes everyone has been told of

    @property
    def series(self) -> Series:
        """The series as things stand, with everyone who has joined."""
        return self.refill.series

    @property
    def market(self) -> Market:
        """The market whose agents and items the lists name."""
        return self.series.first

    @cached_property
    def timetables(self) -> Timetables:
        """Who has what and who waits."""
        present = self.series.takes_part.copy()
        for round_, event in self._having("left"):
            present[round_, event.move.agent] = False
        series = replace(self.series, takes_part=present)
        return Timetables(
            series, self.refill.timetable, lambda: self.refill.lists, self.refill.parts
        )

    @cached_property
    def events(self) -> list[tuple[int | None, Event]]:
        """Every change of anyone's seat in order, with its round."""
        return [
            (part.round, event)
            for number, step in enumerate(self.refill.steps, 1)
            for part in step.parts
            for event in events_of(number, part.step)
        ]

    def _having(self, status: str) -> list[tuple[int | None, Event]]:
        return [(round_, event) for round_, event in self.events if event.status == status]

    def _left(self) -> list[str]:
        """Those who left altogether, and not only one slot."""
        changes = (step.change for step in self.refill.steps)
        left = (one.agents[0] for one in changes if one.kind == "leaves" and one.slot is None)
        return [self.series.agents[agent] for agent in left]

    def _in(self, round_: int | None, text: str) -> str:
        """With picks, it does not matter to a reader which of them a seat fills."""
        return (
            f"{self.series.names[round_]}: {text}"
            if self.series.has_slots and round_ is not None
            else text
        )

    def _slot(self, round_: int | None) -> dict[str, str]:
        return {} if round_ is None else {round_noun(self.series): self.series.names[round_]}

    def history(self) -> list[Entry]:
        """Each change with the moves that followed, in plain sentences."""
        return [self._entry(number, step) for number, step in enumerate(self.refill.steps, 1)]

    def _entry(self, number: int, step: SeriesStep) -> Entry:
        told = [(part, entry_of(self.market, number, part.step)) for part in step.parts]
        made = [(part, entry) for part, entry in told if not part.is_aftermath]
        # A round in which she had no seat is worth a sentence only if all are like that.
        seated = [
            one for one in made if any(m.source != self.series.nothing for m in one[0].step.direct)
        ]
        is_hers = step.change.kind in ("leaves", "stays")
        own = [(part.round, entry.sentence) for part, entry in (is_hers and seated) or made]
        is_everywhere = len(own) == len(self.series.names) and len({text for _, text in own}) == 1
        sentences = (text if is_everywhere else self._in(at, text) for at, text in own)
        return replace(
            told[0][1],
            sentence=" ".join(dict.fromkeys(sentences)),
            exceptions=tuple(text for _, entry in told for text in entry.exceptions),
            moves=tuple(self._in(part.round, text) for part, entry in told for text in entry.moves),
        )

    def _unmet(self, rule: str) -> list[dict[str, Any]]:
        unmet = ((at, one) for at, one in self.refill.unmet if one.rule == rule)
        return [self._slot(at) | breach_data(self.market, one) for at, one in unmet]

    def document(self) -> dict[str, Any]:
        """Who left, the moves from the lists, who now has or waits for what, and any changes."""
        found, series, market = self.refill, self.series, self.market
        receipt, agents = found.drawn.receipt, np.array(series.agents, dtype=object)
        waiting = [
            {
                series.items[item]: agents[lists.of(item)].tolist()
                for item in market.item_order.tolist()
                if item not in lists.market.closed
            }
            for lists in found.lists
        ]
        closed = [[series.items[item] for item in one.closed] for one in series.markets]
        document = {
            "format": FORMAT,
            "draw": {"seed": receipt.seed, "fingerprint": receipt.plan.fingerprint},
            "closed": dict(zip(series.names, closed, strict=True))
            if series.has_slots
            else closed[0],
            "left": self._left(),
            "assignment": timetable_data(series, found.timetable),
            "moves": [
                self._slot(round_) | move_data(market, event.move) | {"after": event.number}
                for round_, event in self._having("moved")
            ],
            "below_minimum": self._unmet("minimum"),
            "over_seats": self._unmet("seats"),
            "waiting": dict(zip(series.names, waiting, strict=True))
            if series.has_slots
            else waiting[0],
        }
        if found.is_of_departures:
            return document
        changes = [
            {"number": number} | self._slot(part.round) | step_data(market, part.step)
            for number, step in enumerate(found.steps, 1)
            for part in step.parts
            if not part.is_aftermath
        ]
        return document | {"changes": changes}

    def rows(self) -> Rows:
        """A row for each agent, with her timetable as it is now."""
        return self._by_person().rows()

    def title(self) -> str:
        """How many changes there were, and how many moves followed."""
        count = len(self.refill.steps)
        changes = f"{count:,} left" if self.refill.is_of_departures else counted(count, "change")
        return f"Refilled: {changes}, {counted(len(self._having('moved')), 'move')}"

    def listings(self) -> dict[str, Callable[[], Listing]]:
        """The lists of a draw, and those of the moves, the changes and who must be told."""
        own = {"person": self._by_person, "moves": self._chain, "tell": self.to_tell}
        return (
            self.timetables.listings() | own | {"changes": lambda: history_listing(self.history())}
        )

    def _by_person(self) -> Listing:
        found, listing, order = self.refill, self.timetables.by_person(), self.market.agent_order
        status = np.where(
            (found.timetable != found.timetable_after(0)).any(axis=0), "changed", "unchanged"
        ).astype(object)
        status[len(found.drawn.series.agents) :] = "joined"
        status[np.isin(np.array(self.series.agents, dtype=object), self._left())] = "left"
        return replace(listing, own=listing.own | {"status": status[order].tolist()})

    def to_tell(self) -> Listing:
        """A row for each person whose timetable differs from that after `since` changes.

        Someone who has joined since had no timetable at all, so she is among them.
        """
        differs = (self.refill.timetable_after(self.since) != self.refill.timetable).any(axis=0)
        differs[
            [one.move.agent for _, one in self._having("joined") if one.number > self.since]
        ] = True
        return self._by_person().only(np.flatnonzero(differs[self.market.agent_order]))

    def _chain(self) -> Listing:
        rows = [
            move_data(self.market, event.move)
            | self._slot(round_)
            | {"status": event.status, "change": event.number}
            for round_, event in self.events
        ]
        headings = ("agent", round_noun(self.series), "from", "to", "status", "change")
        columns: Columns = {heading: [row.get(heading) for row in rows] for heading in headings}
        return Listing(columns)

    def facts(self) -> list[tuple[str, str | int]]:
        """The draw's facts, the numbers of changes and moves, and any warnings."""
        return [
            *self.timetables.facts(self.refill.drawn.receipt),
            ("Changes", len(self.refill.steps)),
            ("Moves", len(self._having("moved"))),
            ("To tell since", f"change {self.since:,}" if self.since else "the draw"),
            *(("Warning", line) for line in self.warnings()),
        ]

    def _in_words(self, round_: int | None, breach: Breach) -> str:
        return self._in(round_, breach_in_words(self.market, breach))

    def warnings(self) -> Iterator[str]:
        """What the office should know: limits that are not kept, and exceptions that it made."""
        for round_, breach in self.refill.unmet:
            stops = "; nobody is turned out, and it makes no offers" * (breach.rule == "seats")
            yield self._in_words(round_, breach) + stops
        for number, step in enumerate(self.refill.steps, 1):
            for part in step.parts:
                for breach in part.step.exceptions:
                    broken = self._in_words(part.round, breach)
                    yield f"change {number:,} made an exception: {broken}"

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Each change with its moves, and then everyone's timetable."""
        yield Heading(self.title())
        yield from history_blocks(self.history(), not self.refill.is_of_departures, on_terminal)
        yield from self.timetables.blocks(on_terminal)
        notes = [f"Warning: {line}." for line in self.warnings()]
        yield Paragraph([*notes, *terms_of(self.refill.drawn.receipt)])
