"""One agent's odds, told to her."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.model.market import Market
from fairassign_cli.operations.explaining import Choice, Explanation, Spread
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Table, previewed
from fairassign_cli.views.wording import (
    NOTHING,
    chance,
    joined,
    number_data,
    ordinal,
    origin_data,
    origin_lines,
    percent,
    title_of,
)

_TURN = "In your turn you collect odds, always from the best choice that has any left."
_MOST_CHOICES_ON_A_TERMINAL = 30


def _places(spread: Spread, agents: int) -> str:
    best, low, median, high, worst = map(ordinal, asdict(spread).values())
    if spread.best == spread.worst:
        return f"always {best} of {agents:,}"
    middle = low if low == high else f"from {low} to {high}"
    return (
        f"between {best} and {worst} of {agents:,}: the median is {median}, "
        f"and at least half of the time it is {middle}"
    )


@dataclass(frozen=True, eq=False)
class ExplanationView:
    market: Market
    explanation: Explanation

    def _rank_lines(self) -> list[str]:
        found, agents = self.explanation, len(self.market.agents)
        where = "the sampled priority" if found.origin.priority else "the priority"
        lines = [f"Your rank in {where} is {_places(found.rank, agents)}."]
        turns = [found.algorithm.turns]
        if layer := found.layer:
            company = counted(layer.size - 1, "other") if layer.size > 1 else "nobody else"
            turns.append(
                f"You are in layer {layer.number:,} of {layer.layers:,}, with {company}; "
                f"earlier layers hold {counted(layer.ahead, 'agent')}."
            )
        if found.turn:
            orders = "In the sampled orders your" if found.origin.estimate else "Your"
            turns.append(f"{orders} turn is {_places(found.turn, agents)}.")
        else:
            turns.append(_TURN)
        return [*lines, " ".join(turns)]

    def _when(self, choice: Choice) -> str:
        if choice.gone_at is None:
            return ""
        return f" in the turn of {self.explanation.algorithm.phase_name} {choice.gone_at:,}"

    def _why(self, choice: Choice) -> str:
        seats = "Its seats" if len(choice.items) == 1 else "Their seats"
        better, passed = percent(choice.better), percent(choice.available)
        earlier = f" The first {better} went to better choices." if choice.better else ""
        match choice.cause:
            case "no-seats":
                return "There are no seats."
            case "not-needed":
                return "You are sure of a better choice."
            case "lasted" if choice.better:
                return f"You get this whenever you miss your better choices, which take {better}."
            case "lasted":
                return "You are sure of it." if len(choice.items) == 1 else "You are sure of one."
            case _ if self.explanation.turn:
                return self._why_not_picked(choice, seats)
            case "gone-before":
                return f"{seats} were gone{self._when(choice)}, before your turn began."
            case "gone-meanwhile":
                return (
                    f"{seats} were gone{self._when(choice)}, after {passed} of your turn, "
                    "all of which went to better choices."
                )
            case _:
                return f"{seats} ran out{self._when(choice)}, after {passed} of your turn.{earlier}"

    def _why_not_picked(self, choice: Choice, seats: str) -> str:
        missed = percent(1 - choice.better - choice.available)
        text = f"{seats} were gone before your turn in {missed} of the orders"
        if choice.better:
            text += f"; in another {percent(choice.better)} you got a better choice"
        if choice.gone_at is not None:
            turn = ordinal(choice.gone_at)
            text += f". When it fills, the median turn to take the last seat is the {turn}"
        return text + "."

    def _items(self) -> Iterator[tuple[int, Choice, int, Any]]:
        for number, choice in enumerate(self.explanation.choices, 1):
            for item, odds in zip(choice.items, choice.odds, strict=True):
                yield number, choice, item, odds

    def document(self) -> dict[str, Any]:
        market, found = self.market, self.explanation
        items = [
            {
                "item": market.items[item],
                "choice": number,
                "seats": int(market.limits.item_seats[item]),
                "probability": number_data(odds),
                "cause": choice.cause,
                "better": round(choice.better, 12),
                "available": round(choice.available, 12),
                "gone_at": choice.gone_at,
                "text": self._why(choice),
            }
            for number, choice, item, odds in self._items()
        ]
        return {
            "format": "fairassign-explanation/1",
            **origin_data(found.origin),
            "agent": market.agents[found.agent],
            "agents": len(market.agents),
            "rank": asdict(found.rank),
            **({"layer": asdict(found.layer)} if found.layer else {}),
            **({"turn": asdict(found.turn)} if found.turn else {}),
            "text": " ".join(self._rank_lines()),
            "items": items,
            "unassigned": number_data(found.unassigned),
        }

    def rows(self) -> Rows:
        header = ("choice", "item", "seats", "probability", "cause", "text")
        return header, ([entry[key] for key in header] for entry in self.document()["items"])

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        market, found = self.market, self.explanation
        yield Heading(f"{market.agents[found.agent]} under {title_of(found.origin.algorithm)}")
        yield Paragraph(self._rank_lines())
        rows = [
            (str(number), market.items[item], f"{market.limits.item_seats[item]:,}", chance(odds))
            for number, _, item, odds in self._items()
        ]
        rows += [("", NOTHING, "", chance(found.unassigned))] if found.unassigned else []
        yield from previewed(
            Table(("Choice", "Item", "Seats", "Odds"), rows, {0, 2, 3}), on_terminal
        )
        yield Paragraph(self._reasons(on_terminal))
        if lines := origin_lines(found.origin):
            yield Paragraph(lines)

    def _reasons(self, on_terminal: bool) -> list[str]:
        choices, lines = self.explanation.choices, list[str]()
        for number, choice in enumerate(choices, 1):
            if choice.cause == "not-needed" and number < len(choices):
                return [*lines, f"- Choices {number} to {len(choices)}: {self._why(choice)}"]
            if on_terminal and number > _MOST_CHOICES_ON_A_TERMINAL:
                return [*lines, f"- Choices from {number} on: -o FILE.txt writes them all."]
            names = joined([self.market.items[item] for item in choice.items], "or")
            lines.append(
                f"- Choice {number}, {names} ({chance(sum(choice.odds))}): {self._why(choice)}"
            )
        return lines or ["Your list is empty, so you stay unassigned."]
