"""One agent's odds, told to her."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.model.market import Market
from fairassign_cli.operations.explaining import Choice, Explanation, Spread
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Table, previewed
from fairassign_cli.views.cutoffs import TIERS_FIRST, application_data, application_text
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
_NO_TURN = "Here no tier holds two applicants, so the priority makes no difference."
_MOST_CHOICES_ON_A_TERMINAL = 30
_PARTS = {
    "reserve": "The seats reserved for {}",
    "open": "The open seats",
    "quota": "Within the quota for {}",
    "others": "Its seats",
}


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
    """Why one agent has her odds, in words addressed to her."""

    market: Market
    explanation: Explanation

    def _rank_lines(self) -> list[str]:
        found, agents = self.explanation, len(self.market.agents)
        where = "the sampled priority" if found.origin.priority else "the priority"
        lines = [f"Your rank in {where} is {_places(found.rank, agents)}."]
        if weights := self.market.rules.weights:
            times = Fraction(weights[found.agent], min(weights))
            lines[0] += (
                " Within a tier the next place is drawn by weight, and yours is "
                f"{'the least' if times == 1 else f'{float(times):g} times the least'}."
            )
        if members := self.market.rules.teams.get(found.agent):
            lines.insert(0, f"You are a team: {joined(members)} all get one item, or none.")
        turns = [found.algorithm.turns]
        if self.market.rules.prefers:  # a turn then only breaks ties, and is no turn to pick
            turns = [TIERS_FIRST, *turns] if found.algorithm.schedule else [TIERS_FIRST]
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
            turns.append(_TURN if found.algorithm.schedule else _NO_TURN)
        return [*lines, " ".join(turns)]

    def _when(self, choice: Choice, word: str) -> str:
        if choice.gone_at is None:
            return ""
        return f" {word} the turn of {self.explanation.algorithm.phase_name} {choice.gone_at:,}"

    def _why(self, choice: Choice) -> str:
        if choice.parts and choice.cause not in ("no-seats", "not-needed"):
            tried = [one for one in choice.parts if one[1].cause not in ("no-seats", "not-needed")]
            told = (
                _PARTS[role.kind].format(role.group) + f" ({chance(one.odds[0])}): {self._why(one)}"
                for role, one in tried
            )
            if tried:
                return " ".join(told)
        if text := application_text(choice, self.explanation.origin):
            return text
        is_estimate = self.explanation.origin.estimate
        better, passed = percent(choice.better), percent(choice.available)
        match choice.cause:
            case "no-seats":
                return "There are no seats."
            case "ruled-out":
                return " ".join(self._ruled_out(choice))
            case "not-needed" if is_estimate:
                return "You got a better choice in every sampled order."
            case "not-needed":
                return "You are sure of a better choice."
            case "lasted" if is_estimate:
                unless = " in which you missed your better choices" * bool(choice.better)
                return f"You got this in every sampled order{unless}."
            case "lasted" if choice.better:
                return f"You get this whenever you miss your better choices, which take {better}."
            case "lasted":
                return "You are sure of it." if len(choice.items) == 1 else "You are sure of one."
        # Only the item's own seats may be said to be gone. Anything else is told apart.
        is_plain = all(obstacle.rule == "seats" for obstacle in choice.obstacles)
        seats = "Its seats" if len(choice.items) == 1 else "Their seats"
        gone = f"{seats} were gone" if is_plain else "This was shut to you"
        when = self._when(choice, "in" if is_plain else "by")
        if self.explanation.turn:
            text = self._why_not_picked(choice, gone)
        elif choice.cause == "gone-before":
            text = f"{gone}{when}, before your turn began."
        elif choice.cause == "gone-meanwhile":
            text = (
                f"{gone}{when}, after {passed} of your turn, all of which went to better choices."
            )
        else:
            earlier = f" The first {better} went to better choices." if choice.better else ""
            ran_out = f"{seats} ran out" if is_plain else gone
            text = f"{ran_out}{when}, after {passed} of your turn.{earlier}"
        return text if is_plain else f"{text} {self._obstacles(choice)}"

    def _ruled_out(self, choice: Choice) -> Iterator[str]:
        which = "It" if len(choice.items) == 1 else "An item of it"
        for obstacle in choice.obstacles:
            yield {
                "seats": f"{which} has no seats.",
                "closed": f"{which} is closed: it runs only with its minimum of people.",
                "pool": f"{which} belongs to {obstacle.name}, which has no seats.",
                "quota": f"{which} has a quota of no seats for {obstacle.name}.",
                "goals": f"No assignment that is best by {self._goals()} puts you there.",
            }[obstacle.rule]

    def _goals(self) -> str:
        goals = self.market.rules.goals
        return f"the goal{'s' * (len(goals) > 1)} ({', '.join(goals)})"

    def _obstacles(self, choice: Choice) -> str:
        def names(rule: str) -> list[str]:
            return [one.name for one in choice.obstacles if one.rule == rule and one.name]

        market = self.market
        owed = ["who hold a seat"] * bool(market.is_holder.any())
        owed += [f"whom {self._goals()} must place"] * bool(market.rules.goals)
        owed += ["whom a minimum needs"] * ("minimum" in market.rule_keys)
        causes = {
            "seats": "seats were gone",
            "closed": "an item is closed",
            "pool": f"the places of {joined(names('pool'))} were gone",
            "quota": f"the quota for {joined(names('quota'))} was full",
            "kept": f"places were kept for people {joined(owed, 'or')}",
            "minimum": f"the minimum of {joined(names('minimum')) or 'an item'} had to be met",
            "goals": f"{self._goals()} had to be met",
        }
        present = {obstacle.rule for obstacle in choice.obstacles}
        told = [text for rule, text in causes.items() if rule in present]
        return f"The cause: {told[0]}." if len(told) == 1 else f"The cause: {joined(told, 'or')}."

    def _why_not_picked(self, choice: Choice, gone: str) -> str:
        missed = percent(1 - choice.better - choice.available)
        orders = "sampled orders" if self.explanation.origin.estimate else "orders"
        text = f"{gone} before your turn in {missed} of the {orders}"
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
        """Her rank, and her odds of each item with their cause."""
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
                **({"obstacles": [*map(asdict, choice.obstacles)]} if market.rule_keys else {}),
                **application_data(choice),
                "text": self._why(choice),
            }
            for number, choice, item, odds in self._items()
        ]
        return {
            "format": "fairassign-explanation/1",
            **origin_data(found.origin),
            "agent": market.agents[found.agent],
            **({"members": list(team)} if (team := market.rules.teams.get(found.agent)) else {}),
            "agents": len(market.agents),
            "rank": asdict(found.rank),
            **({"layer": asdict(found.layer)} if found.layer else {}),
            **({"turn": asdict(found.turn)} if found.turn else {}),
            "text": " ".join(self._rank_lines()),
            "items": items,
            "unassigned": number_data(found.unassigned),
        }

    def rows(self) -> Rows:
        """A row for each item that she may get."""
        header = ("choice", "item", "seats", "probability", "cause", "text")
        return header, ([entry[key] for key in header] for entry in self.document()["items"])

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Her rank, the table of her odds, and a reason for each choice."""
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
        yield Paragraph([*self._reasons(on_terminal), *self._not_eligible()])
        if lines := origin_lines(found.origin):
            yield Paragraph(lines)

    def _not_eligible(self) -> Iterator[str]:
        market, agent = self.market, self.explanation.agent
        row, is_open = market.eligibility
        if shut := [market.items[item] for item in (~is_open[row[agent]]).nonzero()[0]]:
            yield f"You may not take {joined(shut, 'or')}, whether you listed it or not."

    def _reasons(self, on_terminal: bool) -> list[str]:
        choices, lines = self.explanation.choices, list[str]()
        for number, choice in enumerate(choices, 1):
            if choice.cause == "not-needed" and number < len(choices):
                return [*lines, f"- Choices {number} to {len(choices)}: {self._why(choice)}"]
            if on_terminal and number > _MOST_CHOICES_ON_A_TERMINAL:
                return [*lines, f"- Choices from {number} on: -o FILE.txt writes them all."]
            names = joined([self.market.items[item] for item in choice.items], "or")
            names = names if choice.is_listed else "anything that you did not list"
            lines.append(
                f"- Choice {number}, {names} ({chance(sum(choice.odds))}): {self._why(choice)}"
            )
        return lines or ["Your list is empty, so you stay unassigned."]
