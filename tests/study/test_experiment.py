"""`fairassign experiment`: the paper's Figure 1."""

import csv
from itertools import product
from math import hypot
from statistics import stdev

import numpy as np
import pytest
from reference import Reference, marginals
from scipy.integrate import quad
from score_models import with_rooney_rule
from support import run, run_in_terminal, run_json

from fairassign_cli import progress
from fairassign_cli.priority.randomness import Stream
from fairassign_cli.study.admissions import Admissions, admissions_instance, sampled_market
from fairassign_cli.study.experiment import run_experiment

BASELINES = ["naive", "random-naive", "rooney", "random-rooney"]
SMALL = ["experiment", "--students", 9, "--disadvantaged", 3, "--samples", 20]
ONE_ROW = [*SMALL, "--bias", "additive", "--schools", 2, "--beta", 0.8]

# Means of 300 runs of a separate implementation, rounded to one decimal.
REFERENCE = {
    ("multiplicative", 1, 0.2): [4.2, 0, 0.1, 13.5],
    ("multiplicative", 3, 0.8): [0.2, 0.2, 0.2, 2.5],
    ("additive", 1, 0.8): [8.7, 0, 4.7, 36.2],
    ("additive", 2, 0.2): [4.1, 0, 11.9, 17.9],
}


@pytest.fixture(scope="module")
def small():
    return run_json(*SMALL, "--runs", 2, "--seed", 7, "--jobs", 1)


@pytest.mark.slow
@pytest.mark.parametrize("cell", REFERENCE, ids=str)
def test_the_baselines_agree_with_a_separate_implementation(cell):
    [found] = run_experiment([Admissions(*cell)], 30, 0, "paper", jobs=1).cells
    assert found.envy_pairs["ce"].most == found.envy_pairs["ute"].most == 0
    for name, expected in zip(BASELINES, REFERENCE[cell], strict=True):
        pairs = found.envy_pairs[name]
        # Rare envy may not occur in 30 runs, and then leaves a standard error of 0.
        error = hypot(pairs.stderr, pairs.stderr * (30 / 300) ** 0.5, 0.06)
        assert pairs.mean == pytest.approx(expected, abs=3.5 * error), name


def test_means_and_errors_are_those_of_the_pairs_that_the_definition_counts():
    model, counts = Admissions("additive", 2, 0.8, 9, 3, 20), {name: [] for name in BASELINES}
    for number in range(6):
        instance = admissions_instance(model, 0, Stream(7, 1, 2, 800_000, number))
        market = sampled_market(model, "paper", Stream(7, 1, 2, 800_000, number))
        sample = [[market.agents[a] for a in np.argsort(row)] for row in market.priority.ahead]
        reference = Reference(instance | {"priority": {"rankings": [{"order": o} for o in sample]}})
        observed = sorted(market.agents, key=lambda agent: -instance["agents"][agent]["score"])
        for name in BASELINES:
            orders = sample if name.startswith("random") else [observed]
            protected = {"s1", "s2", "s3"} if "rooney" in name else set()
            picks = [(1, reference.pick(with_rooney_rule(order, protected))) for order in orders]
            counts[name].append(len(reference.envy_pairs(marginals(picks))))
    [row] = run_json(*ONE_ROW, "--runs", 6, "--seed", 7)["rows"]
    assert sum(map(sum, counts.values())) > 0
    for name, each in counts.items():
        expected = {"mean": np.mean(each), "stderr": stdev(each) / 6**0.5, "most": max(each)}
        assert row["envy_pairs"][name] == pytest.approx(expected)


@pytest.mark.parametrize(("posterior", "power"), [("paper", 0), ("bayes", 1)])
def test_the_posterior_of_a_multiplicative_bias(posterior, power):
    model = Admissions("multiplicative", 1, 0.5, 8, 1, 40_000)
    market = sampled_market(model, posterior, Stream(1))
    score, ahead = market.scores[0], market.priority.ahead

    def weight(bias):
        return np.exp(-bias / 0.5 - score / bias) / bias**power

    for other in range(1, 8):
        expected = quad(weight, 0, score / market.scores[other])[0] / quad(weight, 0, np.inf)[0]
        assert (ahead[:, 0] < ahead[:, other]).mean() == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
