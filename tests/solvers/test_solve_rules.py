"""The algorithms and their lotteries under rules, against known answers and the definitions."""

import random
from collections import Counter
from contextvars import ContextVar
from fractions import Fraction
from math import fsum

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES, held
from reference.rules import RuleReference
from rule_strategies import GENTLE_RULES, RULES, any_rule_instances, rule_instances
from scipy.optimize import linprog
from support import cases, run, saved

import fairassign_cli as fa
from fairassign_cli.solvers.picking import pick_in_turn

EATING = ("ce", "ute", "ps")
any_mixture = st.sampled_from([RULES, GENTLE_RULES, ("pools",)]).flatmap(rule_instances)


def solved(instance, algorithm, exact):
    """The odds in fractions, and the reference for the items that they leave open."""
    result = fa.solve(fa.load(instance), algorithm, exact=exact).to_dict()
    odds = {a: {i: Fraction(p) for i, p in row.items()} for a, row in result["assignment"].items()}
    return odds, RuleReference(instance, result.get("closed", ()))


def assert_totals(odds, classes, expected):
    for agent, totals in expected.items():
        found = [float(held(odds, agent, tie)) for tie in classes[agent]]
        assert found == pytest.approx([*map(float, totals)], abs=1e-7), agent
        assert float(sum(odds[agent].values())) == pytest.approx(sum(found), abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("rules"))
def test_known_class_totals(case):
    for algorithm, expected in case["class_totals"].items():
        for exact in (False, True):
            assert_totals(solved(case["instance"], algorithm, exact)[0], case["classes"], expected)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", GUARANTEES)
@given(any_mixture)
def test_class_totals_are_the_definitions(algorithm, instance):
    odds, reference = solved(instance, algorithm, exact=True)
    assert_totals(odds, reference.classes, reference.totals_under(algorithm))
    assert reference.is_feasible(odds)
    floats = solved(instance, algorithm, exact=False)[0]
    for agent, classes in reference.classes.items():
        assert all(abs(held(floats, agent, t) - held(odds, agent, t)) < 1e-11 for t in classes)


def is_most_even(reference, odds):
    """The objective is convex, so the odds are best if no direction from them descends."""
    cells = [
        (a, k, i) for a, hers in reference.classes.items() for k, t in enumerate(hers) for i in t
    ]
    load = {item: float(sum(row.get(item, 0) for row in odds.values())) for item in reference.items}
    slope = {item: load[item] / (reference.seats[item] or 1) for item in load}
    terms, classes = reference.permitted, sorted({(a, k) for a, k, _ in cells})
    best = linprog(
        [sum(slope.get(item, 0) for item in term.values()) for term in terms],
        A_eq=[
            [1] * len(terms),
            *([t[a] in reference.classes[a][k] for t in terms] for a, k in classes),
        ],
        b_eq=[1, *(float(held(odds, a, reference.classes[a][k])) for a, k in classes)],
    )
    return best.fun > sum(slope[item] * load[item] for item in load) - 1e-7


@pytest.mark.slow
@given(any_mixture, st.sampled_from(EATING), st.booleans())
def test_ties_are_split_evenly(instance, algorithm, exact):
    odds, reference = solved(instance, algorithm, exact)
    assert is_most_even(reference, odds)


