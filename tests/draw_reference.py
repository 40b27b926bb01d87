"""docs/draw-procedure.md, followed word for word. Nothing here comes from fairassign."""

import json
import unicodedata
from collections import Counter
from hashlib import sha256
from itertools import accumulate, count, islice
from math import gcd, lcm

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


def odds_fingerprint(reference, tickets):
    agents, items = sorted(reference.agents), sorted(reference.seats)
    cells = sorted(
        (agents.index(agent), items.index(item), held)
        for agent, row in tickets.items()
        for item, held in row.items()
    )
    parts = [b"fairassign-odds/1", json.dumps([agents, items], separators=(",", ":")).encode()]
    parts += [b"".join(cell[field].to_bytes(8, "big") for cell in cells) for field in range(3)]
    return sha256(b"".join(len(part).to_bytes(8, "big") + part for part in parts)).hexdigest()
