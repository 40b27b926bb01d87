"""Which optional items close, against every assignment of small markets."""

import json
import random
from dataclasses import replace
from itertools import combinations, product

import pytest
from support import DATA, cases, needs_data, run, saved

import fairassign_cli as fa
from fairassign_cli.model import highs
from fairassign_cli.solvers import closing
from fairassign_cli.solvers.algorithms import SolverOptions, solve
from fairassign_cli.solvers.closing import is_among_the_best, settled

pytestmark = pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")


def names(market, items):
    return tuple(market.items[item] for item in items)


def check(instance, best):
    market = fa.load(instance)
    assert names(market, settled(market).closed) in best
    optional = market.rules.optional
    for size in range(len(optional) + 1):
        for closed in combinations(optional, size):
            assert is_among_the_best(market.closing(closed)) == (names(market, closed) in best)


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("closings"))
def test_known_answers(case):
    check(case["instance"], {tuple(one) for one in case["best"]})


def random_instance(seed):
    dice, items = random.Random(seed), list("abcd")
    stated = {item: {"seats": dice.randint(2, 3)} for item in items}
    for item in items[: dice.randint(2, 3)]:
        stated[item] |= {"minimum": dice.randint(2, stated[item]["seats"]), "optional": True}
    stated["d"]["minimum"] = int(dice.random() < 0.2)
    agents = {}
    for agent in "vwxyz":
        agents[agent] = {"preferences": dice.sample(items, dice.randint(0, 3))}
        if (kind := dice.random()) < 0.15:
            agents[agent]["holds"] = dice.choice(items)
        elif kind < 0.5:
            agents[agent]["barred"] = [dice.choice(items)]
    pool = {"items": dice.sample(items, 2), "seats": 3, "minimum": dice.choice((0, 0, 1))}
    return {
        "items": stated,
        "agents": agents,
        "pools": {"p": pool},
        "unlisted": dice.choice(("last", "never")),
        "goals": dice.sample(["worst-rank", "total-rank", "first-choices"], dice.randint(0, 3)),
    }


def outcomes_of(entry, instance):
    """(item, rank) for each way in which she may end; rank 0 is off her list."""
    barred = entry.get("barred", [])
    listed = [item for item in entry["preferences"] if item not in barred]
    if held := entry.get("holds"):
        listed = [*listed, held][: [*listed, held].index(held) + 1]
    found = [(item, rank) for rank, item in enumerate(listed, 1)]
    if not held:
        others = set(instance["items"]) - {*listed, *barred}
        found += [(None, 0), *((item, 0) for item in others if instance["unlisted"] == "last")]
    return found


def best_by_brute_force(instance):
    items, pool, measures = instance["items"], instance["pools"]["p"], {}
    for outcome in product(*(outcomes_of(one, instance) for one in instance["agents"].values())):
        got, ranks = zip(*outcome, strict=True)
        closed = tuple(i for i in items if items[i].get("optional") and i not in got)
        limits = [(got.count(item), items[item]) for item in items if item not in closed]
        limits.append((sum(map(got.count, pool["items"])), pool))
        if all(one.get("minimum", 0) <= count <= one["seats"] for count, one in limits):
            goals = {"worst-rank": max(ranks), "total-rank": sum(ranks)}
            goals["first-choices"] = -ranks.count(1)
            value = got.count(None), ranks.count(0), *map(goals.get, instance["goals"]), sum(ranks)
            measures[closed] = min(value, measures.get(closed, value))
    return {closed for closed, value in measures.items() if value == min(measures.values())}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_mixtures_of_rules(seed):
    instance = random_instance(seed)
    if best := best_by_brute_force(instance):
        check(instance, best)
    else:
        with pytest.raises(fa.InputError):
            settled(fa.load(instance))


HELD = {
    "items": {"poetry": {"seats": 6, "minimum": 3, "optional": True}, "maps": 4},
    "agents": {"ana": {"preferences": [], "holds": "poetry"}, "ben": ["maps", "poetry"], "cho": []},
}


def test_an_item_that_can_neither_close_nor_fill(tmp_path):
    said = " ".join(run("solve", saved(tmp_path, HELD), code=2).stderr.split())
    assert "'poetry' can neither close nor reach its minimum" in said
    assert "lower the minimum of 'poetry' from 3 to 2" in said


def test_a_minimum_that_no_closing_can_meet_is_named():
    items = HELD["items"] | {"maps": {"seats": 4, "minimum": 2}}
    with pytest.raises(fa.InputError, match="maps") as refusal:
        settled(fa.load(HELD | {"items": items}))
    assert "neither" not in str(refusal.value)


def test_a_settled_market_stays_as_it_is():
    market = fa.load(HELD | {"agents": {"ben": ["maps", "poetry"]}})
    assert solve(market, "ps", SolverOptions()).odds.origin.closed == ("poetry",)
    assert settled(market) is settled(market)
    kept_open = market.closing([])
    assert settled(kept_open) is kept_open
    assert not is_among_the_best(market.closing([0, 1]))  # maps is not optional
    plain = fa.load({"items": ["a"], "agents": {"ana": ["a"]}})
    assert (
        settled(plain) is plain and solve(plain, "ps", SolverOptions()).odds.origin.closed is None
    )


def test_too_large_a_programme_is_refused(monkeypatch):
    monkeypatch.setattr(closing, "MOST_VARIABLES", 5)
    with pytest.raises(fa.InputError, match=r"the limit is 5; .*without `optional`"):
        settled(fa.load(HELD))


def test_a_search_that_stops_unproven_is_refused(monkeypatch):
    def stopped(*programme, **settings):
        found = milp(*programme, **settings)
        return replace(found, status="stopped", bound=found.cost - 1)

    milp = highs.milp
    monkeypatch.setattr(highs, "milp", stopped)
    with pytest.raises(fa.InputError, match=r"limit of 30,000,000 steps; .*without `optional`"):
        settled(fa.load(cases("closings")[0]["instance"]))


@pytest.mark.slow
@needs_data
def test_the_order_of_a_file_changes_no_closing():
    instance = json.loads((DATA / "sdu-2016.json").read_text())
    backwards = {key: dict(reversed(instance[key].items())) for key in ("items", "agents")}
    first, second = (settled(fa.load(one)).closed for one in (instance, instance | backwards))
    assert first and first == second