def pooled_ties(seed, agents=30, items=10):
    """Roomy items in tight, nested pools, which is where parts must be merged again."""
    chance, names = random.Random(seed), [f"i{n}" for n in range(items)]
    pools = {
        f"p{n}": {"items": names[n : n + 2], "seats": chance.randint(3, 9)} for n in (0, 2, 4, 6)
    }
    pools["outer"] = {"items": names[:5:] + names[5:6], "seats": chance.randint(8, 20)}
    return {
        "items": {name: chance.randint(2, 12) for name in names},
        "pools": pools,
        "agents": {f"a{n}": [chance.sample(names, chance.randint(1, 3))] for n in range(agents)},
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_the_even_split_under_pools(seed):
    instance = pooled_ties(seed)
    (odds, reference), floats = solved(instance, "ps", True), solved(instance, "ps", False)[0]
    load = {i: sum(row.get(i, 0) for row in odds.values()) for i in reference.items}
    assert all(abs(sum(row.get(i, 0) for row in floats.values()) - load[i]) < 1e-10 for i in load)
    assert all(sum(map(load.get, items)) <= most for items, _, most in reference.limits.values())
    cells = [(agent, item) for agent, (tie,) in reference.classes.items() for item in tie]
    best = linprog(
        [float(load[item] / reference.seats[item]) for _, item in cells],
        A_ub=[[item in items for _, item in cells] for items, _, _ in reference.limits.values()],
        b_ub=[most for _, _, most in reference.limits.values()],
        A_eq=[[owner == agent for owner, _ in cells] for agent in odds],
        b_eq=[float(sum(row.values())) for row in odds.values()],
    )
    assert best.fun == pytest.approx(
        float(sum(n * n / reference.seats[i] for i, n in load.items()))
    )


def test_a_huge_item_in_a_pool_costs_the_split_no_digits():
    lists = [["z"], ["v"], [["z", "v"]], [["u", "w"]], [["v", "x"]]]
    instance = {
        "items": {"u": 5, "v": 10**9, "w": 1, "x": 2, "z": 3},
        "pools": {"P": {"items": ["u", "v"], "seats": 2}},
        "agents": dict(zip("abcde", lists, strict=True)),
    }
    floats, exact = (solved(instance, "ps", is_exact)[0] for is_exact in (False, True))
    for item in instance["items"]:
        assert abs(sum(floats[a].get(item, 0) - exact[a].get(item, 0) for a in exact)) < 1e-12


@pytest.mark.parametrize("algorithm", GUARANTEES)
def test_twenty_indifferent_people_go_ten_and_ten(algorithm):
    agents = {f"p{n}": [["east", "west"]] for n in range(20)}
    odds = solved({"items": {"east": 20, "west": 20, "x": 1}, "agents": agents}, algorithm, False)[
        0
    ]
    assert float(sum(row.get("east", 0) for row in odds.values())) == pytest.approx(10)


@pytest.mark.slow
@given(any_mixture, st.data())
def test_picking_is_as_specified(instance, data):
    reference = RuleReference(instance)
    reference = reference.closing(reference.best_closings()[0])
    order, left = data.draw(st.permutations(reference.agents)), reference.permitted
    for agent in order:
        best = min(reference.level(agent, one[agent]) for one in left)
        left = [one for one in left if reference.level(agent, one[agent]) == best]
    class_of = {a: [*reference.classes[a], [None]][reference.level(a, left[0][a])] for a in order}
    taken = Counter(tie[0] for tie in class_of.values() if len(tie) == 1)
    for agent in (one for one in order if len(class_of[one]) > 1):
        item = min({one[agent] for one in left}, key=lambda i: (taken[i] / reference.seats[i], i))
        left = [one for one in left if one[agent] == item]
        taken[item] += 1
    market = fa.load(instance)
    market = market.closing(map(market.items.index, reference.closed))
    outcome = pick_in_turn(market, np.array([[*map(market.agents.index, order)]]))[0]
    assert {
        a: (*market.items, None)[i] for a, i in zip(market.agents, outcome, strict=True)
    } == left[0]


@pytest.mark.slow
@given(any_mixture, st.sampled_from(list(GUARANTEES)), st.booleans())
def test_every_term_is_permitted(instance, algorithm, exact):
    market = fa.load(instance)
    result = fa.solve(market, algorithm, exact=exact)
    odds, reference = solved(instance, algorithm, exact)
    rebuilt = Counter()
    for term in fa.decompose(market, result).to_dict()["lottery"]:
        assert term["assignment"] in reference.permitted
        for items, _, _ in reference.limits.values() if algorithm != "rsd" else ():
            count = sum(item in items for item in term["assignment"].values())
            assert abs(count - sum(held(odds, agent, items) for agent in odds)) < 1 - 1e-9
        for cell in term["assignment"].items():
            rebuilt[cell] += Fraction(term["weight"])
    for agent, row in odds.items():
        gaps = (abs(rebuilt[agent, item] - row.get(item, 0)) for item in reference.items)
        assert max(gaps) <= (0 if exact else 1e-9)


@pytest.mark.slow
@given(any_rule_instances(("pools", "only", "barred", "unlisted", "minimum", "holds")))
def test_rules_are_refused_exactly_when_they_cannot_be_met(instance):
    if RuleReference(instance).within_limits:
        fa.load(instance)
    else:
        with pytest.raises(fa.InputError, match=r"cannot be met|the minimum is"):
            fa.load(instance)


TWO = {"seats": 4, "minimum": 2}


@pytest.mark.parametrize(
    ("instance", "sentence"),
    [
        (
            {
                "items": {"robotics": TWO, "poetry": TWO | {"minimum": 3}, "maps": TWO},
                "agents": {a: ["robotics", "poetry"] for a in "abcd"}
                | {a: ["maps"] for a in "efg"},
            },
            "'poetry', 'robotics' need 5 people, and only 4 list either; lower `minimum` by 1",
        ),
        (
            {
                "items": {"x": 1, "y": 1, "z": 1},
                "agents": {
                    "ana": {"holds": "x"},
                    "ben": {"preferences": ["y"], "holds": "x"},
                    "cho": {"holds": "y"},
                    "dev": {"holds": "z"},
                },
            },
            "'x', 'y' have 2 seats, but `holds` keeps 3 people there ('ana', 'ben', 'cho')",
        ),
        (
            {
                "items": {"x": TWO, "y": TWO},
                "pools": {"Room 4": {"items": ["x", "y"], "seats": 3}},
                "agents": {name: ["x", "y"] for name in "abcdef"},
            },
            "'Room 4' has 3 seats, but the `minimum` of 'x', 'y' needs 4 people there; add 1 seat",
        ),
        (
            {
                "items": {name: {"seats": 10, "minimum": 8} for name in "xy"},
                "pools": {"Hall": {"items": ["x", "y"], "seats": 20}},
                "agents": {name: ["x", "y"] for name in "abc"},
            },
            "need 16 people, and only 3 list either",
        ),
        (
            {
                "items": ["x"],
                "pools": {f"p{depth}": {"items": ["x"]} for depth in range(1200)},
                "agents": {"ana": ["x"]},
            },
            "nested more than 32 deep",
        ),
    ],
)
def test_the_cut_is_told(instance, sentence, tmp_path):
    assert sentence in run("solve", saved(tmp_path, instance), code=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, {"unlisted": "last"}, {"goals": ["placed"]}])