def test_the_json(small):
    assert {key: value for key, value in small.items() if key != "rows"} == {
        "format": "fairassign-experiment/1",
        **{"students": 9, "disadvantaged": 3, "samples": 20},
        **{"runs": 2, "seed": 7, "posterior": "paper"},
    }
    cells = product(["multiplicative", "additive"], [1, 2, 3], [0.2, 0.5, 0.8])
    assert [(row["bias"], row["schools"], row["beta"]) for row in small["rows"]] == list(cells)
    for row in small["rows"]:
        pairs = row["envy_pairs"]
        assert list(pairs) == [*BASELINES, "ce", "ute"]
        assert pairs["ce"] == pairs["ute"] == {"mean": 0, "stderr": 0, "most": 0}


@pytest.mark.slow
def test_the_seed_changes_the_result_and_the_jobs_do_not(small):
    assert run_json(*SMALL, "--runs", 2, "--seed", 7, "--jobs", 2) == small
    other = run_json(*SMALL, "--beta", 0.8, "--runs", 2, "--seed", 8, "--jobs", 1)
    assert other["rows"] != small["rows"][2::3]


@pytest.mark.slow
def test_a_row_does_not_depend_on_the_others(small):
    chosen = ["--bias", "Additive", "--bias", "additive", "--beta", 0.8, "--schools", 3]
    found = run_json(*SMALL, *chosen, "--schools", 1, "--runs", 2, "--seed", 7, "--jobs", 1)
    assert found["rows"] == [small["rows"][11], small["rows"][17]]


def test_one_run_has_no_standard_error():
    rows = list(csv.DictReader(run(*ONE_ROW, "--runs", 1, "-f", "csv").stdout.splitlines()))
    assert [(row["algorithm"], row["stderr"]) for row in rows] == [
        (name, "") for name in [*BASELINES, "ce", "ute"]
    ]


@pytest.mark.slow
def test_the_table_on_a_terminal():
    shown = run_in_terminal(*ONE_ROW, "--runs", 6, "--seed", 7, "--jobs", 1)
    assert "Stochastic envy pairs under additive bias" in shown
    assert "standard error of 6 runs" in shown


def test_progress_counts_the_runs_and_nothing_within_them():
    heard = []
    token = progress.listener.set(lambda *report: heard.append(report))
    try:
        run_experiment([Admissions(students=12, samples=20)], 4, 0, "paper", jobs=1)
    finally:
        progress.listener.reset(token)
    assert heard == [("Running the experiment", done / 4) for done in range(1, 5)]


@pytest.mark.slow
def test_the_plot(tmp_path):
    pytest.importorskip("matplotlib")
    done = run(*SMALL, "--beta", 0.5, "--runs", 1, "--jobs", 1, "--plot", tmp_path / "plot.svg")
    picture = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    for label in [*BASELINES, "ce", "ute", "multiplicative, 1 school", "additive, 3 schools"]:
        assert f"<!-- {label} -->" in picture
    assert "multiplicative bias" in done.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--runs 0", "--runs"),
        ("--bias additiv", "'additive'"),
        ("--posterior flat", "posterior"),
        ("--beta nan", "--beta must be from"),
        ("--schools 35", "more students than schools"),
        ("--disadvantaged 36", "--disadvantaged must be from 1 to the 35 students"),
        ("--samples 2000000", "lower --samples"),
        ("--plot figure.gif", ".png, .svg, .pdf"),
        ("--plot missing/figure.png", "missing"),
    ],
)
def test_bad_options_stop_it_before_it_runs(tmp_path, options, message):
    done = run("experiment", *options.split(), code=2, cwd=tmp_path)
    assert message in done.stderr and not done.stdout
