"""Version 2 of docs/reference/draw-procedure.md, word for word, with none of fairassign."""

import struct
from collections import Counter, defaultdict
from fractions import Fraction
from hashlib import sha256
from itertools import accumulate, chain, count, pairwise, repeat
from math import floor
from operator import or_

from reference.draw_1 import UNIT, number, standard_rankings


def stream(seed, label):
    key = sha256(seed.encode()).digest()
    for block in count():
        yield from sha256(key + label.encode() + block.to_bytes(8, "big")).digest()


def coins(seed, label):
    return (byte >> shift & 1 for byte in stream(seed, label) for shift in range(7, -1, -1))


def choose(seed, label, weights):
    total = sum(weights)
    mark = number(stream(seed, label), 32 + (total.bit_length() + 7) // 8) % total
    return next(index for index, reached in enumerate(accumulate(weights)) if reached > mark)


def by_lot(seed, label, tiers):
    lots = stream(seed, label)
    return [at for *_, at in sorted((tier, number(lots, 8), at) for at, tier in enumerate(tiers))]


class Names:
    """Of a receipt or a file of odds."""

    def __init__(self, file):
        self.agents, self.items = sorted(file["assignment"]), [*sorted(file["items"]), None]
        self.pools = {name: set(inside) for name, inside in sorted(file["pools"].items())}
        nodes = [("agent", a) for a in self.agents] + [("item", i) for i in self.items]
        nodes += [("pool", pool) for pool in self.pools] + ["root"]
        self.node = {node: at for at, node in enumerate(nodes)}

    def roster(self):
        pools = [(name, sorted(map(self.items.index, s))) for name, s in self.pools.items()]
        return self.agents, self.items[:-1], pools

    def flow(self, cells, unit, near=0):
        """{(tail, head): value}"""
        arcs, totals, node = {}, Counter(), self.node
        for agent, row in cells.items():
            rest = unit - sum(row.values())
            for item, value in (row | {None: rest if rest > near else 0}).items():
                arcs[node["agent", agent], node["item", item]] = value
                totals[item] += value
        by_size = sorted(self.pools, key=lambda name: len(self.pools[name]))
        tails = [(("item", item), {item}, by_size) for item in self.items]
        tails += [(("pool", p), self.pools[p], by_size[at + 1 :]) for at, p in enumerate(by_size)]
        for tail, inside, later in tails:
            head = next((("pool", p) for p in later if inside <= self.pools[p]), "root")
            value = sum(totals[item] for item in inside) % unit
            arcs[node[tail], node[head]] = value if near < value < unit - near else 0
        return dict(sorted(arcs.items()))

    def cells(self, arcs):
        rows = {agent: {} for agent in self.agents}
        for (tail, head), value in arcs.items():
            if tail < len(rows) and value and (item := self.items[head - len(rows)]) is not None:
                rows[self.agents[tail]][item] = value
        return rows


def clear(arcs, digit, tosses):
    odd, at_node = [arc for arc, value in arcs.items() if value >> digit & 1], defaultdict(list)
    for arc in odd:
        for node in arc:
            at_node[node].append(arc)
    partner = {
        (node, arc): own[k ^ 1] for node, own in at_node.items() for k, arc in enumerate(own)
    }
    walked = set()
    for arc in odd:
        if arc not in walked:
            step, node = 2**digit if next(tosses) else -(2**digit), arc[0]
            while arc not in walked:
                walked.add(arc)
                arcs[arc] += step if node == arc[0] else -step
                node = sum(arc) - node
                arc = partner[node, arc]


def by_rounding(receipt):
    names, seed = Names(receipt), receipt["seed"]
    place = {node: at for at, node in enumerate(by_lot(seed, "nodes", [0] * len(names.node)))}
    arcs = names.flow(receipt["tickets"], UNIT)
    arcs = {arc: arcs[arc] for arc in sorted(arcs, key=lambda arc: (place[arc[0]], place[arc[1]]))}
    for digit in range(40):
        clear(arcs, digit, coins(seed, f"digit {digit}"))
    return {agent: next(iter(row), None) for agent, row in names.cells(arcs).items()}


def terms_of(receipt):
    changes = (term["changes"] for term in receipt.get("terms", ()))
    return list(accumulate(changes, or_, initial=dict.fromkeys(receipt["assignment"])))


def by_term(receipt):
    label = "term " + receipt["fingerprints"]["lottery"]
    chosen = choose(receipt["seed"], label, [term["tickets"] for term in receipt["terms"]])
    return terms_of(receipt)[1 + chosen]


def layers_of(receipt):
    layers = chain(*(repeat(at, size) for at, size in enumerate(receipt.get("layers", ()))))
    return [layer for _, layer in sorted(zip(receipt["order"], layers, strict=False))]


def order(receipt, reference, protected=()):
    agents, seed = sorted(receipt["assignment"]), receipt["seed"]
    tiers = {"lot": [0] * len(agents), "layer": layers_of(receipt)}.get(receipt["order_by"])
    if tiers is None:
        rows, weights = standard_rankings(reference)
        tiers = rows[choose(seed, "ranking", weights)]
    left, placed = [agents[at] for at in by_lot(seed, "order", tiers)], []
    while left:
        is_due = sum(a in protected for a in placed) * len(agents) < len(placed) * len(protected)
        placed.append(next(a for a in left if a in protected or not is_due))
        left.remove(placed[-1])
    return placed


def picked(reference, turns):
    """Steps 4 and 5 of ranking/2, for a `RuleReference` without `prefers`."""
    left, taken = reference.permitted, Counter()
    for agent in turns:
        best = min(reference.level(agent, one[agent]) for one in left)
        left = [one for one in left if reference.level(agent, one[agent]) == best]

    def has_a_choice(agent):
        return any(left[0][agent] in tie and len(tie) > 1 for tie in reference.classes[agent])

    for agent in sorted(turns, key=has_a_choice):
        if items := sorted({one[agent] for one in left} - {None}):
            item = min(items, key=lambda item: Fraction(taken[item], reference.seats[item]))
            left, taken[item] = [one for one in left if one[agent] == item], taken[item] + 1
    return left[0]


def tickets(file):
    names = Names(file)
    odds = {
        agent: {item: p for item, text in row.items() if (p := float(Fraction(text))) > 2**-41}
        for agent, row in file["assignment"].items()
    }
    extra = next(e for e in count() if sum(map(len, odds.values())) <= 256 * 2**e)
    unit = UNIT * 2**extra
    cells = {a: {i: min(unit, round(p * unit)) for i, p in row.items()} for a, row in odds.items()}
    arcs = names.flow(cells, unit, unit // 2**30)
    while True:
        wanted = balanced(arcs, unit)
        passing = {arc: min(max(v, 0), unit) for arc, v in wanted.items() if not 0 <= v <= unit}
        arcs |= passing or wanted
        if not passing:
            break
    for digit in range(extra):
        clear(arcs, digit, repeat(1))
    return names.cells({arc: value >> extra for arc, value in arcs.items()})


def balanced(arcs, unit):
    """The kept arcs, with the values that cancel every excess."""
    room = {arc: min(value, unit - value) for arc, value in arcs.items() if 0 < value < unit}
    tree, kept, excess = {node: {node} for node in chain(*arcs)}, {}, Counter()
    for tail, head in sorted(room, key=lambda arc: -room[arc]):
        if head not in tree[tail]:
            kept[tail, head] = arcs[tail, head]
            tree |= dict.fromkeys(joined := tree[tail] | tree[head], joined)
    for (tail, head), value in arcs.items():
        excess.update({tail: -value, head: value})
    excess = {node: (value + unit // 2) % unit - unit // 2 for node, value in excess.items()}
    left = set(kept)
    while left:
        leaf = Counter(chain(*left)).most_common()[-1][0]
        left.remove(arc := next(arc for arc in left if leaf in arc))
        kept[arc] += excess[leaf] if leaf == arc[0] else -excess[leaf]
        excess[sum(arc) - leaf] += excess[leaf]
    return kept


def term_tickets(file):
    weights = [Fraction(str(term["weight"])) for term in file["lottery"]]
    reached = [floor(w * UNIT / sum(weights) + Fraction(1, 2)) for w in accumulate(weights)]
    return [after - before for before, after in pairwise([0, *reached]) if after > before]


def written(part):
    if isinstance(part, int):
        return part.to_bytes(8, "big")
    if isinstance(part, float):
        return struct.pack(">d", part + 0.0)
    if isinstance(part, str):
        return written(len(part.encode())) + part.encode()
    return (written(len(part)) if isinstance(part, list) else b"") + b"".join(map(written, part))


def digest(*parts):
    return sha256(written(parts)).hexdigest()


def sample(stated):
    return f"{stated['samples']} {stated['seed']}" if stated else ""


def fingerprints(receipt):
    """From the receipt alone, which gives the instance's."""
    names, instance = Names(receipt), receipt["fingerprints"]["instance"]
    agent, item = names.agents.index, names.items.index
    terms = [
        (term["tickets"], sorted((agent(a), item(i)) for a, i in after.items() if before[a] != i))
        for term, (before, after) in zip(
            receipt.get("terms", ()), pairwise(terms_of(receipt)), strict=True
        )
    ]
    odds = digest(
        ("fairassign-odds/2", receipt["procedure"], instance, receipt["algorithm"] or ""),
        (sample(receipt.get("priority")), sample(receipt.get("estimate"))),
        (receipt.get("protected", []), receipt.get("closed", []), names.roster()),
        sorted(
            (agent(a), item(i), n) for a, row in receipt["tickets"].items() for i, n in row.items()
        ),
        (terms, receipt["order_by"], layers_of(receipt)),
    )
    result = [item(receipt["assignment"][name]) for name in names.agents]
    turns = [*map(agent, receipt["order"])]
    draw = digest("fairassign-draw/2", odds, receipt["seed"], result, turns)
    return {"instance": instance, "odds": odds, "draw": draw} | ({"lottery": odds} if terms else {})


PARAMETERS = {
    "normal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "exponential": ("mean", None),
    "lognormal": ("mu", "sigma"),
    "constant": ("value", None),
}


def distribution(stated):
    if not stated:
        return "", 0.0, 0.0
    name = stated["distribution"]
    return name, *(float(stated.get(key, 0)) for key in PARAMETERS[name])


def priority(instance, reference):
    if (model := instance.get("priority", {}).get("scores")) is None:
        rows, weights = standard_rankings(reference)
        return "rankings", [(f"{w:x}", [*row]) for w, row in zip(weights, rows, strict=True)]
    biases = [
        (group, bias["bias"] == "multiplicative", distribution(bias))
        for group, bias in sorted(model.get("groups", {}).items())
    ]
    beliefs = distribution(model.get("noise")), distribution(model.get("prior")), biases
    settings = sample({"samples": 1000, "seed": 0} | model)
    return "scores", model.get("best") != "lowest", settings, beliefs


def instance_fingerprint(instance, reference):
    """Every agent and item must be a mapping. `reference` gives the lists that the rules leave."""
    agents, items, pools = instance["agents"], instance["items"], instance.get("pools", {})
    names = Names(
        {"assignment": agents, "items": items, "pools": {p: pools[p]["items"] for p in pools}}
    )
    agent, item = names.agents.index, names.items.index
    nodes = [items[name] for name in names.items[:-1]] + [pools[name] for name in names.pools]
    scored = [name for name in names.agents if "score" in agents[name]]
    groups = sorted({group for one in agents.values() for group in one.get("groups", ())})
    return digest(
        ("fairassign-instance/2", names.roster()),
        sorted(
            (agent(name), level, item(one))
            for name in agents
            for level, tie in enumerate(reference.own_classes[name])
            for one in tie
        ),
        [
            (
                one.get("seats", sum(items[i]["seats"] for i in one.get("items", ()))),
                one.get("minimum", 0),
            )
            for one in nodes
        ],
        [at for at, one in enumerate(nodes) if one.get("optional") and one.get("minimum")],
        [(at, sorted(one["only"])) for at, one in enumerate(nodes) if "only" in one],
        sorted((agent(a), item(i)) for a, one in agents.items() for i in one.get("barred", ())),
        sorted((agent(a), item(one["holds"])) for a, one in agents.items() if "holds" in one),
        (instance.get("unlisted") == "last", [*instance.get("goals", ())]),
        any("prefers" in one for one in nodes),
        sorted(
            (at, agent(name), tier)
            for at, one in enumerate(nodes)
            for tier, named in enumerate(one.get("prefers", ()))
            for name in ([named] if isinstance(named, str) else named)
        ),
        priority(instance, reference),
        ([*map(agent, scored)], [float(agents[name]["score"]) for name in scored]),
        [(g, sorted(agent(a) for a in agents if g in agents[a].get("groups", ()))) for g in groups],
    )
