"""Each kind of witness as data, with a sentence that a person can check by hand."""

from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.fairness.verdict import (
    Envy,
    Improvement,
    LikelyEnvy,
    Overdraft,
    Shortfall,
    Underfilled,
    Witness,
)
from fairassign_cli.model.market import Market
from fairassign_cli.views.wording import joined, number_data, precise

Data = dict[str, Any]
_MOST_MOVES_TOLD = 12


def evidence(market: Market, witness: Witness) -> Data:
    match witness:
        case Overdraft():
            return _overdraft(market, witness)
        case Improvement():
            return _improvement(market, witness)
        case Envy():
            return _envy(market, witness)
        case LikelyEnvy():
            return _likely_envy(market, witness)
        case Shortfall():
            return _shortfall(market, witness)
        case Underfilled():
            return _underfilled(market, witness)


def _prefix(market: Market, agent: int, level: int) -> list[str]:
    lists = market.preferences
    end = lists.class_start[lists.first_class[agent] + level + 1]
    return [market.items[item] for item in lists.item[lists.start[agent] : end].tolist()]


def _choices(agent: str, level: int, items: list[str]) -> str:
    which = "first choice" if level == 0 else f"top {level + 1} choices"
    return f"{agent}'s {which} ({joined(items, 'or')})"


def _in_term(term: int | None, data: Data, text: str) -> Data:
    if term is None:
        return data | {"text": text}
    return data | {"term": term + 1, "text": f"In assignment #{term + 1} of the lottery: {text}"}


def _overdraft(market: Market, found: Overdraft) -> Data:
    data: Data = {"kind": found.kind, "amount": number_data(found.amount)}
    if found.agent is not None:
        data["agent"] = market.agents[found.agent]
    if found.item is not None:
        data |= {
            "item": market.items[found.item],
            "seats": int(market.limits.item_seats[found.item]),
        }
    amount = precise(found.amount)
    match found.kind:
        case "negative":
            text = f"{data['agent']} has negative odds of {data['item']}: {amount}."
        case "agent":
            text = f"The odds of {data['agent']} add up to {amount}, which is more than 1."
        case "item":
            text = f"{data['item']} has {counted(data['seats'], 'seat')}, but gives out {amount}."
        case "weights":
            text = f"The lottery's weights add up to {amount}, not to 1."
    return _in_term(found.term, data, text)


def _improvement(market: Market, found: Improvement) -> Data:
    items = (*market.items, None)
    moves: list[Data] = [
        {
            "agent": market.agents[move.agent],
            "gives": items[move.gives],
            "gets": items[move.gets],
            "gains": move.gains,
        }
        for move in found.moves
    ]
    told = [
        f"{move['agent']} moves from {move['gives'] or 'no seat'} to {move['gets'] or 'no seat'} "
        f"({'better' if move['gains'] else 'as good'})"
        for move in moves
    ]
    steps, amount = joined(told, most=_MOST_MOVES_TOLD), precise(found.amount)
    first = moves[0]
    match found.kind:
        case "unlisted":
            text = f"{first['agent']} did not list {first['gives']}, but gets it"
        case "wasted-seat":
            text = f"{moves[-1]['gets']} has room to spare, so nobody loses if {steps}"
        case "cycle":
            text = f"Nobody loses in this trade: {steps}"
    data = {"kind": found.kind, "agent": first["agent"], "moves": moves}
    data["amount"] = number_data(found.amount)
    return _in_term(found.term, data, f"{text}; this concerns a probability of {amount}.")


def _envy(market: Market, found: Envy) -> Data:
    agent, other = market.agents[found.agent], market.agents[found.other]
    items, gap = _prefix(market, found.agent, found.level), found.theirs - found.own
    data = {"agent": agent, "envies": other, "choices": found.level + 1, "items": items}
    numbers = {"own": found.own, "theirs": found.theirs, "gap": gap, "limit": found.limit}
    data |= {key: number_data(value) for key, value in numbers.items() if value is not None}
    text = (
        f"{agent} envies {other}: the chance of {_choices(agent, found.level, items)} is "
        f"{precise(found.own)} for {agent} and {precise(found.theirs)} for {other}."
    )
    if found.limit is None:
        text += f" That is {precise(gap)} more, though {agent}'s priority is at least as good."
    else:
        text += (
            f" So any lottery causes envy with probability at least {precise(gap)}, but "
            f"{other} comes first with probability {precise(found.limit)}."
        )
    return data | {"text": text}


def _likely_envy(market: Market, found: LikelyEnvy) -> Data:
    agent, other = market.agents[found.agent], market.agents[found.other]
    data = {"agent": agent, "envies": other, "limit": number_data(found.limit)}
    limit = precise(found.limit)
    if found.probability is None:
        return data | {"text": f"{agent} may envy {other} with probability at most {limit}."}
    text = (
        f"{agent} prefers what {other} gets with probability {precise(found.probability)}, "
        f"but {other} comes first with probability {limit}."
    )
    return data | {"probability": number_data(found.probability), "text": text}


def _shortfall(market: Market, found: Shortfall) -> Data:
    agent, items = market.agents[found.agent], _prefix(market, found.agent, found.level)
    return {
        "agent": agent,
        "choices": found.level + 1,
        "items": items,
        "seats": found.seats,
        "own": number_data(found.own),
        "due": number_data(found.due),
        "gap": number_data(found.due - found.own),
        "text": f"{agent} ranks in the top {found.seats:,} with probability {precise(found.due)}, "
        f"and there are that many seats in {_choices(agent, found.level, items)}; but the chance "
        f"of one is {precise(found.own)}, which is {precise(found.due - found.own)} short.",
    }


def _underfilled(market: Market, found: Underfilled) -> Data:
    agent, item = market.agents[found.agent], market.items[found.item]
    seats = int(market.limits.item_seats[found.item])
    return {
        "kind": "underfilled",
        "agent": agent,
        "item": item,
        "seats": seats,
        "worse": number_data(found.worse),
        "filled": number_data(found.filled),
        "text": f"{agent} does worse than {item} with probability {precise(found.worse)}, so "
        f"{item} must be full that often; but it fills only {precise(found.filled)} of its "
        f"{counted(seats, 'seat')} on average.",
    }
