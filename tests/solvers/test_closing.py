"""Which optional items close, against every assignment of small markets."""

import json
import random
from dataclasses import replace
from itertools import combinations, product

import pytest
from support import DATA, cases, needs_data, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli import progress
from fairassign_cli.model import highs
from fairassign_cli.solvers import closing
from fairassign_cli.solvers.algorithms import SolverOptions, solve
from fairassign_cli.solvers.closing import branching, doubt_about, is_among_the_best, settled
from fairassign_cli.solvers.closing.programme import programme_of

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


def values_by_brute_force(instance):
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
    return measures


def best_by_brute_force(instance):
    measures = values_by_brute_force(instance)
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


def without_highs(monkeypatch):
    monkeypatch.setattr(branching, "MOST_VARIABLES", 5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_past_the_limit_a_set_keeps_the_rules_and_its_bound_holds(seed, monkeypatch):
    without_highs(monkeypatch)
    instance = random_instance(seed)
    if not (values := values_by_brute_force(instance)):
        with pytest.raises(fa.InputError):
            settled(fa.load(instance))
        return
    market = settled(fa.load(instance))
    own, best = values[names(market, market.closed)], min(values.values())
    if not (gap := closing._searched(market.stated).gap):
        assert own == best and doubt_about(market) is None
        return
    at = ["placed", "listed", *instance["goals"], "total-rank"].index(gap.measure)
    assert own[:at] == best[:at] and gap.bound <= best[at]


# Any one team of three can run. Partly open, they would seat all five.
TEAMS = {
    "items": {item: {"seats": 3, "minimum": 3, "optional": True} for item in "ab"},
    "agents": {"v": ["a", "b"], "w": ["a", "b"], "x": ["a", "b"], "y": ["b", "a"], "z": ["b", "a"]},
}
DOUBT = "the number left without a seat can be 2, and no set makes it less than 0"


def test_every_command_tells_the_same_bound(tmp_path, monkeypatch):
    without_highs(monkeypatch)
    path, receipt = saved(tmp_path, TEAMS), tmp_path / "receipt.json"
    assert DOUBT in " ".join(run("solve", path).stderr.split())
    assert DOUBT in " ".join(run("draw", path, "--seed", "1 2 3", "-o", receipt).stderr.split())
    verified = run_json("verify", path, receipt)
    assert verified["ok"] and any(DOUBT in note for note in verified["notes"])
    assert DOUBT in " ".join(run("audit", path, "--assignment", receipt).stdout.split())


def test_a_worse_set_than_an_unproved_one_is_not_confirmed(monkeypatch):
    without_highs(monkeypatch)
    with pytest.raises(fa.InputError, match="without a seat is 5 with this one, and 2 with"):
        is_among_the_best(fa.load(TEAMS).closing([0, 1]))


def test_past_the_limit_a_market_with_no_closing_found_is_refused(monkeypatch):
    without_highs(monkeypatch)
    with pytest.raises(fa.InputError, match=r"the limit is 5; .*without `optional`"):
        settled(fa.load(HELD))


def test_a_search_that_stops_unproven_says_so(monkeypatch):
    def stopped(*programme, **settings):
        return replace(milp(*programme, **settings), status="stopped", bound=0)

    milp = highs.milp
    monkeypatch.setattr(highs, "milp", stopped)
    assert DOUBT in doubt_about(settled(fa.load(TEAMS)))


def school(seed, people=120, items=20, goals=()):
    dice, offered = random.Random(seed), [f"i{number:03}" for number in range(items)]
    return {
        "items": {item: {"seats": 10, "minimum": 8, "optional": True} for item in offered},
        "agents": {f"a{number:04}": dice.sample(offered, 4) for number in range(people)},
        "goals": list(goals),
    }


def as_first_published(market):
    """The closing of version 0.2: HiGHS's own answer to the whole programme, measure by measure."""
    programme, held = programme_of(market), highs.Constraints()
    upper = programme.upper

    def least(cost, upper):
        rows = highs.stacked(programme.rows, held.arrays(len(upper)))
        whole, options = programme.cost(programme.is_open), {"mip_rel_gap": 0}
        return highs.milp(
            cost, constraints=rows, bounds=(0, upper), integrality=whole, options=options
        )

    for name in dict.fromkeys(("placed", *market.rules.goals, "total-rank")):
        if name != "worst-rank":
            found = least(cost := programme.measure(name), upper)
            held.add({at: one for at, one in enumerate(cost) if one}, most=round(found.cost))
            continue
        for worst in range(programme.rank.max() - 1, 0, -1):
            if (cut := least(0 * upper, programme.upper_within(worst))).status == "infeasible":
                break
            found, upper = cut, programme.upper_within(worst)
    return tuple((found.x[programme.is_open] < 0.5).nonzero()[0].tolist())


@pytest.mark.slow
@pytest.mark.parametrize(
    "goals", [(), ("worst-rank",), ("total-rank", "first-choices"), ("total-rank", "worst-rank")]
)
@pytest.mark.parametrize("seed", range(3))
def test_among_equally_good_sets_the_published_one_is_picked(seed, goals):
    market = fa.load(school(seed, goals=goals))
    assert settled(market).closed == as_first_published(market)


def test_the_search_says_what_it_is_doing():
    heard = []
    with progress.listening(lambda task, done: heard.append((task, done))):
        settled(fa.load(TEAMS))
    tasks, shares = zip(*heard, strict=True)
    assert list(shares) == sorted(shares) and 0 < shares[0] < shares[-1] < 1
    assert [task.removeprefix("Closing optional items: ") for task in dict.fromkeys(tasks)] == [
        "placing the most",
        "total rank",
        "picking among the best",
    ]


@pytest.mark.slow
@needs_data
def test_the_order_of_a_file_changes_no_closing():
    instance = json.loads((DATA / "sdu-2016.json").read_text())
    backwards = {key: dict(reversed(instance[key].items())) for key in ("items", "agents")}
    first, second = (settled(fa.load(one)).closed for one in (instance, instance | backwards))
    assert first and first == second
