"""`refill` makes the moves that its definition gives, and keeps its promises."""

import json
import random

import pytest
from change_support import crowded, drawn_in_order
from hypothesis import given
from hypothesis import strategies as st
from reference.refills import RefillReference
from rule_strategies import rule_instances, tiered_instances
from support import ROOT, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.errors import InputWarning
from fairassign_cli.views.showing import show

STORED = ROOT / "tests" / "stored"


def check_refill(instance, market, receipt, left):
    found = fa.refill(market, receipt, left).to_dict()
    reference = RefillReference(instance, receipt)
    drawn, now = receipt["assignment"], found["assignment"]
    staying = [agent for agent in drawn if agent not in left]

    # The promises, whatever the moves were.
    counts = reference.counts(now)
    assert all(counts[name] <= limit[2] for name, limit in reference.limits.items())
    assert all(now[agent] is None for agent in left)
    assert all(reference.level(a, now[a]) <= reference.level(a, drawn[a]) for a in staying)
    end = RefillReference(instance, receipt | {"assignment": now})
    wanted = [(a, item) for a in staying for item in end.items if end.wants(a, item)]
    assert not (left and any(end.may_move(*pair) for pair in wanted))
    before = fa.refill(market, receipt, left[:-1]).to_dict()["moves"]
    assert found["moves"][: len(before)] == before

    for agent in left:
        reference.leave(agent)
    assert (found["left"], found["moves"], now) == (left, reference.moves, reference.assignment)
    open_items = [item for item in reference.items if item not in reference.closed]
    assert found["waiting"] == {item: [] for item in open_items} | reference.waiting()
    short = {one.get("item") or one["pool"]: one["people"] for one in found["below_minimum"]}
    assert short == {name: counts[name] for name in reference.below_minimum()}
    return found


@pytest.mark.slow
@given(rule_instances() | tiered_instances(), st.sampled_from(["ce", "ute", "rsd"]), st.data())
def test_small_markets_follow_the_definition(instance, algorithm, data):
    market = fa.load(instance)
    receipt = fa.draw(market, fa.solve(market, algorithm), "1").to_dict()
    left = data.draw(st.permutations(market.agents))[: data.draw(st.integers(0, 3))]
    check_refill(instance, market, receipt, left)


@pytest.mark.slow
@pytest.mark.parametrize("rules", ["forcing", "tiers"])
def test_crowded_markets_follow_the_definition(rules):
    moves = 0
    for seed in range(20):
        instance = crowded(rng := random.Random(seed), rules)
        try:
            market = fa.load(instance)
            receipt = fa.draw(market, fa.solve(market, "ps"), "1").to_dict()
        except fa.InputError:  # the minimums cannot be met
            continue
        moves += len(check_refill(instance, market, receipt, rng.sample(market.agents, 9))["moves"])
    assert moves > 60


def moves_after(instance, *left):
    _, market, receipt = drawn_in_order(instance)
    return [tuple(move.values()) for move in fa.refill(market, receipt, left).to_dict()["moves"]]


def test_a_freed_seat_opens_the_other_items_of_its_pool():
    pools = {"room": {"items": ["a", "b"], "seats": 1}}
    instance = {"items": ["a", "b"], "pools": pools, "agents": {"ana": ["a"], "ben": ["b"]}}
    assert moves_after(instance, "ana") == [("ben", None, "b")]


def test_in_a_full_pool_only_its_own_people_move():
    agents = {"ana": ["a"], "eli": ["a", "b"], "ben": ["c"], "cho": ["a"]}
    instance = {
        "items": ["a", "b", "c"],
        "pools": {"room": {"items": ["a", "b", "c"], "seats": 2}},
        "agents": agents,
    }
    assert moves_after(instance, "ana") == [("eli", "b", "a"), ("ben", None, "c")]
    # ben, now before eli, takes the pool's last seat; cho is before her too, but is outside.
    instance["agents"] = {
        "ana": ["a"],
        "ben": ["c"],
        "cho": ["a"],
        "eli": {"preferences": ["a"], "holds": "b"},
    }
    assert moves_after(instance, "ana") == [("ben", None, "c"), ("eli", "b", "a")]


def test_nobody_leaves_an_item_at_its_minimum():
    agents = {"ana": ["a"], "ben": ["a", "b"], "cho": ["a"]}
    instance = {"items": {"a": 1, "b": {"seats": 1, "minimum": 1}}, "agents": agents}
    assert moves_after(instance, "ana") == [("cho", None, "a")]
    with pytest.warns(InputWarning, match="b has 0, below its minimum of 1"):
        assert moves_after(instance, "ben") == []


