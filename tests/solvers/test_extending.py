"""A new eating algorithm is one function and one row, and no other code needs to know of it."""

import ast
import json
from fractions import Fraction

import numpy as np
import pytest
import support
from support import ROOT, saved

from fairassign_cli.solvers.algorithms import ALGORITHMS, Algorithm
from fairassign_cli.solvers.eating.schedule import Schedule
from fairassign_cli.solvers.eating.variants import layers_of

PACKAGE = ROOT / "fairassign_cli"


def leaders_first(market, exact):
    """The toy's file: the first layer eats, and then everyone else together."""
    return Schedule.in_turns(np.minimum(layers_of(market), 1), exact)


TOY = Algorithm(
    "toy",
    "Leaders First",
    turns="The leaders go first, and then everyone else at once.",
    guarantees=("oe", "sef"),
    schedule=leaders_first,
    phase_name="wave",
)
INSTANCE = {
    "items": {"x": 1, "y": 1},
    "agents": {name: ["x", "y"] for name in ("ana", "ben", "cho")},
    "priority": {"rankings": [{"order": ["ana", "ben", "cho"]}]},
}
# By hand. CE, UTE and RSD would give y to ben, and PS would share both items.
ODDS = {"ana": {"x": 1}, "ben": {"y": 0.5}, "cho": {"y": 0.5}}


@pytest.fixture
def run(monkeypatch, tmp_path):
    """A command on instance.json, in this process, since no other has the toy's row."""

    def command(name, *arguments, code=0):
        done = support.run(name, "instance.json", *arguments, code=code)
        return " ".join((done.stderr if code == 2 else done.stdout).split())

    monkeypatch.setitem(ALGORITHMS, TOY.name, TOY)
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, INSTANCE)
    return command


def test_it_solves(run):
    assert json.loads(run("solve", "--algo", "toy", "-f", "json"))["assignment"] == ODDS
    assert run("solve", "--algo", "toy", "--exact").startswith("Leaders First (toy)")


def test_explain_tells_its_own_story(run):
    told = run("explain", "cho", "--algo", "toy")
    assert TOY.turns in told
    assert "ran out in the turn of wave 2, after 50% of your turn" in told
    assert "ignores the priority" not in told
    assert "layer" not in told
    assert "ignores the priority" in run("explain", "cho", "--algo", "ps")


def test_the_audit_requires_what_its_row_guarantees(run, monkeypatch):
    assert "Passed" in run("audit", "--algo", "toy")
    boastful = Algorithm("toy", TOY.title, TOY.turns, ("oe", "1-lef"), schedule=leaders_first)
    monkeypatch.setitem(ALGORITHMS, "toy", boastful)
    assert "Failed: 1-lef." in run("audit", "--algo", "toy", code=1)


def test_it_decomposes(run):
    terms = json.loads(run("decompose", "--algo", "toy", "--exact", "-f", "json"))["lottery"]
    assert [Fraction(term["weight"]) for term in terms] == [0.5, 0.5]
    assert {tuple(term["assignment"].values()) for term in terms} == {
        ("x", "y", None),
        ("x", None, "y"),
    }


def test_its_published_odds_are_drawn_and_verified(run, tmp_path):
    run("solve", "--algo", "toy", "-o", "odds.json")
    run("draw", "--assignment", "odds.json", "--seed", "4 8 15", "-o", "receipt.json")
    receipt = json.loads((tmp_path / "receipt.json").read_text(encoding="utf-8"))
    assert (receipt["algorithm"], receipt["assignment"]["ana"]) == ("toy", "x")
    assert "Leaders First (toy)" in run("verify", "receipt.json", "--seed", "4 8 15")
    saved(tmp_path, receipt | {"algorithm": "ce"}, "relabelled.json")
    run("verify", "relabelled.json", "--seed", "4 8 15", code=1)


def test_it_is_compared_without_being_asked_for(run):
    columns = {one["name"]: one for one in json.loads(run("compare", "-f", "json"))["columns"]}
    # Unlike under CE, ben, who always precedes cho, loses y to her half of the time.
    verdicts = {name: columns["toy"]["properties"][name] for name in ("oe", "sef", "1-lef")}
    assert verdicts == {"oe": "pass", "sef": "pass", "1-lef": "fail"}
    assert columns["ce"]["properties"]["1-lef"] == "pass"
    # Of the three, ana gets her first choice, and one of the others her second.
    figures = [columns["toy"][key] for key in ("first_choice", "unassigned", "mean_rank")]
    assert figures == pytest.approx([1 / 3, 1 / 3, 1.5])


@pytest.mark.parametrize(
    ("key", "rule"),
    [
        ("pools", {"pools": {"both": {"items": ["x", "y"], "seats": 1}}}),
        ("goals", {"goals": ["placed"]}),
        ("prefers", {"items": {"x": {"seats": 1, "prefers": ["cho"]}, "y": 1}}),
    ],
)
def test_it_refuses_a_rule_that_its_row_does_not_support(run, tmp_path, key, rule):
    saved(tmp_path, INSTANCE | rule)
    for command in ("solve", "explain ana", "audit", "decompose", "draw --seed=1", "compare"):
        told = run(*command.split(), "--algo", "toy", code=2)
        assert f"toy does not support an instance with `{key}`" in told
    assert "toy" not in run("compare").lower()


def reads_market_seats(node):
    """Markets go by `market`, `_market` or `stated`; a `limits` has seats of its own."""
    if not (isinstance(node, ast.Attribute) and node.attr == "seats"):
        return False
    return ast.unparse(node.value).endswith(("market", "stated"))


def compares_a_name(node):
    """By ==, `in`, `match`, startswith or a mapping's keys; a default or a look-up is none."""
    match node:
        case ast.Compare():
            operands = [node.left, *node.comparators]
        case ast.MatchValue():
            operands = [node.value]
        case ast.Dict():
            operands = node.keys
        case ast.Call(func=ast.Attribute(attr="startswith" | "endswith")):
            operands = node.args
        case _:
            return False
    parts = (part for one in operands for part in getattr(one, "elts", [one]))
    return any(isinstance(part, ast.Constant) and part.value in ALGORITHMS for part in parts)


def places_where(is_found, but):
    return [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in sorted(PACKAGE.rglob("*.py"))
        if not path.is_relative_to(PACKAGE / but)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if is_found(node)
    ]


@pytest.mark.slow
def test_only_the_model_reads_the_seats_of_a_market():
    assert places_where(reads_market_seats, but="model") == []


@pytest.mark.slow
def test_only_the_table_knows_an_algorithm_by_its_name():
    assert places_where(compares_a_name, but="solvers/algorithms.py") == []


@pytest.mark.parametrize(
    ("is_found", "code"),
    [
        (reads_market_seats, "market.seats[item]"),
        (reads_market_seats, "self._market.stated.seats.sum()"),
        (compares_a_name, "algorithm.name == 'ce'"),
        (compares_a_name, "name not in ('ute', 'ps')"),
        (compares_a_name, "match name:\n case 'rsd': pass"),
        (compares_a_name, "{'ce': 'layer'}[name]"),
        (compares_a_name, "name.endswith('rooney')"),
    ],
)
def test_an_offence_is_noticed(is_found, code):
    assert any(map(is_found, ast.walk(ast.parse(code))))
