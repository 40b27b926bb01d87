"""Version 1 of docs/reference/draw-procedure.md, word for word, with none of fairassign."""

import json
import unicodedata
from collections import Counter
from fractions import Fraction
from hashlib import sha256
from itertools import accumulate, chain, count, islice
from math import ceil, gcd, lcm
from operator import or_

UNIT = 2**40


def stream(seed, label):
    key = sha256(unicodedata.normalize("NFC", seed).encode()).digest()
    for block in count():
        yield from sha256(key + label.encode() + block.to_bytes(8, "big")).digest()


def number(source, size):
    return int.from_bytes(bytes(islice(source, size)), "big")


def choose(seed, label, weights):
    total = sum(weights)
    mark = number(stream(seed, label), 32 + (total.bit_length() + 7) // 8) % total
    return next(index for index, reached in enumerate(accumulate(weights)) if reached > mark)


def by_rounding(seed, reference, tickets):
    agents, items = sorted(reference.agents), [*sorted(reference.seats), None]
    table = {}
    for row, agent in enumerate(agents):
        hers = tickets[agent] | {None: UNIT - sum(tickets[agent].values())}
        table |= {(row, column): hers.get(item, 0) for column, item in enumerate(items)}
    for column in range(len(items)):
        table[len(agents), column] = -sum(table[row, column] for row in range(len(agents))) % UNIT
    for digit in range(40):
        odd = sorted(cell for cell, value in table.items() if value >> digit & 1)
        in_row, in_column = partners(odd), partners(sorted(odd, key=lambda cell: cell[::-1]))
        coins = (
            b >> shift & 1 for b in stream(seed, f"digit {digit}") for shift in range(7, -1, -1)
        )
        for cell in odd:
            if cell in in_row:
                step = 2**digit if next(coins) else -(2**digit)
                while cell in in_row:
                    partner = in_row.pop(cell)
                    del in_row[partner]
                    table[cell] += step
                    table[partner] -= step
                    cell = in_column[partner]
    return {agents[r]: items[c] for (r, c), value in table.items() if value and r < len(agents)}


def partners(cells):
    return {cell: cells[place ^ 1] for place, cell in enumerate(cells)}


def standard_rankings(reference):
    merged = Counter()
    for weight, tiers in reference.rankings:
        ahead = {a: sum(map(len, tiers[:place])) for place, tier in enumerate(tiers) for a in tier}
        merged[tuple(ahead[agent] for agent in sorted(ahead))] += weight
    rows = sorted(merged)
    whole = [int(merged[row] * lcm(*(w.denominator for w in merged.values()))) for row in rows]
    return rows, [weight // gcd(*whole) for weight in whole]


def by_ranking(seed, reference):
    rows, weights = standard_rankings(reference)
    ahead, lots = rows[choose(seed, "ranking", weights)], stream(seed, "lots")
    order = sorted(
        zip(ahead, [number(lots, 16) for _ in ahead], sorted(reference.agents), strict=True)
    )
    holders, class_of = {item: [] for item in reference.seats}, {}
    for _, _, agent in order:
        for tie in reference.classes[agent]:
            class_of[agent] = sorted(tie)
            if moves := path_to_a_seat(reference.seats, holders, class_of, agent):
                for mover, old, new in moves:
                    if old:
                        holders[old].remove(mover)
                    holders[new].append(mover)
                break
    seated = {agent: item for item, agents in holders.items() for agent in agents}
    return dict.fromkeys(reference.agents) | seated


def path_to_a_seat(seats, holders, class_of, agent):
    seen, queue = set(), [(agent, None, [])]
    for mover, old, earlier in queue:
        fresh = [item for item in class_of[mover] if item not in seen]
        for item in fresh:
            if len(holders[item]) < seats[item]:
                return [(mover, old, item), *earlier]
        for item in fresh:
            seen.add(item)
            queue += [(holder, item, [(mover, old, item), *earlier]) for holder in holders[item]]
    return None


def by_term(seed, receipt):
    terms = receipt["terms"]
    outcome = dict.fromkeys(receipt["assignment"])
    for term in terms[: 1 + choose(seed, "term", [term["tickets"] for term in terms])]:
        outcome |= term["changes"]
    return outcome


def trimmed(seats, odds):
    cells = {(a, i): int(p * UNIT + Fraction(1, 64)) for a in odds for i, p in odds[a].items()}
    for side, limits in enumerate((dict.fromkeys(odds, 1), seats)):
        for name, most in limits.items():
            concerned = sorted((held, cell) for cell, held in cells.items() if cell[side] == name)
            excess = max(0, sum(held for held, _ in concerned) - most * UNIT)
            for done, (held, cell) in enumerate(concerned):
                lost = min(held, ceil(Fraction(excess, len(concerned) - done)))
                cells[cell], excess = held - lost, excess - lost
    return {a: {i: cells[a, i] for i in odds[a] if cells[a, i]} for a in odds}


def as_json(value):
    return json.dumps(value, separators=(",", ":")).encode()


def words(values):
    return b"".join(value.to_bytes(8, "big") for value in values)


def fingerprints(reference, receipt):
    """For an instance with rankings, and without scores or groups."""
    agents, items = sorted(reference.agents), sorted(reference.seats)

    def digest(label, *parts):
        parts = [f"fairassign-{label}/1".encode(), as_json([agents, items]), *parts]
        return sha256(b"".join(words([len(part)]) + part for part in parts)).hexdigest()

    lists = [
        [(items.index(i), at) for at, tie in enumerate(reference.classes[a]) for i in sorted(tie)]
        for a in agents
    ]
    rows, weights = standard_rankings(reference)
    found = {
        "instance": digest(
            "instance",
            words(reference.seats[item] for item in items),
            words(map(len, lists)),
            *(words(entry[field] for entry in chain(*lists)) for field in range(2)),
            as_json(["rankings", [f"{weight:x}" for weight in weights]]),
            words(chain(*rows)),
            b"",
        )
    }
    samples = [receipt.get(key) and [*receipt[key].values()] for key in ("priority", "estimate")]
    origin = [receipt["algorithm"], *samples, receipt.get("protected", [])]
    cells = sorted(
        (agents.index(agent), items.index(item), held)
        for agent, row in receipt["tickets"].items()
        for item, held in row.items()
    )
    picked = [as_json([found["instance"], *origin])] * (receipt["procedure"] == "ranking/1")
    found["odds"] = digest("odds", *(words(cell[k] for cell in cells) for k in range(3)), *picked)
    if terms := receipt.get("terms"):
        outcomes = accumulate((term["changes"] for term in terms), or_)
        given = ([*items, None].index(one.get(agent)) for one in outcomes for agent in agents)
        found["lottery"] = digest("lottery", words(t["tickets"] for t in terms), words(given))
    return found | {
        "draw": digest("draw", as_json([receipt["seed"], receipt["procedure"], *origin]))
    }
