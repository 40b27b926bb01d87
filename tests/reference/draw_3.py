"""Version 3 of docs/reference/draw-procedure.md, word for word, with none of fairassign."""

from fractions import Fraction
from itertools import accumulate
from math import gcd, lcm
from operator import or_

from reference import draw_2
from reference.draw_1 import number, standard_rankings
from reference.draw_2 import digest


def of_sections(label, **sections):
    return digest(
        label, [(name, digest(s)) for name, s in sorted(sections.items()) if s is not None]
    )


def cells_by_part(file, key, by_part_key):
    """{agent: {(item, number): value}}"""
    return {
        agent: {
            (item, 0): value for item, value in row.items() if item not in file.get("parts", {})
        }
        | {
            (name.rpartition("/")[0], int(name.rpartition("/")[2])): value
            for name, value in file.get(by_part_key, {}).get(agent, {}).items()
        }
        for agent, row in file[key].items()
    }


def in_slots(file, cells):
    """A file of version 2 whose items are the slots, and what each slot's name stands for."""
    size = {agent: len(file.get("teams", {}).get(agent, [agent])) for agent in cells}
    sizes, items = sorted(set(size.values())), sorted(file["items"])
    within = {item: file.get("parts", {}).get(item, []) for item in items}
    slots = [(i, s, k) for i in items for s in sizes for k in range(len(within[i]) + 1)]
    name = {slot: f"{at:06}" for at, slot in enumerate(slots)}

    def lies_in(item, part, outer):
        return part == outer or (part > 0 and lies_in(item, within[item][part - 1], outer))

    pools = [[s for s in slots if s[0] in inside] for _, inside in sorted(file["pools"].items())]
    for item, least in ((item, least) for item in items for least in sizes):
        pools.append([(i, s, k) for i, s, k in slots if i == item and s >= least])
        pools += [
            [(i, s, k) for i, s, k in slots if (i, s) == (item, least) and lies_in(i, k, outer)]
            for outer in sorted(set(within[item]) - {0})
        ]
    rows = {a: {name[i, size[a], k]: n for (i, k), n in row.items()} for a, row in cells.items()}
    return file | {
        "items": list(name.values()),
        "pools": {f"{at:06}": [name[slot] for slot in pool] for at, pool in enumerate(pools)},
        "assignment": rows,
        "tickets": rows,
    }, {text: (item, part) for (item, _, part), text in name.items()} | {None: (None, 0)}


def tickets(file):
    slotted, meaning = in_slots(file, cells_by_part(file, "assignment", "odds_by_part"))
    rows = draw_2.tickets(slotted)
    return {agent: {meaning[slot]: n for slot, n in row.items()} for agent, row in rows.items()}


def result_of(receipt):
    numbers = receipt.get("assignment_by_part", {})
    return {agent: (item, numbers.get(agent, 0)) for agent, item in receipt["assignment"].items()}


def by_rounding(receipt):
    slotted, meaning = in_slots(receipt, cells_by_part(receipt, "tickets", "tickets_by_part"))
    return {agent: meaning[slot] for agent, slot in draw_2.by_rounding(slotted).items()}


def numbers_of_terms(receipt):
    return list(
        accumulate((t.get("assignment_by_part", {}) for t in receipt.get("terms", ())), or_)
    )


def by_term(receipt):
    label = "term " + receipt["fingerprints"]["lottery"]
    chosen = draw_2.choose(receipt["seed"], label, [term["tickets"] for term in receipt["terms"]])
    numbers, items = numbers_of_terms(receipt)[chosen], draw_2.terms_of(receipt)[1 + chosen]
    return {agent: (item, numbers.get(agent, 0)) for agent, item in items.items()}


def whole_weights(reference):
    weights = [Fraction(reference.weight[agent]) for agent in sorted(reference.agents)]
    scaled = [int(weight * lcm(*(one.denominator for one in weights))) for weight in weights]
    return [weight // gcd(*scaled) for weight in scaled]


def order(receipt, reference):
    weights, agents, seed = whole_weights(reference), sorted(reference.agents), receipt["seed"]
    if len(set(weights)) == 1 or receipt["order_by"] != "ranking":
        return draw_2.order(receipt, reference)
    rows, chances = standard_rankings(reference)
    tiers, hat = rows[draw_2.choose(seed, "ranking", chances)], draw_2.stream(seed, "hat")
    left, placed = list(range(len(agents))), []
    while left:
        first = [at for at in left if tiers[at] == min(tiers[other] for other in left)]
        mark = number(hat, 32 + (sum(weights).bit_length() + 7) // 8) % sum(
            weights[a] for a in first
        )
        totals = accumulate(weights[at] for at in first)
        placed.append(next(at for at, total in zip(first, totals, strict=True) if total > mark))
        left.remove(placed[-1])
    return [agents[at] for at in placed]


def fingerprints(receipt):
    """From the receipt alone, which gives the instance's."""
    agents, items = sorted(receipt["assignment"]), sorted(receipt["items"])
    teams = sorted((agents.index(a), sorted(m)) for a, m in receipt.get("teams", {}).items())

    def numbered(numbers):
        return sorted((agents.index(agent), part) for agent, part in numbers.items() if part)

    cells = cells_by_part(receipt, "tickets", "tickets_by_part")
    parts = receipt.get("parts") and (
        [receipt["parts"].get(item, []) for item in items],
        sorted(
            (agents.index(a), items.index(i), k, n) for a in cells for (i, k), n in cells[a].items()
        ),
        [numbered(numbers) for numbers in numbers_of_terms(receipt)],
    )
    base = draw_2.fingerprints(receipt)
    odds = of_sections("fairassign-odds/3", base=base["odds"], parts=parts, teams=teams or None)
    result = [[*items, None].index(receipt["assignment"][agent]) for agent in agents]
    turns = [*map(agents.index, receipt["order"])]
    draw = of_sections(
        "fairassign-draw/3",
        base=digest("fairassign-draw/2", odds, receipt["seed"], result, turns),
        parts=parts and numbered(receipt["assignment_by_part"]),
    )
    return base | {"odds": odds, "draw": draw} | ({"lottery": odds} if "terms" in receipt else {})


def instance_fingerprint(instance, reference):
    """`reference` is an `AdmissionsReference`."""
    agents, items, quotas = sorted(reference.agents), sorted(reference.items), {}
    for item, group, least, most in reference.quotas:
        before = quotas.get((items.index(item), group), (reference.seats[item], 0))
        quotas[items.index(item), group] = min(before[0], most), max(before[1], least)
    reserves = [(at, *one) for at, item in enumerate(items) for one in reference.reserves[item]]
    if reserves:  # they count as a `prefers` that names nobody
        tiered = {"prefers": []} | instance["items"][items[0]]
        instance = instance | {"items": instance["items"] | {items[0]: tiered}}
    weights, entries = whole_weights(reference), [instance["agents"][agent] for agent in agents]
    return of_sections(
        "fairassign-instance/3",
        base=draw_2.instance_fingerprint(instance, reference),
        quotas=sorted((*key, *bounds) for key, bounds in quotas.items()) or None,
        reserves=reserves or None,
        teams=[(at, sorted(e["members"])) for at, e in enumerate(entries) if "members" in e]
        or None,
        weights=[f"{weight:x}" for weight in weights] if len(set(weights)) > 1 else None,
    )
