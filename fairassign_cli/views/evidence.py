"""Each kind of witness as data, with a sentence that a person can check by hand."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.fairness.verdict import (
    Envy,
    Fact,
    ImpossibleTotal,
    Improvement,
    LikelyEnvy,
    MissedGoal,
    Shortfall,
    Underfilled,
    Witness,
)
from fairassign_cli.model.arrays import Number
from fairassign_cli.model.market import Market
from fairassign_cli.views.wording import joined, number_data, precise

Data = dict[str, Any]
_MOST_MOVES_TOLD = 12
_EXCUSES = {
    "prefers": "`prefers` puts {other} in a better tier",
    "reserves": "`reserves` put {other} in a better tier",
    "quotas": "an exchange would break one of the `quotas`",
    "goals": "an exchange would miss one of the `goals`",
    "holds": "an exchange would leave {other} with less than the seat that {other} `holds`",
    "minimum": "an exchange would leave a `minimum` unmet",
}
# For each measure: how its cost turns into what people count, and the sentence.
_MEASURES: dict[str, tuple[Callable[[Number, int], Number], str]] = {
    "placed": (lambda cost, agents: agents - cost, "{value} {are} placed, and {best} can be"),
    "listed": (
        lambda cost, agents: agents - cost,
        "{value} {get} an item of their own list, and {best} can",
    ),
    "worst-rank": (lambda cost, _: cost, "the worst rank is {value}, and it can be {best}"),
    "total-rank": (lambda cost, _: cost, "the ranks add up to {value}, and can add up to {best}"),
    "first-choices": (lambda cost, _: 0 - cost, "{value} {get} a first choice, and {best} can"),
}


def evidence(market: Market, witness: Witness) -> Data:
    """A witness as JSON data, with names for its ids and its sentence under `text`."""
    match witness:
        case ImpossibleTotal():
            return _impossible_total(market, witness)
        case MissedGoal():
            return _missed_goal(market, witness)
        case Fact():
            return _fact(market, witness)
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
    if level == lists.class_count[agent]:  # her last class
        row, is_open = market.eligibility
        return [market.items[item] for item in is_open[row[agent]].nonzero()[0].tolist()]
    end = lists.class_start[lists.first_class[agent] + level + 1]
    return [market.items[item] for item in lists.item[lists.start[agent] : end].tolist()]


def _choices(market: Market, number: int, level: int, items: list[str]) -> str:
    agent = market.agents[number]
    if level == market.preferences.class_count[number]:
        return f"all that is open to {agent} ({joined(items, 'or')})"
    which = "first choice" if level == 0 else f"top {level + 1} choices"
    return f"{agent}'s {which} ({joined(items, 'or')})"


def _in_term(term: int | None, data: Data, text: str) -> Data:
    if term is None:
        return data | {"text": text}
    return data | {"term": term + 1, "text": f"In assignment #{term + 1} of the lottery: {text}"}


def _hidden_gap(first: Number, second: Number, gap: Number, side: str) -> str:
    """The gap between two numbers, if they look the same as printed."""
    looks_equal = Fraction(precise(first)) == Fraction(precise(second))
    return f", which is {precise(gap)} {side}" if looks_equal else ""


def _impossible_total(market: Market, found: ImpossibleTotal) -> Data:
    data: Data = {"kind": found.kind, "amount": number_data(found.amount)}
    amount, limits, name = precise(found.amount), market.limits, ""
    if found.agent is not None:
        data["agent"] = market.agents[found.agent]
    if (node := found.node) is not None:
        role = market.role(node)
        key, name = "pool" if role.kind == "pool" else "item", role.name
        if found.kind in ("item", "pool"):
            data["kind"] = "quota" if role.group else key
        data |= {"group": role.group} if role.group and found.agent is None else {}
        data |= {key: name, "seats": int(limits.seats[node])}
        data |= {"minimum": int(limits.minimum[node])} if found.kind == "minimum" else {}
        name = name if key == "item" else f"The pool {name}"
        name = f"The quota for {role.group} in {name}" if "group" in data else name
    bound, side = 1, "too much"
    match found.kind:
        case "negative":
            bound, text = 0, f"{data['agent']} has negative odds of {name}: {amount}"
        case "agent":
            text = f"The odds of {data['agent']} add up to {amount}, which is more than 1"
        case "item" | "pool":
            bound = data["seats"]
            text = f"{name} has {counted(bound, 'seat')}, but gives out {amount}"
        case "minimum":
            bound, side = data["minimum"], "too little"
            text = f"{name} has a `minimum` of {bound:,}, but takes {amount}"
        case "weights":
            side, text = "off", f"The lottery's weights add up to {amount}, not to 1"
    gap = _hidden_gap(found.amount, Fraction(bound), found.gap, side)
    return _in_term(found.term, data, f"{text}{gap}.")


def _missed_goal(market: Market, found: MissedGoal) -> Data:
    as_counted, sentence = _MEASURES[found.measure]
    value, best = (as_counted(cost, len(market.agents)) for cost in (found.cost, found.best))
    data = {"kind": "goal", "goal": found.goal, "measure": found.measure}
    verbs = {"are": "is", "get": "gets"} if value == 1 else {"are": "are", "get": "get"}
    told = sentence.format(value=precise(value), best=best, **verbs)
    text = f"The goal `{found.goal}` is missed: {told}"
    if found.by_closing:
        text += " with another set of optional items closed"
    if found.cost > found.best:
        text += _hidden_gap(value, Fraction(best), found.cost - found.best, "better")
    else:
        text += "; but only by rounding, for these odds have a share that no best assignment gives"
    return _in_term(found.term, data | {"value": number_data(value), "best": best}, f"{text}.")


def _fact(market: Market, found: Fact) -> Data:
    names = {key: market.agents[agent] for key, agent in found.agents.items()}
    names |= {key: market.node_name(node) for key, node in found.nodes.items()}
    numbers = found.numbers.items()
    text = found.sentence.format(**names, **{key: precise(value) for key, value in numbers})
    data = {"kind": found.kind, **names, **{key: number_data(value) for key, value in numbers}}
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
            text = f"{items[found.room or 0]} has room to spare, so nobody loses if {steps}"
        case "cycle":
            text = f"Nobody loses in this trade: {steps}"
    if market.rule_keys and found.kind != "unlisted":
        text += ", which keeps every rule"
    data = {"kind": found.kind, "agent": first["agent"], "moves": moves}
    data["amount"] = number_data(found.amount)
    return _in_term(found.term, data, f"{text}; this concerns a probability of {amount}.")


def _envy(market: Market, found: Envy) -> Data:
    agent, other = market.agents[found.agent], market.agents[found.other]
    items = _prefix(market, found.agent, found.level)
    gap = (found.theirs if found.exchangeable is None else found.exchangeable) - found.own
    data = {"agent": agent, "envies": other, "choices": found.level + 1, "items": items}
    numbers = {"own": found.own, "theirs": found.theirs, "gap": gap, "limit": found.limit}
    numbers["mendable"] = found.exchangeable
    data |= {key: number_data(value) for key, value in numbers.items() if value is not None}
    choices = _choices(market, found.agent, found.level, items)
    text = (
        f"{agent} envies {other}: the chance of {choices} is "
        f"{precise(found.own)} for {agent} and {precise(found.theirs)} for {other}."
    )
    if found.exchangeable is not None:
        text += f" The rules let {agent} exchange for {precise(found.exchangeable)} of that."
    if found.excuse:
        return _excused(data, f"{text} That is {precise(gap)} more.", found.excuse)
    if found.limit is None:
        text += f" That is {precise(gap)} more, though {agent}'s priority is at least as good."
    else:
        text += (
            f" So any lottery causes envy with probability at least {precise(gap)}, but "
            f"{other} comes first with probability {precise(found.limit)}"
            f"{_hidden_gap(gap, found.limit, gap - found.limit, 'less')}."
        )
    return data | {"text": text}


def _excused(data: Data, text: str, rule: str) -> Data:
    reason = _EXCUSES[rule].format(other=data["envies"])
    return data | {"excused_by": rule, "text": f"{text} It is excused: {reason}."}


def _likely_envy(market: Market, found: LikelyEnvy) -> Data:
    agent, other = market.agents[found.agent], market.agents[found.other]
    data = {"agent": agent, "envies": other, "limit": number_data(found.limit)}
    limit = precise(found.limit)
    if found.probability is None:
        return data | {"text": f"{agent} may envy {other} with probability at most {limit}."}
    text = (
        f"{agent} prefers what {other} gets with probability {precise(found.probability)}, "
        f"but {other} comes first with probability {limit}"
        f"{_hidden_gap(found.probability, found.limit, found.probability - found.limit, 'less')}."
    )
    data["probability"] = number_data(found.probability)
    return _excused(data, text, found.excuse) if found.excuse else data | {"text": text}


def _shortfall(market: Market, found: Shortfall) -> Data:
    agent, items = market.agents[found.agent], _prefix(market, found.agent, found.level)
    choices = _choices(market, found.agent, found.level, items)
    return {
        "agent": agent,
        "choices": found.level + 1,
        "items": items,
        "seats": found.seats,
        "own": number_data(found.own),
        "due": number_data(found.due),
        "gap": number_data(found.due - found.own),
        "text": f"{agent} ranks in the top {found.seats:,} with probability {precise(found.due)}, "
        f"and there are that many seats in {choices}; but the chance "
        f"of one is {precise(found.own)}, which is {precise(found.due - found.own)} short.",
    }


def _underfilled(market: Market, found: Underfilled) -> Data:
    agent, item = market.agents[found.agent], market.items[found.item]
    seats = int(market.limits.item_seats[found.item])
    needed = found.worse * seats
    gap = _hidden_gap(needed, found.filled, needed - found.filled, "too few")
    return {
        "kind": "underfilled",
        "agent": agent,
        "item": item,
        "seats": seats,
        "worse": number_data(found.worse),
        "filled": number_data(found.filled),
        "text": f"{agent} does worse than {item} with probability {precise(found.worse)}, so "
        f"{item} must be full that often; but it fills only {precise(found.filled)} of its "
        f"{counted(seats, 'seat')} on average{gap}.",
    }