def test_floats_do_not_drift_in_a_large_item(rules):
    """Twenty judges who each move people by about one place, and one item of 9,000 seats."""
    chance, names = random.Random(0), [f"a{n:05}" for n in range(10_000)]
    orders = [sorted(range(10_000), key=lambda n: n + chance.gauss(0, 1)) for _ in range(20)]
    rankings = [{"order": [names[n] for n in order]} for order in orders]
    instance = {"items": {"x": 9000}, "agents": {name: ["x"] for name in names}} | rules
    market = fa.load(instance | {"priority": {"rankings": rankings}})
    odds = fa.solve(market, "ute")
    inside = Counter(n for order in orders for n in order[:9000])
    rows = odds.to_dict()["assignment"]
    assert max(abs(rows[name].get("x", 0) - inside[n] / 20) for n, name in enumerate(names)) < 1e-11
    assert fa.audit(market, odds, require="none", work_limit=1).ok


def test_a_large_lottery_with_two_terms_is_listed():
    market = fa.load({"items": {"x": 5050}, "agents": {f"p{n}": ["x"] for n in range(10_100)}})
    terms = fa.decompose(market, fa.solve(market, "ps")).to_dict()["lottery"]
    assert [term["weight"] for term in terms] == [0.5, 0.5]


def test_a_crowded_last_class_stays_sparse_even_and_equal_for_equals(monkeypatch):
    monkeypatch.setattr("fairassign_cli.solvers.eating.settling._MOST_SHARED_CELLS", 10)
    chance, items = random.Random(1), {f"i{n}": 1 if n < 8 else 7 + n % 3 for n in range(24)}
    lists = [[f"i{n}" for n in chance.sample(range(8), 2)] for _ in range(100)]
    agents = {str(number): hers for number, hers in enumerate(lists)}
    for exact in (True, False):
        odds = solved({"items": items, "agents": agents, "unlisted": "last"}, "ps", exact)[0]
        rows = list(odds.values())
        assert all(sum(row.values()) == pytest.approx(1, abs=1e-12) for row in rows)
        assert sum(map(len, rows)) < 100 * 6
        assert all(row == rows[lists.index(hers)] for row, hers in zip(rows, lists, strict=True))
        spare = {item: seats for item, seats in items.items() if seats > 1}
        for item, seats in spare.items():
            filled = float(sum(row.get(item, 0) for row in rows))
            assert filled == pytest.approx(92 * seats / sum(spare.values()), abs=1e-11)


def test_picking_in_several_processes_gives_the_same_odds(monkeypatch):
    market = fa.load(pooled_ties(0) | {"goals": ["placed"]})
    alone = fa.solve(market, "rsd", samples=40).to_dict()
    monkeypatch.setattr("fairassign_cli.solvers.picking.by_seating._PICKS_PER_JOB", 100)
    monkeypatch.setattr(
        "fairassign_cli.solvers.picking.by_seating.solver_jobs", ContextVar("", default=2)
    )
    assert fa.solve(market, "rsd", samples=40).to_dict() == alone


@pytest.mark.slow
def test_rounding_in_one_part_of_a_market_does_not_grow_in_the_next(tmp_path):
    recipe = (
        "--agents 5000 --items 200 --pools 40 --pool-seats 130 --minimum 10 --popularity 1 "
        "--priority scores --noise 0.1 --samples 200 --goal placed"
    )
    run("generate", *recipe.split(), "-o", tmp_path / "market.json")
    rows = fa.solve(fa.load(tmp_path / "market.json"), "ute").to_dict()["assignment"].values()
    for item in {item for row in rows for item in row}:
        assert 10 - 1e-11 < fsum(row.get(item, 0) for row in rows) < 25 + 1e-11