def test_it_is_told_when_the_order_overrides_the_tiers_of_a_pool():
    pools = {"room": {"items": ["a", "b"], "seats": 1, "prefers": ["ana", "cho"]}}
    agents = {"ana": ["a"], "ben": ["a"], "cho": ["b"]}
    with pytest.warns(InputWarning, match="cho still waits for b, .* room .* than ben"):
        moves = moves_after({"items": ["a", "b"], "pools": pools, "agents": agents}, "ana")
    assert moves == [("ben", None, "a")]


CHAIN = {
    "items": ["north", "south"],
    "agents": {
        "Ruiz, Zoé": ["north"],
        "007": ["north", "south"],
        "=cho": ["south"],
        "dev": ["south"],
    },
}


@pytest.fixture
def files(tmp_path):
    instance, _, receipt = drawn_in_order(CHAIN)
    return saved(tmp_path, instance), saved(tmp_path, receipt.to_dict(), "receipt.json")


def test_the_command_tells_the_chain(files):
    done = run("refill", *files, "--left", "dev", "--left", "ruiz, zoé", "--left", "dev")
    assert (
        "dev leaves the waiting lists. Nobody moves.\nRuiz, Zoé leaves north.\n"
        "- 007 moves from south to north.\n- =cho had no seat, and gets south.\n"
    ) in done.stdout
    assert "named more than once" in done.stderr
    same = fa.refill(fa.load(files[0]), files[1], "007").to_dict()
    assert run_json("refill", *files, "--left", "007") == same


def test_the_moves_as_a_list(files):
    done = run("refill", *files, "--left", "007", "--by", "moves", "-f", "csv")
    assert done.stdout == "agent,from,to,status\n007,south,,left\n'=cho,,south,moved\n"


def test_the_command_refuses_what_it_cannot_rest_on(files, tmp_path):
    assert "did you mean 'dev'?" in run("refill", *files, "--left", "deb", code=2).stderr
    assert "either" in run("refill", *files, "--left", "dev", "--left-file", "x", code=2).stderr
    with pytest.raises(fa.InputError, match="seed is '1'"):
        fa.refill(fa.load(files[0]), files[1], seed="2")
    receipt = json.loads(files[1].read_text())
    receipt["order"].reverse()
    forged, output = saved(tmp_path, receipt, "forged.json"), tmp_path / "out.csv"
    done = run("refill", files[0], forged, "--left", "dev", "-o", output, code=1)
    assert "does not verify" in done.stderr and not output.exists()
    old = STORED / "admissions.yaml", STORED / "admissions.rounding.json"
    assert "version 1 has no order" in run("refill", *old, "--left", "ana", code=2).stderr
    with pytest.raises(fa.InputError, match="order of leaving"):
        fa.refill(fa.load(files[0]), files[1], {"dev", "007"})


@pytest.mark.parametrize("name", ["r.json", "r.csv", "r.xlsx"])
def test_a_refill_reads_back(files, tmp_path, name):
    result, refill = tmp_path / name, fa.refill(fa.load(files[0]), files[1], "Ruiz, Zoé")
    show(refill._view, result.suffix[1:], str(result))
    expected = {"Ruiz, Zoé": None, "007": "north", "=cho": "south", "dev": None}
    assert fa.draw(fa.load(files[0]), result, "any").to_dict()["assignment"] == expected
    answers = 'name,choice 1\n"Ruiz, Zoé",north\n007,north\n=cho,north\neli,south\n'
    seats = saved(tmp_path, "item,seats\nnorth,2\nsouth,1\n", "seats.csv")
    arguments = saved(tmp_path, answers, "late.csv"), "--items", seats, "--holds-from", result
    done = run("import", *arguments, "-f", "json")
    agents = json.loads(done.stdout)["agents"].items()
    holds = {agent: one["holds"] for agent, one in agents if "holds" in one}
    assert holds == {"007": "north", "=cho": "south"} and "had left" in done.stderr


def test_a_seat_that_must_stay_free_is_explained_and_a_number_needs_no_zeros():
    items = {"x": 1, "y": {"seats": 1, "minimum": 1}}
    market = fa.load({"items": items, "agents": {"01": ["x"], "02": ["x", "y"], "15": []}})
    refilled = fa.refill(market, fa.draw(market, fa.solve(market), "s"), ["1"])
    assert refilled.to_dict()["left"] == ["01"]
    assert "Seats stay free in x while people wait" in " ".join(str(refilled).split())
