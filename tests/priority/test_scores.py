"""Priorities from scores: closed forms, the smoothing, the guarantees and the messages."""

import json
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cached_property
from hashlib import sha256
from itertools import accumulate, permutations
from math import exp, hypot, log
from operator import ge

import numpy as np
import pytest
from hypothesis import given, settings
from reference import GUARANTEES, Reference, fractions, largest_gap
from scipy.stats import norm
from score_models import (
    chance_of_first,
    constant,
    contest,
    exponential,
    lognormal,
    normal,
    odds_of,
    plus,
    scored_instances,
    times,
    uniform,
)
from support import INSTANCES, run, saved

import fairassign_cli as fa
from fairassign_cli.priority.priority import priority_of

EXAMPLE = INSTANCES / "biased-scores.yaml"


def sampled_orders(market):
    orders = priority_of(market).orders(None).agent.tolist()
    return [[market.agents[agent] for agent in order] for order in orders]


def rank_odds(market):
    """Each agent's probability of each rank, as the product holds it."""
    ranks, places = priority_of(market).ranks, np.arange(len(market.agents) + 1)
    table = {}
    for agent, kind in zip(market.agents, ranks.type_of, strict=True):
        above, below = np.broadcast_arrays(*ranks.within(np.full(len(places), kind), places))
        table[agent] = list(np.diff(list(map(Fraction, above.tolist(), below.tolist()))))
    return table


class Smoothed(Reference):
    """The three steps, on plain lists, from the raw sample."""

    def __init__(self, instance, sample):
        super().__init__({**instance, "priority": "uniform"})
        self.entries, self.sample = instance["agents"], sample
        self.sign = 1 if instance["priority"]["scores"]["best"] == "lowest" else -1

    @cached_property
    def at_rank(self):
        rows = {a: sorted(order.index(a) for order in self.sample) for a in self.agents}
        cohorts, equals = defaultdict(list), defaultdict(list)
        for agent, entry in self.entries.items():
            cohorts[frozenset(entry["groups"])].append(agent)
            equals[frozenset(entry["groups"]), entry["score"]].append(agent)
        for cohort in cohorts.values():
            cohort.sort(key=lambda agent: self.sign * self.entries[agent]["score"])
            columns = [sorted(column) for column in zip(*map(rows.get, cohort), strict=True)]
            rows |= zip(cohort, zip(*columns, strict=True), strict=True)
        table = {}
        for team in equals.values():
            counts = Counter(rank for agent in team for rank in rows[agent])
            mixture = [Fraction(counts[rank], counts.total()) for rank in range(len(self.agents))]
            table |= dict.fromkeys(team, mixture)
        return table


# Without uncertainty


@pytest.mark.parametrize("algorithm", ["ce", "ute", "rsd"])
@pytest.mark.parametrize(
    ("best", "expected"),
    [
        ("highest", {"a": {"seat": "1/2"}, "b": {"seat": "1"}, "c": {"seat": "1/2"}, "d": {}}),
        ("lowest", {"a": {"seat": "1/2"}, "b": {}, "c": {"seat": "1/2"}, "d": {"seat": "1"}}),
    ],
)
def test_plain_scores_rank_and_equal_ones_tie(algorithm, best, expected):
    instance = contest({"a": 7, "b": 10, "c": "7.0", "d": -2}, best=best) | {"items": {"seat": 2}}
    result = fa.solve(fa.load(instance), algorithm, exact=True).to_dict()
    assert result["assignment"] == expected
    assert "priority" not in result


@pytest.mark.parametrize(
    ("scores", "biases", "chance"),
    [
        ((0.3, 0.1), [plus(constant(0.2))], 0.5),
        ((0.3, 3), [times(constant(0.1))], 0.5),
        ((47, 50), [plus(constant(-4))], 1),
        ((47, 50), [plus(normal(-3, 0))], 0.5),
        ((47, 50), [plus(uniform(-3, -3))], 0.5),
        ((47, 50), [plus(constant(-1)), plus(constant(-2))], 0.5),
        ((36, 50), [times(constant(0.8)), times(constant(0.9))], 0.5),
        ((37, 50), [plus(constant(-3)), times(constant(0.8))], 0.5),
    ],
)
def test_constant_biases_are_undone_exactly(scores, biases, chance):
    assert chance_of_first(scores, biases) == chance


