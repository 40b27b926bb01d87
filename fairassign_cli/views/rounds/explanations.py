"""One person's odds of several seats, or her timetable, told to her."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.rounds.drawing import Drawn
from fairassign_cli.rounds.explaining import RoundStory
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Estimate
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Table
from fairassign_cli.views.explanations import ExplanationView
from fairassign_cli.views.rounds.odds import estimate_line, odds_table
from fairassign_cli.views.rounds.words import later_rounds_line, round_noun
from fairassign_cli.views.wording import joined, ordinal, origin_data, title_of

FORMAT = "fairassign-rounds-explanation/1"


def _within(view: ExplanationView, on_terminal: bool) -> list[Block]:
    """An ordinary explanation without its heading."""
    return [block for block in view.blocks(on_terminal) if not isinstance(block, Heading)]


@dataclass(frozen=True, eq=False)
class OddsExplanationView:
    """Before the draw: her odds in every round, and the reasons for those of the first."""

    estimate: Estimate
    agent: int
    first: ExplanationView

    @property
    def series(self) -> Series:
        """The series that was solved."""
        return self.estimate.start.series

    def _odds(self) -> dict[str, dict[str, float]]:
        found = {}
        for name, odds in zip(self.series.names, self.estimate.odds, strict=True):
            hers = odds.agent == self.agent
            items = (self.series.items[item] for item in odds.item[hers].tolist())
            found[name] = dict(zip(items, odds.share[hers].tolist(), strict=True))
        return found

    def _lines(self) -> list[str]:
        series = self.series
        rounds = [series.labels[at] for at in np.flatnonzero(series.takes_part[:, self.agent])]
        clashes = ", nor two that clash" * bool(series.clashes)
        return [
            f"Seats are drawn in {counted(len(series.names), 'round')}, and you take part in "
            f"{joined(rounds, most=12) or 'none'}. You never get an item twice{clashes}.",
            later_rounds_line(series, self.estimate.start.plan),
            estimate_line(self.estimate),
        ]

    def document(self) -> dict[str, Any]:
        """Her odds by round, and the ordinary explanation of the first."""
        return {
            "format": FORMAT,
            **origin_data(self.estimate.start.plan.first.origin),
            "agent": self.series.agents[self.agent],
            "repeats": self.estimate.repeats,
            "text": " ".join(self._lines()),
            "odds": self._odds(),
            "first_round": self.first.document(),
        }

    def rows(self) -> Rows:
        """A row for each round and item that she may get."""
        rows = ((name, *cell) for name, odds in self._odds().items() for cell in odds.items())
        return (round_noun(self.series), "item", "probability"), rows

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """How the rounds go, her odds in each, and why she has those of the first."""
        series, algorithm = self.series, self.estimate.start.plan.first.origin.algorithm
        yield Heading(f"{series.agents[self.agent]} under {title_of(algorithm)}")
        yield Paragraph(self._lines())
        table = odds_table(self.estimate, np.array([self.agent]))
        if table.rows:
            columns = table.columns[1:]
            yield Table(columns, [row[1:] for row in table.rows], range(1, len(columns)))
        if series.takes_part[0, self.agent]:
            yield Heading(f"Why you have these odds in {series.labels[0]}")
            yield from _within(self.first, on_terminal)


@dataclass(frozen=True, eq=False)
class DrawExplanationView:
    """After the draw: where she stood in each round, her odds in it, and what she got."""

    drawn: Drawn
    agent: int
    stories: list[RoundStory]

    def _result(self, story: RoundStory) -> str:
        series = self.drawn.series
        if story.got == series.nothing:
            return "you got no seat"
        rank = int(series.rank_of(story.round, np.array([self.agent]), np.array([story.got]))[0])
        which = (
            f"your {ordinal(rank)} choice"
            if rank < series.off_list_rank
            else "which you did not list"
        )
        return f"you got {series.items[story.got]}, {which}"

    def _lines(self, story: RoundStory) -> list[str]:
        items, lines = self.drawn.series.items, []
        if story.ahead is not None:
            ahead = counted(story.ahead, "agent") if story.ahead else "Nobody"
            alike = counted(story.alike, "other") if story.alike else "nobody else"
            first = ", and so came before you" * bool(story.ahead)
            lines.append(f"{ahead} had fared worse so far{first}; {alike} had fared as you had.")
        if story.ruled_out:
            reasons = [
                f"you already had {items[item]}"
                if item == had
                else f"{items[item]} clashes with your {items[had]}"
                for item, had in story.ruled_out
            ]
            lines.append(
                f"Your list was shorter, because {joined(reasons, most=12)}. The choices below are "
                "numbered on what was left of it."
            )
        return lines

    def document(self) -> dict[str, Any]:
        """For each of her rounds, what she got, and the ordinary explanation of her odds in it."""
        series = self.drawn.series
        return {
            "format": FORMAT,
            **origin_data(self.drawn.receipt.plan.first.origin),
            "agent": series.agents[self.agent],
            "seed": self.drawn.receipt.seed,
            "rounds": [
                {
                    "round": series.names[story.round],
                    "item": (*series.items, None)[story.got],
                    "fared_worse": story.ahead,
                    "ruled_out": {series.items[a]: series.items[b] for a, b in story.ruled_out},
                    "text": " ".join(self._lines(story)),
                    "explanation": ExplanationView(story.market, story.explanation).document(),
                }
                for story in self.stories
            ],
        }

    def rows(self) -> Rows:
        """A row for each round and item that she could have got."""
        rows = (
            (
                one["round"],
                row["item"],
                row["probability"],
                row["item"] == one["item"],
                row["cause"],
                row["text"],
            )
            for one in self.document()["rounds"]
            for row in one["explanation"]["items"]
        )
        header = (round_noun(self.drawn.series), "item", "probability", "drawn", "cause", "text")
        return header, ((*row[:3], str(row[3]).lower(), *row[4:]) for row in rows)

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Each of her rounds in turn."""
        series, plan = self.drawn.series, self.drawn.receipt.plan
        yield Heading(f"{series.agents[self.agent]} under {title_of(plan.first.origin.algorithm)}")
        yield Paragraph(
            [later_rounds_line(series, plan) if self.stories else "You took part in no round."]
        )
        for story in self.stories:
            yield Heading(f"{series.labels[story.round]}: {self._result(story)}")
            if lines := self._lines(story):
                yield Paragraph(lines)
            yield from _within(ExplanationView(story.market, story.explanation), on_terminal)
