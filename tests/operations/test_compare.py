"""The figures of `compare`, against the definitions."""

from fractions import Fraction
from functools import partial

import pytest
from reference import GUARANTEES, Reference, fractions
from reference.rules import RuleReference
from support import INSTANCES, cases, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli.operations import comparing
from fairassign_cli.operations.auditing import Standards
from fairassign_cli.operations.comparing import compare, compare_goals
from fairassign_cli.study.generating import Recipe, synthetic_instance
from fairassign_cli.views.comparisons import ComparisonView


def columns_of(instance):
    market = fa.load(instance)
    view = ComparisonView(market, compare(market, list(GUARANTEES), None, Standards()))
    return {column["name"]: column for column in view.document()["columns"]}


@pytest.mark.slow
def test_two_processes_compare_as_one_does(monkeypatch):
    instance = synthetic_instance(Recipe(agents=40, priority="scores", group_share=0.3, samples=50))
    monkeypatch.setattr(comparing, "MOST_AGENTS_IN_FULL", 0)
    found = []
    for cores in (1, 2):
        monkeypatch.setattr(comparing, "cores", partial(int, cores))
        found.append(columns_of(instance))
    assert found[0] == found[1]


def test_algorithms_that_share_a_run_have_the_columns_that_they_would_alone():
    recipe = Recipe(agents=12, priority="scores", group_share=0.3, samples=20)
    market, names = fa.load(synthetic_instance(recipe)), ["random-naive", "ps", "rsd"]
    together = compare(market, names, None, Standards())
    for name, column in zip(names, together, strict=True):
        alone = fa.audit(market, fa.solve(market, name)).to_dict()
        assert column.name == column.odds.origin.algorithm == column.audit.origin.algorithm == name
        assert list(column.audit.required) == alone["required"]
    assert together[0].audit.required != together[2].audit.required


def check_figures(stated, class_totals, members):
    rows = [class_totals[agent] for agent in members]
    placed = sum(map(sum, rows))
    ranks = sum(rank * share for row in rows for rank, share in enumerate(row, 1))
    expected = {
        "agents": len(rows),
        "first_choice": sum(sum(row[:1]) for row in rows) / len(rows),
        "top_three": sum(sum(row[:3]) for row in rows) / len(rows),
        "unassigned": 1 - placed / len(rows),
        "mean_rank": ranks / placed if placed else None,
    }
    assert {key: stated[key] for key in expected} == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("solve"), ids=lambda case: case["name"])
def test_verdicts_and_figures_of_the_known_answers(case):
    reference, columns = Reference(case["instance"]), columns_of(case["instance"])
    for name, expected in case["expected"].items():
        holds = {one: verdict == "pass" for one, verdict in columns[name]["properties"].items()}
        assert holds == expected["holds"]
        assert columns[name]["envy_pairs"] == expected["envy_pairs"]
        totals = reference.class_totals(fractions(expected["assignment"]))
        check_figures(columns[name], totals, reference.agents)


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("ties"), ids=lambda case: case["name"])
def test_figures_by_group_with_ties(case):
    agents = list(case["instance"]["agents"])
    groups = {"odd": agents[1::2], "second": agents[1:2]}
    grouped = {
        agent: {"preferences": hers, "groups": [name for name in groups if agent in groups[name]]}
        for agent, hers in case["instance"]["agents"].items()
    }
    columns = columns_of(case["instance"] | {"agents": grouped})
    for name, rows in case["class_totals"].items():
        totals = {agent: list(map(Fraction, row)) for agent, row in rows.items()}
        check_figures(columns[name]["ungrouped"], totals, agents[::2])
        for group, members in groups.items():
            check_figures(columns[name]["groups"][group], totals, members)


def test_the_baselines_appear_where_there_are_scores():
    def names(file):
        return [column["name"] for column in run_json("compare", INSTANCES / file)["columns"]]

    assert names("admissions.yaml") == list(GUARANTEES)
    assert names("biased-scores.yaml")[4:] == ["naive", "random-naive", "rooney", "random-rooney"]


def test_the_present_outcome_is_a_column(tmp_path):
    outcome = saved(tmp_path, "agent,item\nana,south\nben,north\nfay,north\ncho,east\n", "now.csv")
    found = run_json("compare", INSTANCES / "admissions.yaml", "-a", "ce", "--assignment", outcome)
    current = found["columns"][1]
    assert (current["name"], current["properties"]["oe"]) == ("current", "fail")
    assert (current["first_choice"], current["mean_rank"]) == (0, 2)
    assert current["unassigned"] == pytest.approx(1 / 3)


