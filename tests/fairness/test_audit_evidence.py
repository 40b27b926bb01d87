"""What the audit tells people: the rule that is broken, the gap, and the envy that it excuses."""

import csv
import io
import json
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from audit_support import RIVALS, as_lottery, audited, holds_in, mixed
from support import DATA, needs_data, run, run_json, saved

import fairassign_cli as fa
from fairassign_cli import progress
from fairassign_cli.fairness.goals import WrongHint, proved_stages
from fairassign_cli.study.generating import Recipe, synthetic_instance

TWO = {"items": ["a", "b"], "agents": {"ana": ["a", "b"], "ben": ["a"]}}
ANA_FIRST = {"priority": {"rankings": [{"order": ["ana", "ben"]}]}}
HOLDER = {"agents": {"ana": ["a", "b"], "ben": {"preferences": [], "holds": "a"}}}
DISTRICT = {
    "items": {"north": {"seats": 1, "prefers": ["ben"]}, "south": 1},
    "agents": {"ana": ["north", "south"], "ben": ["north", "south"]},
} | ANA_FIRST


@pytest.mark.parametrize(
    ("rules", "outcome", "text"),
    [
        (
            {"pools": {"Room": {"items": ["a", "b"], "seats": 1}}},
            {"ana": "b", "ben": "a"},
            "The pool Room has 1 seat, but gives out 2.",
        ),
        (
            {"items": {"a": 1, "b": {"seats": 1, "minimum": 1}}},
            {"ana": "a"},
            "b has a `minimum` of 1, but takes 0.",
        ),
        (
            {"agents": {"ana": {"preferences": ["a"], "barred": ["b"]}}},
            {"ana": "b"},
            "ana is `barred` from b, but gets it with probability 1.",
        ),
        (
            {"items": {"a": 1, "b": {"seats": 1, "only": ["senior"]}}},
            {"ana": "b"},
            "b is `only` for groups that ana is not in, but ana gets it with probability 1.",
        ),
        (HOLDER, {"ana": "a"}, "ben `holds` a, but is unassigned with probability 1."),
        (HOLDER, {"ben": "b"}, "ben `holds` a, but gets b, which is worse, with probability 1."),
        (
            {"goals": ["placed"]},
            {"ana": "a", "ben": "b"},
            "ben did not list b, but gets it with probability 1.",
        ),
        (
            {"goals": ["total-rank"]},
            {"ana": "a"},
            "The goal `placed` is missed: 1 is placed, and 2 can be.",
        ),
        (
            {"goals": ["placed"], "unlisted": "last"},
            {"ana": "a", "ben": "b"},
            "The goal `placed` is missed: 1 gets an item of their own list, and 2 can.",
        ),
    ],
)
def test_evidence_names_the_rule(rules, outcome, text):
    assert audited(TWO | rules, outcome)["feasibility"]["witnesses"][0]["text"] == text


def test_closing_an_item_does_not_pass_a_goal():
    optional = {"seats": 2, "minimum": 2, "optional": True}
    instance = {"items": {"a": 1, "b": optional}, "agents": {name: ["a", "b"] for name in "xyz"}}
    entry = audited(instance, {"x": "a"})
    assert entry["feasible"] and entry["closed"] == ["b"]
    assert "not among the best" in entry["notes"][0]
    [missed] = audited(instance | {"goals": ["placed"]}, {"x": "a"})["feasibility"]["witnesses"]
    assert missed["text"].endswith("and 3 can be with another set of optional items closed.")


def test_a_tolerance_for_each_agent_does_not_add_up_to_a_person():
    agents = {f"s{n}": [f"i{n}", f"j{n}"] for n in range(200)}
    items = [item for hers in agents.values() for item in hers]
    odds = {agent: dict.fromkeys(hers, 0.5) for agent, hers in agents.items()} | {"s0": {}}
    instance = {"items": items, "agents": agents, "goals": ["placed"]}
    [missed] = audited(instance, odds, tolerance=0.01)["feasibility"]["witnesses"]
    assert "199 are placed, and 200 can be" in missed["text"]