# Closed forms. Four standard errors are at most 0.01.

CLOSED_FORMS = {
    "normal noise": ((52, 50), [], normal(0, 2), 0.7602),
    "noise with a mean": ((52, 50), [], normal(30, 2), 0.7602),
    "uniform noise": ((51, 50), [], uniform(-1, 1), 7 / 8),
    "exponential noise": ((51, 50), [], exponential(2), 1 - exp(-1 / 2) / 2),
    "normal bias": ((45, 50), [plus(normal(-4, 2))], None, norm.cdf(-0.5)),
    "uniform bias": ((48, 50), [plus(uniform(-8, 0))], None, 3 / 4),
    "exponential bias": ((53, 50), [plus(exponential(2))], None, 1 - exp(-3 / 2)),
    "lognormal bias": ((53, 50), [plus(lognormal(0.5, 1))], None, norm.cdf(log(3) - 0.5)),
    "constant bias": ((49, 50), [plus(constant(-3))], normal(0, 2), 0.7602),
    "normal factor": ((40, 50), [times(normal(0.9, 0.1))], None, norm.cdf(-1)),
    "uniform factor": ((45, 50), [times(uniform(0.6, 1))], None, 3 / 4),
    "factor of a negative score": ((-45, -50), [times(uniform(0.6, 1))], None, 1 / 4),
    "exponential factor": ((40, 50), [times(exponential(0.5))], None, 1 - exp(-1.6)),
    "lognormal factor": (
        (45, 50),
        [times(lognormal(-0.2, 0.1))],
        None,
        norm.cdf((log(0.9) + 0.2) / 0.1),
    ),
    "a constant factor magnifies the noise": (
        (27, 50),
        [times(constant(0.5))],
        normal(0, 2),
        norm.cdf(4 / hypot(4, 2)),
    ),
    "and a lognormal bias": (
        (28, 50),
        [times(constant(0.5)), plus(lognormal(0.5, 1))],
        None,
        norm.cdf(log(3) - 0.5),
    ),
    "two biases and noise": (
        (45, 50),
        [plus(normal(-4, 2)), plus(normal(-3, 1))],
        normal(0, 1),
        norm.cdf(2 / 7**0.5),
    ),
    "one bias twice": ((49, 50), [plus(uniform(-2, 0))] * 2, None, 7 / 8),
    "two factors": ((10, 50), [times(uniform(0, 1))] * 2, None, 0.2 - 0.2 * log(0.2)),
    "two lognormal factors": (
        (40, 50),
        [times(lognormal(-0.2, 0.3)), times(lognormal(-0.3, 0.4))],
        None,
        norm.cdf((log(0.8) + 0.5) / 0.5),
    ),
    # (25 + 10 U) / (0.5 + 0.5 V) > 50 when V < 0.4 U.
    "a factor and a bias": ((25, 50), [times(uniform(0.5, 1)), plus(uniform(-10, 0))], None, 0.2),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    scores, biases, noise, chance = CLOSED_FORMS[name]
    assert chance_of_first(scores, biases, noise=noise) == pytest.approx(chance, abs=0.01)


def test_the_lowest_score_can_be_the_best():
    found = chance_of_first((50, 52), noise=normal(0, 2), best="lowest")
    assert found == pytest.approx(0.7602, abs=0.01)
    found = chance_of_first((48, 50), [plus(uniform(-8, 0))], best="lowest")
    assert found == pytest.approx(1 / 4, abs=0.01)


def test_ce_follows_the_scores_within_a_group():
    instance = contest({"a": 50.01, "b": 50}, noise=normal(0, 10))
    assert odds_of(instance, "ce") == {"a": {"seat": 1}, "b": {}}


# The smoothing


def check_like_agents(instance):
    entries, table = instance["agents"], rank_odds(fa.load(instance))
    sign = -1 if instance["priority"]["scores"]["best"] == "lowest" else 1
    assert {sum(row) for row in [*table.values(), *zip(*table.values(), strict=True)]} == {1}
    for agent, other in permutations(entries, 2):
        lead = sign * (entries[agent]["score"] - entries[other]["score"])
        if entries[agent]["groups"] == entries[other]["groups"] and lead >= 0:
            assert all(map(ge, accumulate(table[agent]), accumulate(table[other])))
            assert (table[agent] == table[other]) == (lead == 0)


@pytest.mark.slow
@given(scored_instances(most_agents=12))
def test_luck_neither_separates_nor_reverses_like_agents(instance):
    check_like_agents(instance)


@pytest.mark.slow
@given(scored_instances(prior=normal(12, 3)))
@settings(max_examples=settings().max_examples // 10)
def test_nor_does_it_with_a_prior(instance):
    check_like_agents(instance)


def test_groups_that_the_model_treats_alike_are_smoothed_together():
    scores = {"a": (50, "p"), "b": (50, "q"), "c": 52, "d": (52, "chess"), "e": (49, "r")}
    groups = {"p": plus(uniform(-4, 0)), "q": plus(uniform(-4, 0)), "r": plus(constant(-3))}
    table = rank_odds(fa.load(contest(scores, groups=groups, noise=normal(0, 2))))
    assert table["a"] == table["b"] != table["c"] == table["d"] == table["e"]


def check_against_the_three_steps(instance):
    market = fa.load(instance)
    reference = Smoothed(instance, sampled_orders(market))
    assert rank_odds(market) == reference.at_rank
    layers = dict(zip(market.agents, priority_of(market).dominance.layers.tolist(), strict=True))
    assert layers == {a: depth for depth, layer in enumerate(reference.layers) for a in layer}
    for algorithm in ("ce", "ute"):
        expected = reference.odds(algorithm)
        assert fractions(odds_of(instance, algorithm, exact=True)) == expected
        assert largest_gap(odds_of(instance, algorithm), expected) < 1e-9


@pytest.mark.slow
@given(scored_instances(ties=False))
def test_the_three_steps_with_equal_scores(instance):
    check_against_the_three_steps(instance)


@pytest.mark.slow
@given(scored_instances(ties=False, equal_scores=False))
def test_the_three_steps_with_distinct_scores(instance):
    check_against_the_three_steps(instance)


@pytest.mark.slow
@pytest.mark.parametrize(("marks", "groups"), [(8, "pq"), (1000, "pq"), (5, "pqrstu")])
def test_the_three_steps_for_many_agents(marks, groups):
    random, items = np.random.RandomState(marks), list("abcdef")
    agents = {
        f"s{n}": {
            "preferences": random.permutation(items)[:4].tolist(),
            "score": 8 * int(random.randint(marks)) / marks,
            "groups": [group for group in groups if random.rand() < 0.4],
        }
        for n in range(60)
    }
    biases = {group: plus(uniform(-1 - n / 4, 0)) for n, group in enumerate(groups)}
    model = {"best": "highest", "samples": 80, "noise": normal(0, 0.5), "groups": biases}
    instance = {"items": dict.fromkeys(items, 7), "agents": agents, "priority": {"scores": model}}
    check_against_the_three_steps(instance)


# The guarantees


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", GUARANTEES)
@given(scored_instances(most_agents=6))
@settings(max_examples=settings().max_examples * 2 // 3)
def test_each_algorithm_keeps_its_guarantees(algorithm, instance):
    market = fa.load(instance)
    odds = fa.solve(market, algorithm)
    for subject in (odds, odds.to_dict()):
        found = fa.audit(market, subject, require=GUARANTEES[algorithm])
        assert found.ok, str(found)


@pytest.mark.slow
@given(scored_instances(ties=False))
def test_rsd_picks_in_the_sampled_orders(instance):
    sample = sampled_orders(fa.load(instance))
    ranked = instance | {"priority": {"rankings": [{"order": order} for order in sample]}}
    assert largest_gap(odds_of(instance, "rsd"), Reference(ranked).odds("rsd")) < 1e-9


@pytest.mark.parametrize(
    ("score", "noise", "verdict"),
    [
        (0.6, uniform(-0.1, 0.1), "fail"),
        (0.3, uniform(-0.1, 0.1), "fail"),  # the ranges touch
        (0.299, uniform(-0.1, 0.1), "pass"),
        (100, normal(0, 0.1), "pass"),  # whatever the sample holds
    ],
)
def test_only_ranges_apart_make_a_priority_certain(score, noise, verdict):
    market = fa.load(contest({"a": score, "b": 0.1}, noise=noise))
    found = fa.audit(market, {"assignment": {"b": "seat"}}).to_dict()
    assert found["properties"]["1-lef"]["verdict"] == verdict


# The sample


def digest(market):
    return sha256(json.dumps(sampled_orders(market)).encode()).hexdigest()[:16]


def test_the_sample_is_pinned():
    """Receipts rest on it, so it may change with neither NumPy's version nor ours."""
    assert digest(fa.load(EXAMPLE)) == "b610f11ab009aeaf"
    groups = {
        "p": times(lognormal(-0.1, 0.1)),
        "q": plus(exponential(2)),
        "r": times(uniform(0.8, 1)),
        "s": plus(constant(-1)),
    }
    scores = {"a": (48, "p"), "b": (52, "q"), "c": (47, "r", "q"), "d": (49, "s"), "e": 50, "f": 50}
    model = {"groups": groups, "samples": 12_000, "seed": 2**70}
    assert digest(fa.load(contest(scores, **model))) == "9d53839dbfb3142f"
    assert digest(fa.load(contest(scores, **model, noise=normal(0, 1)))) == "1d086562874698c3"


def test_the_sample_of_a_posterior_is_pinned():
    model = {"noise": normal(0, 2), "prior": normal(50, 10)}
    scores, groups = {"a": (48, "p"), "b": 50, "c": 51}, {"p": times(uniform(0.8, 1))}
    assert digest(fa.load(contest(scores, groups=groups, **model))) == "7253b91d37ad2c11"


def test_the_seed_decides_the_sample_and_the_order_of_the_file_does_not():
    scores = {"a": (48, "p"), "b": 50, "c": (47, "q", "p"), "d": 50}
    groups = {"p": plus(uniform(-4, 0)), "q": times(uniform(0.9, 1))}
    sample = sampled_orders(fa.load(contest(scores, groups=groups)))
    assert len(sample) == 1000
    backward = contest(dict(reversed(scores.items())), groups=dict(reversed(groups.items())))
    assert sampled_orders(fa.load(backward)) == sample
    assert sampled_orders(fa.load(contest(scores, groups=groups, seed=1))) != sample


def test_results_record_the_sample():
    market = fa.load(contest({"a": 1, "b": 2}, noise=normal(0, 1), samples=40, seed=9))
    for algorithm in GUARANTEES:
        odds = fa.solve(market, algorithm)
        later = (fa.audit(market, odds), fa.decompose(market, odds), fa.draw(market, odds, "x"))
        for result in (odds, *later):
            assert result.to_dict()["priority"] == {"samples": 40, "seed": 9}
        assert "40 samples, seed 9" in str(odds)


@pytest.mark.slow
def test_the_other_commands_take_a_score_model(tmp_path):
    assert "first-gen: 3 agents" in run("compare", EXAMPLE).stdout
    assert "1,000 samples, seed 0" in run("explain", EXAMPLE, "hana").stdout
    run("report", EXAMPLE, "-o", tmp_path / "report.html")
    assert "1,000 samples, seed 0" in (tmp_path / "report.html").read_text(encoding="utf-8")


# Messages


def complaint(instance):
    with pytest.raises(fa.InputError) as error:
        odds_of(instance, "ce")
    return str(error.value)


def test_every_missing_score_and_empty_group_is_named(tmp_path):
    instance = contest({"ana": (1, "rural"), "ben": None}, groups={"rurl": plus(constant(1))})
    instance["agents"]["cho"] = ["seat"]
    message = run("validate", saved(tmp_path, instance), code=2).stderr
    assert "'ben' has no score" in message and "'cho' has no score" in message
    assert "nobody is in the group 'rurl'" in message and "'rural'" in message


@pytest.mark.parametrize(
    ("score", "biases", "prior"),
    [
        (101, [], uniform(0, 100)),
        (-8.01, [plus(uniform(-8, 0))], uniform(0, 100)),
        (91, [times(uniform(0.5, 0.9))], uniform(0, 100)),
        (-1, [plus(exponential(1))], exponential(50)),
        (49, [], constant(50)),
        (-5, [times(uniform(0, 1))], uniform(0, 100)),
        (-5, [times(lognormal(0, 0.1))], lognormal(4, 0.3)),
        (-5, [times(exponential(1))], uniform(0, 100)),
        (-9, [times(exponential(1)), plus(uniform(-8, 0))], exponential(50)),
    ],
)
def test_an_impossible_score_is_named(score, biases, prior):
    groups = {f"g{n}": bias for n, bias in enumerate(biases)}
    message = complaint(contest({"ana": (score, *groups), "ben": 50}, groups=groups, prior=prior))
    assert f"agents.ana.score: the score {score} is impossible" in message
    assert "ben" not in message


@pytest.mark.parametrize(
    ("scores", "biases", "prior"),
    [
        ((100, 100), [plus(uniform(-8, 0))], uniform(0, 100)),
        ((0, 0), [times(exponential(1))], exponential(50)),
        ((-0.8, 0), [plus(uniform(-0.7, 0)), plus(uniform(-0.1, 0))], uniform(0, 100)),
    ],
)
def test_a_score_at_the_edge_leaves_one_true_score(scores, biases, prior):
    assert chance_of_first(scores, biases, prior=prior) == 0.5


@pytest.mark.parametrize(
    ("score", "bias", "model"),
    [
        (1e100, times(constant(1e-300)), {}),
        (1e6, times(uniform(0.8, 1)), {"prior": normal(60, 12), "noise": uniform(-1, 1)}),
    ],
)
def test_a_score_beyond_computing_is_named(score, bias, model):
    scores = {"ana": (score, "p"), "ben": 50} | ({"cho": (50, "p")} if model else {})
    message = complaint(contest(scores, groups={"p": bias}, **model))
    assert "the true score of 'ana' cannot be computed" in message


@pytest.mark.parametrize(
    ("bias", "message"),
    [
        (plus(normal(0, -1)), "sd cannot be negative"),
        (plus(uniform(0, -8)), "high cannot be less than low"),
        (plus(exponential(-3)), "the mean must be positive"),
        (plus(lognormal(60, 12)), "describe the logarithm"),
        (plus({"distribution": "normal"}), "normal needs the key 'sd'"),
        (plus(uniform(0, 1) | {"sd": 1}), "uniform takes low and high, not sd"),
        (plus({"distribution": "gauss", "sd": 1}), "gauss"),
        (uniform(0, 1), "bias"),
        *(
            (times(factor), "must be positive")
            for factor in (constant(0), uniform(-0.2, 0), normal(0, 0.1), normal(1, 0.6))
        ),
    ],
)
def test_a_senseless_bias_is_refused(bias, message):
    found = complaint(contest({"a": (1, "p")}, groups={"p": bias}))
    assert "priority.scores.groups.p" in found and message in found


def test_a_group_is_matched_loosely_and_a_near_miss_gets_a_warning():
    scores = {"a": (48, " First-Gen"), "b": (49, "frist-gen")}
    with pytest.warns(UserWarning, match="'frist-gen' has no bias.*'first-gen'"):
        odds = odds_of(contest(scores, groups={"first-gen": plus(constant(-2))}), "ce")
    assert odds == {"a": {"seat": 1}, "b": {}}


def test_a_sample_too_large_for_memory_is_refused():
    instance = contest({f"s{n}": n for n in range(400)}, noise=normal(0, 1), samples=10**6)
    assert "lower priority.scores.samples to 500,000 or less" in complaint(instance)
