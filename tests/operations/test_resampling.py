"""Odds that depend on the seed of a sample are counted, and warned of."""

import pytest
from support import INSTANCES, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.study.generating import Recipe, synthetic_instance

WARNING = "with the sample's seed"


def rows(instance, algorithm, seed):
    scores = instance["priority"]["scores"] | {"seed": seed}
    market = fa.load(instance | {"priority": {"scores": scores}})
    return fa.solve(market, algorithm).to_dict()["assignment"].values()


def has_moved(first, second):
    gaps = [first.get(item, 0) - second.get(item, 0) for item in first | second]
    return max(map(abs, [*gaps, sum(gaps)])) > 0.1 + 1e-9


def test_compare_counts_those_who_move(tmp_path):
    recipe = Recipe(agents=25, items=5, priority="scores", group_share=0.5, samples=10, seed=4)
    instance = synthetic_instance(recipe)
    options = ("--no-goals", "--work-limit", 1, "-a", "ce,ute,rsd,naive")
    *sampling, naive = run_json("compare", saved(tmp_path, instance), *options)["columns"]
    for column in sampling:
        both = (rows(instance, column["name"], seed) for seed in (4, 5))
        assert column["moved"] == sum(map(has_moved, *both)) > 0
    assert "moved" not in naive


def test_nothing_is_counted_without_a_sample():
    assert "seed" not in run("compare", INSTANCES / "admissions.yaml", "--no-goals").stdout


def contest(seats=1, gap=1, group="late"):
    bias = {"bias": "additive", "distribution": "uniform", "low": -3, "high": 0}
    model = {"noise": {"distribution": "uniform", "low": -1, "high": 1}, "groups": {"late": bias}}
    agents = {
        "ana": {"preferences": ["a"], "score": gap, "groups": [group]},
        "ben": {"preferences": ["a"], "score": 0, "groups": ["late"]},
    }
    return {"items": {"a": seats}, "agents": agents, "priority": {"scores": model}}


@pytest.mark.parametrize(
    ("instance", "algorithm", "warns"),
    [
        (contest(group="early"), "ce", True),
        (contest(group="early"), "ute", False),
        (contest(), "ce", False),  # biased alike
        (contest(group="early", gap=9), "ce", False),  # no sample can swap them
        (contest(group="early", seats=2), "ce", False),  # there is no cut-off
    ],
)
def test_solve_warns_where_the_seed_can_decide(instance, algorithm, warns, tmp_path):
    assert (WARNING in run("solve", saved(tmp_path, instance), "-a", algorithm).stderr) == warns


def test_an_estimate_of_0_is_not_shown_as_certain(tmp_path):
    agents = {f"s{n}": {"preferences": ["a"], "groups": [f"g{n}"] * (n < 2)} for n in range(30)}
    path = saved(tmp_path, {"items": ["a"], "agents": agents})
    shown = run("compare", path, "-a", "rsd", "--samples", 1, "--no-goals").stdout
    cells = {cell for line in shown.splitlines() if line.startswith("rsd") for cell in line.split()}
    assert {"~0%", "~100%"} <= cells and not {"0%", "100%"} & cells
