"""What `explain` says is true of the run, by the definitions."""

import json
import re
from itertools import accumulate
from math import ceil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES, Reference, fractions
from strategies import instances
from support import INSTANCES, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.operations.explaining import explain
from fairassign_cli.solvers.algorithms import ALGORITHMS, SolverOptions, solve
from fairassign_cli.views.explanations import ExplanationView
from fairassign_cli.views.showing import text_of

each_eating = pytest.mark.parametrize("algorithm", ["ce", "ute", "ps"])


def views(instance, algorithm, exact=False):
    market = fa.load(instance)
    solution = solve(market, algorithm, SolverOptions(exact))
    return {
        name: ExplanationView(market, explain(market, solution, agent))
        for agent, name in enumerate(market.agents)
    }


def explained(instance, algorithm, exact=False):
    return {name: view.document() for name, view in views(instance, algorithm, exact).items()}


def spread(chances):
    """The first places at which the running sum passes 0 and reaches each quarter."""
    sums = list(accumulate(chances))
    return [
        next(place for place, reached in enumerate(sums, 1) if reached and 4 * reached >= quarter)
        for quarter in range(5)
    ]


@pytest.mark.slow
@given(instances())
def test_rank_and_layer(instance):
    reference = Reference(instance)
    for agent, told in explained(instance, "ce").items():
        assert list(told["rank"].values()) == spread(reference.at_rank[agent])
        hers = next(index for index, layer in enumerate(reference.layers) if agent in layer)
        sizes = list(map(len, reference.layers))
        expected = {"number": hers + 1, "layers": len(sizes), "size": sizes[hers]}
        assert told["layer"] == expected | {"ahead": sum(sizes[:hers])}
        assert f"layer {hers + 1} of {len(sizes)}" in told["text"]


@pytest.mark.slow
@each_eating
@given(instances(ties=False), st.booleans())
def test_when_each_item_ran_out_relative_to_her_turn(algorithm, instance, exact):
    reference = Reference(instance)
    (odds, ran_out), phases = reference.eat(algorithm), reference.phases(algorithm)
    for agent, told in explained(instance, algorithm, exact).items():
        better = 0
        for entry in told["items"]:
            item = entry["item"]
            own, time = odds[agent].get(item, 0), ran_out.get(item, len(phases))
            passed = sum(
                one.get(agent, 0) * min(1, max(0, time - n)) for n, one in enumerate(phases)
            )
            assert entry["probability"] == (str(own) if exact else pytest.approx(own))
            assert entry["better"] == pytest.approx(better)
            if not reference.seats[item]:
                assert entry["cause"] == "no-seats"
            elif better + own == 1:
                assert entry["cause"] == ("lasted" if own else "not-needed")
            else:
                gone = "gone-meanwhile" if passed else "gone-before"
                assert entry["cause"] == ("ran-out" if own else gone)
                assert entry["available"] == pytest.approx(passed)
                assert entry["gone_at"] == (None if algorithm == "ps" else ceil(time))
            better += own


@pytest.mark.slow
@each_eating
@given(instances())
def test_with_ties_she_holds_just_what_she_ate_before_a_class_was_gone(algorithm, instance):
    for told in explained(instance, algorithm).values():
        for entry in told["items"]:
            tied = [one for one in told["items"] if one["choice"] == entry["choice"]]
            own = sum(one["probability"] for one in tied)
            assert own == pytest.approx(max(0, entry["available"] - entry["better"]), abs=1e-9)


@pytest.mark.slow
@given(instances(ties=False))
def test_in_how_many_orders_an_item_was_gone(instance):
    reference = Reference(instance)
    runs = [(order, weight, reference.pick(order)) for order, weight in reference.orders.items()]
    for agent, told in explained(instance, "rsd").items():
        assert list(told["turn"].values()) == spread(reference.at_rank[agent])
        for level, entry in enumerate(told["items"]):
            item, seats = entry["item"], reference.seats[entry["item"]]
            missed = sum(
                weight
                for order, weight, got in runs
                if [got[other] for other in order[: order.index(agent)]].count(item) == seats
                and reference.level(agent, got[agent]) >= level
            )
            assert 1 - entry["better"] - entry["available"] == pytest.approx(missed, abs=1e-9)
            if stated := re.search(r"gone before your turn in ([\d.]+)%", entry["text"]):
                assert float(stated[1]) == pytest.approx(100 * missed, abs=0.06)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_nobody_else_is_named(algorithm):
    everyone = views(INSTANCES / "biased-scores.yaml", algorithm)
    for agent, view in everyone.items():
        text = "".join(text_of(view, "table")) + json.dumps(view.document())
        assert set(re.findall(r"\w+", text)) & set(everyone) == {agent}


@pytest.mark.parametrize("algorithm", GUARANTEES)
def test_the_odds_are_those_of_solve(algorithm):
    market = fa.load(INSTANCES / "rooms.yaml")
    odds = fractions(fa.solve(market, algorithm, exact=True).to_dict()["assignment"])
    for agent, told in explained(INSTANCES / "rooms.yaml", algorithm, exact=True).items():
        held = {one["item"]: one["probability"] for one in told["items"]}
        assert held == {item: str(odds[agent].get(item, 0)) for item in held}
        assert told["unassigned"] == str(1 - sum(odds[agent].values()))


def test_the_command_finds_a_name_or_suggests_one():
    assert run_json("explain", INSTANCES / "admissions.yaml", " Dev")["agent"] == "dev"
    assert "'dev'" in run("explain", INSTANCES / "admissions.yaml", "deev", code=2).stderr


def test_published_odds_are_explained_by_their_own_rule_and_sample(tmp_path):
    instance, options = INSTANCES / "biased-scores.yaml", ["-a", "rsd", "--samples", 7]
    odds = run_json("solve", instance, *options)
    told = run_json("explain", instance, "fen", "--assignment", saved(tmp_path, odds))
    assert told == run_json("explain", instance, "fen", *options)
    forged = saved(tmp_path, odds | {"algorithm": "ce"})
    assert "only odds" in run("explain", instance, "fen", "--assignment", forged, code=2).stderr