def test_an_infeasible_outcome_is_called_so(tmp_path):
    outcome = saved(tmp_path, "agent,item\nana,south\nben,south\n", "now.csv")
    shown = run("compare", INSTANCES / "admissions.yaml", "--assignment", outcome).stdout
    assert "current is infeasible" in shown


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::fairassign_cli.errors.InputWarning")
@pytest.mark.parametrize("case", cases("rules")[::4])
def test_each_goal_reaches_the_best_of_all_assignments(case):
    instance = case["instance"]
    market = fa.load(instance)
    view = ComparisonView(market, [], compare_goals(market, ["ps"], None))
    rows = {tuple(row["goals"]): row for row in view.document()["goals"]}
    assert {(), market.rules.goals} <= set(rows)
    for goal in ("worst-rank", "total-rank", "first-choices"):
        reference, row = RuleReference(instance | {"goals": [goal]}), rows[goal,]
        best = reference.measures(reference.permitted[0])
        unassigned = len(reference.agents) - row["placed"]
        assert (unassigned, unassigned + row["off_list"]) == pytest.approx(best["placed"])
        assert row[goal.replace("-", "_")] == pytest.approx(abs(best[goal]))


def test_what_placing_everyone_costs(tmp_path):
    instance = {
        "items": ["north", "south"],
        "agents": {"ana": ["north", "south"], "ben": ["north"]},
        "priority": {"rankings": [{"order": ["ana", "ben"]}]},
    }
    without, placed, *_ = run_json("compare", saved(tmp_path, instance))["goals"]
    keys = ("goals", "placed", "first_choices", "worst_rank", "total_rank", "excused")
    assert [without[key] for key in keys] == [[], 1, 1, 1, 1, 0]
    assert [placed[key] for key in keys] == [["placed"], 2, 1, 2, 3, 1]  # ana envies ben


def test_pools_minimums_closings_and_a_last_class():
    column = columns_of(
        {
            "items": {
                "a": 2,
                "b": 2,
                "c": {"seats": 3, "minimum": 2},
                "d": {"seats": 9, "minimum": 5, "optional": True},
            },
            "pools": {"p": {"items": ["a", "b"], "seats": 3}},
            "agents": {name: ["a", "b"] for name in "wxyz"},
            "unlisted": "last",
        }
    )["ps"]
    assert (column["pools"], column["closed"], column["at_minimum"]) == ({"p": 2}, ["d"], ["c"])
    figures = [column[key] for key in ("top_three", "off_list", "unassigned", "mean_rank")]
    assert figures == pytest.approx([0.5, 0.5, 0, 1])


def test_items_that_prefer_get_stability_and_no_goals(tmp_path):
    items = {"a": {"seats": 1, "prefers": ["ben"]}}
    path = saved(tmp_path, {"items": items, "agents": {"ana": ["a"], "ben": ["a"]}})
    found = run_json("compare", path)
    assert {column["properties"]["stable"] for column in found["columns"]} == {"pass"}
    assert "goals" not in found and "goal" not in run("compare", path).stdout
    assert "stable" in run("compare", path, "-f", "csv").stdout.splitlines()[0]
    assert "--goals cannot be used with `prefers`" in run("compare", path, "--goals", code=2).stderr


def test_a_large_market_tries_goals_only_when_asked():
    market = fa.load({"items": ["a"], "agents": {f"s{n}": ["a"] for n in range(1001)}})
    assert [len(compare_goals(market, [], wanted).rows) for wanted in (None, True)] == [0, 5]


@pytest.mark.slow
def test_the_tables_fit_80_columns():
    for name in ("projects.yaml", "biased-scores.yaml"):
        assert max(map(len, run("compare", INSTANCES / name).stdout.splitlines())) <= 80


def test_numbered_pools_are_listed_by_their_numbers(tmp_path):
    pools = {"Lab 10": "x", "Lab 9": "y", "Lab 1": "z"}
    instance = {
        "items": dict.fromkeys("xyz", 1),
        "agents": {"ana": ["x", "y", "z"]},
        "pools": {name: {"items": [item], "seats": 1} for name, item in pools.items()},
    }
    lines = run("compare", saved(tmp_path, instance)).stdout.splitlines()
    assert [line.split()[1] for line in lines if line.startswith("Lab")] == ["1", "9", "10"]
