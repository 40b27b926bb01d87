"""What each change after a draw did, in plain sentences and as data."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.model.changes import Breach, Move, Step
from fairassign_cli.model.market import Market
from fairassign_cli.operations.changing import breach_in_words
from fairassign_cli.views.wording import joined


@dataclass(frozen=True)
class Entry:
    """One change of the history, for the office to read."""

    number: int  # from 1
    date: str | None
    sentence: str  # what was changed
    reason: str | None
    exceptions: tuple[str, ...]  # a sentence for each rule that it overrode
    moves: tuple[str, ...]  # a sentence for each move from a waiting list that followed


def entry_of(market: Market, number: int, step: Step) -> Entry:
    """The step in words."""
    return Entry(
        number,
        step.change.date,
        _sentence(market, step),
        step.change.reason,
        tuple(f"Exception: {breach_in_words(market, one)}." for one in step.exceptions),
        tuple(_moves_in_words(market, step)),
    )


def _who(market: Market, agent: int) -> str:
    """A team may bear one member's name, and what happens to it happens to the others too."""
    name = market.agents[agent]
    others = [member for member in market.rules.teams.get(agent, ()) if member != name]
    is_a_member = name in market.rules.teams.get(agent, ())
    return f"{name} (with {joined(others)})" if is_a_member and others else name


def _sentence(market: Market, step: Step) -> str:
    change, items = step.change, (*market.items, "no seat")
    who = joined([_who(market, agent) for agent in change.agents])
    what = "" if change.node is None else market.node_name(change.node)
    source = step.direct[0].source if step.direct else market.nothing
    seat = None if source == market.nothing else items[source]
    losers = joined([_who(market, move.agent) for move in step.direct])
    loss = f"{losers} lose their seats" if len(step.direct) > 1 else f"{losers} loses her seat"
    swapped = (f"{_who(market, move.agent)} gets {items[move.target]}" for move in step.direct)
    if change.member is not None and not step.direct:
        return f"{change.member} leaves the team {market.agents[change.agents[0]]}."
    aside = _aside(market, step.direct[0]) if change.kind == "moves" else ""
    return {
        "leaves": f"{who} leaves {seat or 'the waiting lists'}.",
        "declines": f"{who} declines {seat}.",
        "stays": f"{who} {f'stays in {seat}' if seat else 'has no seat'}, and waits no longer.",
        "withdraws": f"{who} no longer waits for {what}.",
        "seats": f"{what} now has {counted(change.seats or 0, 'seat')}.",
        "joins": f"{who} joins.",
        "moves": f"The office moves {who} {f'from {seat} ' if seat else ''}to {what}{aside}.",
        "swaps": f"The office swaps {who}: {joined(list(swapped))}.",
        "closes": f"{what} closes, and {loss}." if step.direct else f"{what} closes.",
    }[change.kind]


def _moves_in_words(market: Market, step: Step) -> Iterator[str]:
    """Someone whom this very change left without a seat moves from the one that she had."""
    had = {move.agent: move.source for move in step.direct if move.target == market.nothing}
    for move in step.moves:
        source, way = had.pop(move.agent, move.source), "had no seat, and gets"
        if source != market.nothing:
            way = f"moves from {market.items[source]} to"
        target = market.items[move.target] + _aside(market, move)
        yield f"{_who(market, move.agent)} {way} {target}."


def _aside(market: Market, move: Move) -> str:
    level = market.level_of(np.array([move.agent]), np.array([move.target]))[0]
    is_listed = level < market.preferences.class_count[move.agent]
    return "" if is_listed else ", which is not on her list"


def move_data(market: Market, move: Move) -> dict[str, Any]:
    """A move as JSON has it."""
    source, target = (
        None if item == market.nothing else market.items[item]
        for item in (move.source, move.target)
    )
    return {"agent": market.agents[move.agent], "from": source, "to": target}


def _node_data(market: Market, node: int) -> dict[str, str]:
    return {"item" if node < market.nothing else "pool": market.node_name(node)}


def breach_data(market: Market, breach: Breach) -> dict[str, Any]:
    """Where a rule is broken, and by how much. It names no group."""
    data: dict[str, Any] = _node_data(market, breach.node)
    if breach.group:
        data["quota"] = True
    if breach.agent is not None:
        return data | {"agent": market.agents[breach.agent]}
    return data | {"people": breach.people, breach.rule: breach.limit}


def step_data(market: Market, step: Step) -> dict[str, Any]:
    """A change as JSON has it. That may be published, so it has no reason, details or groups."""
    change = step.change
    data = {
        "change": change.kind,
        "date": change.date,
        "agents": [market.agents[agent] for agent in change.agents],
        **({} if change.node is None else _node_data(market, change.node)),
        "member": change.member,
        "seats": change.seats,
        "direct": [move_data(market, move) for move in step.direct if move.source != move.target],
        "exceptions": [{"rule": one.rule} | breach_data(market, one) for one in step.exceptions],
    }
    return {key: value for key, value in data.items() if value not in (None, [])}