@pytest.mark.parametrize(
    ("goal", "hint"), [("placed", [0, 2]), ("total-rank", [1, 0]), ("worst-rank", [1, 0])]
)
def test_a_hint_that_is_not_best_is_not_believed(goal, hint):
    agents = {"ana": ["a", "b"], "ben": ["b", "a"]}
    market = fa.load({"items": ["a", "b"], "agents": agents, "goals": [goal]})
    assert list(proved_stages(market, np.array([0, 1])))
    with pytest.raises(WrongHint, match=goal):
        list(proved_stages(market, np.array(hint)))


def test_rules_that_cannot_be_met_are_bad_input(tmp_path):
    instance = saved(tmp_path, TWO | {"items": {"a": 1, "b": {"seats": 2, "minimum": 2}}})
    outcome = saved(tmp_path, {"assignment": {"ana": "b"}}, "outcome.json")
    assert "cannot be met" in run("audit", instance, "--assignment", outcome, code=2).stderr


@pytest.mark.parametrize(
    ("rules", "key"),
    [
        ({"goals": ["placed"]}, "goals"),
        (HOLDER, "holds"),
        ({"items": {"a": 1, "b": {"seats": 1, "minimum": 1}}}, "minimum"),
        ({"items": {"a": {"seats": 1, "prefers": ["ben"]}, "b": 1}}, "prefers"),
    ],
)
def test_excused_envy_is_listed_apart_with_its_rule(rules, key):
    found = audited(TWO | ANA_FIRST | rules, {"ana": "b", "ben": "a"})["properties"]
    for name in ("sef", "lef", "1-lef"):
        assert (found[name]["verdict"], found[name]["excused"]) == ("pass", 1)
        [pair] = found[name]["excused_witnesses"]
        assert (pair["agent"], pair["envies"], pair["excused_by"]) == ("ana", "ben", key)


def test_excused_envy_in_the_table_and_in_csv(tmp_path):
    instance = saved(tmp_path, TWO | ANA_FIRST | {"goals": ["placed"]})
    shown = run("audit", instance).stdout
    assert "Excused" in shown and "sef excuses 1 pair" in shown
    rows = csv.DictReader(io.StringIO(run("audit", instance, "-f", "csv").stdout))
    assert {row["property"]: row["excused"] for row in rows if row["excused"]}["sef"] == "1"
    assert run("audit", saved(tmp_path, TWO), "-f", "csv").stdout.splitlines()[0].endswith("detail")


def test_a_districts_own_result(tmp_path):
    instance = saved(tmp_path, DISTRICT)
    placed = saved(tmp_path, "agent,item\nana,north\nben,south\n", "placed.csv")
    [entry] = run_json("audit", instance, "--assignment", placed, code=1)["results"]
    assert entry["required"] == ["stable"] and holds_in(entry)["ex-post"]
    [block] = entry["properties"]["stable"]["witnesses"]
    assert (block["agent"], block["item"], block["other"]) == ("ben", "north", "ana")
    odds = {name: {"north": "1/2", "south": "1/2"} for name in ("ana", "ben")}
    assert audited(DISTRICT, odds)["required"] == ["stable", "sef"]
    assert audited(DISTRICT, odds, require="all")["required"][0] == "stable"


def test_stable_is_refused_without_tiers():
    assert "stable" not in audited(RIVALS, mixed(0), require="all")["properties"]
    for require in ("stable", "all,stable"):
        with pytest.raises(fa.InputError, match=r"stable applies only .* `prefers`"):
            audited(RIVALS, mixed(0), require=require)


@pytest.mark.slow
def test_a_new_property_needs_one_check_and_one_row(tmp_path):
    toy = """
import numpy as np
from fairassign_cli.fairness.properties import PROPERTIES, Property
from fairassign_cli.fairness.verdict import Fact, verdict_from

def check_hope(case, budget):
    hopeless = np.flatnonzero(case.unassigned == case.unit).tolist()
    facts = [Fact("hopeless", "{agent} has no chance.", {"agent": one}) for one in hopeless]
    return verdict_from(len(hopeless), "agent", facts)

PROPERTIES["hope"] = Property("hope", "some hope", "Everyone has a chance.", check_hope)
"""
    saved(tmp_path, toy, "toy.py")
    instance = saved(tmp_path, TWO | ANA_FIRST)

    def with_toy(*arguments, code=0):
        script = "import toy; from fairassign_cli.commands.app import main; main()"
        command = [sys.executable, "-c", script, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr

    assert "- ben has no chance." in with_toy("audit", instance, "--require", "hope", code=1)
    columns = json.loads(with_toy("compare", instance, "-f", "json"))["columns"]
    verdicts = {column["name"]: column["properties"]["hope"] for column in columns}
    assert verdicts == {"ce": "fail", "ute": "fail", "rsd": "fail", "ps": "pass"}
    with_toy("report", instance, "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Everyone has a chance." in page and "ben has no chance." in page
    with_goal = saved(tmp_path, TWO | {"goals": ["placed"]})
    refusal = with_toy("audit", with_goal, "--require", "hope", code=2)
    assert "hope does not support an instance with `goals`" in refusal


def test_a_message_shows_a_gap_that_its_numbers_hide():
    agents = [f"s{n}" for n in range(9_001)]
    instance = {"items": {"a": 9_000}, "agents": {agent: ["a"] for agent in agents}}
    odds = {agent: {"a": 1.0} for agent in agents} | {"s0": {"a": 3e-9}}
    [witness] = audited(instance, odds)["feasibility"]["witnesses"]
    assert witness["text"] == "a has 9,000 seats, but gives out 9000, which is 3e-09 too much."

    slip = Fraction(1, 10**30)
    nearly = mixed(Fraction(1, 2) + slip)
    terms = [(nearly["ana"][x], {"ana": x, "ben": y}) for x, y in ("ab", "ba")]
    market = fa.load(RIVALS | {"priority": "uniform"})
    [witness] = fa.audit(market, as_lottery(terms)).to_dict()["properties"]["lef"]["witnesses"]
    assert witness["text"].endswith("1/2, which is 1e-30 less.")


@pytest.mark.slow
@pytest.mark.parametrize(("share", "agents"), [(0.9, 10_000), (0.1, 30_000)])
def test_sums_do_not_drift(share, agents):
    """Adding 0.9 or 0.1 that often, one by one, is off by over 1e-10, in opposite directions."""
    names, seats = [f"s{n}" for n in range(agents)], round(share * agents)
    items = {"a": {"seats": seats, "minimum": seats}}
    market = fa.load({"items": items, "agents": {name: ["a"] for name in names}})
    for slip, is_feasible in ((0, True), (1e-10, False), (-1e-10, False)):
        odds = {name: {"a": share} for name in names} | {"s0": {"a": share + slip}}
        found = fa.audit(
            market,
            {"algorithm": "ps", "assignment": odds},
            require="none",
            tolerance=1e-15,
            work_limit=1,
        )
        assert found.ok == is_feasible


@pytest.mark.parametrize("ties", [0, 0.3])
def test_an_algorithms_own_lottery_is_checked_whatever_its_size(monkeypatch, ties):
    recipe = Recipe(agents=150, items=40, list_length=40, priority="uniform", ties=ties)
    market = fa.load(synthetic_instance(recipe))
    odds = fa.solve(market, "rsd", samples=60)
    monkeypatch.setattr("fairassign_cli.fairness.properties.DEFAULT_WORK_LIMIT", 2)
    monkeypatch.setattr("fairassign_cli.fairness.turns._CELLS", 300)  # one term to a batch
    tasks = []
    token = progress.listener.set(lambda task, _: tasks.append(task))
    entry = fa.audit(market, odds).to_dict()
    progress.listener.reset(token)
    assert entry["ok"] and holds_in(entry)["oe"] is False
    assert tasks.count("Checking the turns") >= 60
    assert holds_in(fa.audit(market, odds, work_limit=2).to_dict())["ex-post"] is None


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("file", ["glasgow/2013", "wpi-2017/ties"])
@pytest.mark.parametrize("goal", ["placed", "worst-rank", "total-rank", "first-choices"])
def test_real_markets_pass_the_guarantees_under_each_goal(file, goal):
    instance = json.loads((DATA / f"{file}.json").read_text())
    market = fa.load(instance | {"goals": [goal]})
    for algorithm in ("ce", "rsd"):
        assert fa.audit(market, fa.solve(market, algorithm, samples=10))
    without = fa.solve(fa.load(instance), "ps").to_dict()
    [missed] = fa.audit(market, without).to_dict()["feasibility"]["witnesses"]
    assert missed["best"] == len(instance["agents"]) > missed["value"]
