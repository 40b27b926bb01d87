"""`fairassign generate`: each option does what it says."""

import json
from collections import Counter
from itertools import chain, permutations
from math import asin, pi

import numpy as np
import pytest
import yaml
from reference import as_lists
from scipy import stats
from support import run

import fairassign_cli as fa
from fairassign_cli.study.generating import Recipe, synthetic_instance

UNLIKELY = 1e-4  # a p-value; the seeds are fixed


def generated(options=""):
    instance = json.loads(run("generate", *options.split(), "-f", "json").stdout)
    fa.load(instance)
    return instance


def made(**settings):
    return synthetic_instance(Recipe(**settings))


def scores_of(instance, in_group):
    entries = instance["agents"].values()
    return np.array([one["score"] for one in entries if ("groups" in one) == in_group])


def test_the_default_is_a_small_instance_that_can_be_piped():
    text = run("generate").stdout
    instance = yaml.safe_load(text)
    assert instance["items"] == {"i1": 3, "i2": 3, "i3": 3, "i4": 3}
    assert [sorted(hers) for hers in instance["agents"].values()] == [list(instance["items"])] * 12
    assert len(instance["priority"]["rankings"]) == 3
    assert "12 agents, 4 items, 12 seats" in run("solve", "-", stdin=text).stdout


def test_the_options_reach_the_instance(tmp_path):
    options = "--agents 50 --items 9 --seats 2 --list-length 4 --ties 1 --rankings 7 --noise 0"
    run("generate", *options.split(), "--popularity", 1, "-o", tmp_path / "made.json")
    instance = json.loads((tmp_path / "made.json").read_text())
    assert list(instance["items"].values()) == [2] * 9
    assert [len(set(tie)) for [tie] in instance["agents"].values()] == [4] * 50
    first, *others = instance["priority"]["rankings"]
    assert others == [first] * 6 and sorted(first["order"]) == sorted(instance["agents"])


@pytest.mark.parametrize("model", ["random", "paper"])
def test_the_seed_decides(model):
    first, again, other = (run("generate", "--model", model, "--seed", n).stdout for n in (5, 5, 6))
    assert first == again
    assert yaml.safe_load(first)["agents"] != yaml.safe_load(other)["agents"]


@pytest.mark.parametrize(
    ("settings", "items", "seats", "length"),
    [
        ({"agents": 1}, 2, 1, 2),
        ({"agents": 60}, 20, 3, 12),
        ({"agents": 2800}, 700, 4, 12),
        ({"seats": 0, "list_length": 0, "ties": 0.5}, 4, 0, 0),
        ({"items": 80, "list_length": 60, "popularity": 10}, 80, 1, 60),
    ],
)
def test_sizes(settings, items, seats, length):
    instance = made(**settings)
    assert list(instance["items"].values()) == [seats] * items
    assert {len(set(hers)) for hers in instance["agents"].values()} == {length}
    assert len(fa.load(instance).agents) == settings.get("agents", 12)


@pytest.mark.parametrize("length", [2, 4])  # short and full lists are drawn in different ways
def test_without_popularity_all_lists_are_equally_likely(length):
    instance = made(agents=6000, items=4, list_length=length)
    counts = Counter(map(tuple, instance["agents"].values()))
    seen = [counts[one] for one in permutations(instance["items"], length)]
    assert stats.chisquare(seen).pvalue > UNLIKELY


@pytest.mark.slow
@pytest.mark.parametrize("length", [2, 5])
def test_each_choice_is_drawn_by_popularity_from_what_is_left(length):
    lists = made(agents=20_000, items=5, list_length=length, popularity=0.5)["agents"].values()
    share = {item: count / 20_000 for item, count in Counter(hers[0] for hers in lists).items()}
    assert max(share.values()) > 1.3 * min(share.values())
    for (first, second), count in Counter(tuple(hers[:2]) for hers in lists).items():
        expected = 20_000 * share[first] * share[second] / (1 - share[first])
        assert count == pytest.approx(expected, abs=5 * expected**0.5)


def test_popularity_is_the_sigma_of_a_lognormal():
    lists = made(agents=30_000, items=200, list_length=1, popularity=0.7)["agents"].values()
    assert np.log(list(Counter(chain(*lists)).values())).std() == pytest.approx(0.7, abs=0.15)


def test_ties_join_neighbours_and_change_nothing_else():
    strict, tied = (made(agents=1000, items=11, ties=chance)["agents"] for chance in (0, 0.3))
    assert {agent: list(chain(*as_lists(hers))) for agent, hers in tied.items()} == strict
    assert np.mean([11 - len(hers) for hers in tied.values()]) / 10 == pytest.approx(0.3, abs=0.02)


def test_the_priority_leaves_the_preferences_alone():
    uniform = made(priority="uniform")
    assert uniform["priority"] == "uniform"
    assert made(priority="tiers")["agents"] == made(rankings=9)["agents"] == uniform["agents"]
    scored = made(priority="scores")["agents"]
    assert {agent: entry["preferences"] for agent, entry in scored.items()} == uniform["agents"]


@pytest.mark.parametrize(("tiers", "sizes"), [(3, [3, 2, 2]), (20, [1] * 7)])
def test_tiers_are_of_nearly_equal_size(tiers, sizes):
    [ranking] = generated(f"--agents 7 --priority tiers --tiers {tiers}")["priority"]["rankings"]
    assert list(map(len, ranking["order"])) == sizes


@pytest.mark.parametrize("noise", [0.5, 2])
def test_noise_sets_how_far_two_judges_agree(noise):
    rankings = made(agents=4000, list_length=1, rankings=2, noise=noise)["priority"]["rankings"]
    tau = stats.kendalltau(*(np.argsort(ranking["order"]) for ranking in rankings)).statistic
    assert tau == pytest.approx(2 / pi * asin(1 / (1 + noise**2)), abs=0.04)


def test_scores_with_a_biased_group():
    instance = generated(
        "--agents 2000 --list-length 1 --priority scores --noise 0.2 --samples 30 --seed 4 "
        "--group-share 0.3 --group-bias -1.5 --group-noise 0.25"
    )
    bias = {"bias": "additive", "distribution": "normal", "mean": -1.5, "sd": 0.25}
    assert instance["priority"]["scores"] == {
        "samples": 30,
        "seed": 4,
        "noise": {"distribution": "normal", "sd": 0.2},
        "groups": {"group-a": bias},
    }
    assert len(scores_of(instance, True)) == 600
    assert stats.kstest(scores_of(instance, True), "norm", (-1.5, 1)).pvalue > UNLIKELY
    assert stats.kstest(scores_of(instance, False), "norm").pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("share", "members"), [(0, 0), (0.001, 1), (0.07, 7), (0.55, 55), (1, 100)]
)
def test_the_size_of_the_group(share, members):
    assert len(scores_of(made(agents=100, priority="scores", group_share=share), True)) == members


def test_distinct_scores():
    instance = generated("--agents 500 --priority scores --distinct-scores 5 --noise 0")
    steps = np.diff(np.unique(scores_of(instance, False)))
    assert steps == pytest.approx([steps[0]] * 4, abs=1e-5)
    assert "noise" not in instance["priority"]["scores"]


@pytest.mark.filterwarnings("error")  # no list has an item that its owner may not take
def test_every_rule_reaches_the_instance():
    instance = generated(
        "--agents 100 --items 10 --ties 0.2 --pools 3 --minimum 2 --optional-share 0.5 "
        "--only-share 0.2 --barred-share 0.07 --held-share 0.6 --unlisted last "
        "--goal worst-rank --goal total-rank"
    )
    items, pools = instance["items"], instance["pools"].values()
    assert [(len(pool["items"]), pool["seats"]) for pool in pools] == [(4, 36), (3, 27), (3, 27)]
    keys = Counter(chain(*items.values()))
    assert keys == {"seats": 10, "minimum": 10, "optional": 5, "only": 2}
    agents = [one for one in instance["agents"].values() if isinstance(one, dict)]
    keys = Counter(chain(*agents))
    assert (keys["groups"], keys["barred"], keys["holds"]) == (50, 7, 60)
    assert (instance["unlisted"], instance["goals"]) == ("last", ["worst-rank", "total-rank"])


def test_held_seats_fit_into_their_pools():
    instance = made(agents=40, items=6, pools=2, pool_seats=10, held_share=0.5)
    held = [one["holds"] for one in instance["agents"].values() if "holds" in one]
    assert [sum(map(held.count, pool["items"])) for pool in instance["pools"].values()] == [10, 10]


@pytest.mark.parametrize("pools", [0, 2])
def test_items_or_their_pools_prefer_some_applicants(pools):
    settings = {"agents": 200, "items": 6, "list_length": 2}
    instance, lists = made(**settings, pools=pools, item_tiers=3), made(**settings)["agents"]
    assert instance["agents"] == lists and "prefers" in fa.load(instance).rule_keys
    for name, chooser in instance["pools" if pools else "items"].items():
        applicants = {a for a in lists if set(lists[a]) & set(chooser.get("items", [name]))}
        first, second = map(set, chooser["prefers"])
        assert first | second <= applicants and not first & second
        assert [len(first), len(second)] == pytest.approx([0.2 * len(applicants)] * 2, abs=1)


def test_the_papers_schools():
    instance = generated("--model paper --schools 3")
    schools = [[f"school{school}-seat{seat}" for seat in range(1, 9)] for school in (1, 2, 3)]
    rest = [f"none-seat{seat}" for seat in range(1, 12)]
    assert instance["items"] == [*chain(*schools), *rest]
    lists = {tuple(entry["preferences"]) for entry in instance["agents"].values()}
    assert lists == {(*chain(*order), *rest) for order in permutations(schools)}
    assert (len(scores_of(instance, True)), len(scores_of(instance, False))) == (10, 25)


@pytest.mark.parametrize("bias", ["multiplicative", "additive"])
def test_the_papers_scores(bias):
    options = "--agents 300 --disadvantaged 150 --beta 0.8 --samples 20 --seed 3"
    instance, random = generated(f"--model paper --bias {bias} {options}"), np.random.RandomState(0)
    if bias == "additive":
        true = random.uniform(0, 2, 10_000)
        seen = true - random.uniform(0, 0.8, 10_000)
        prior = {"distribution": "uniform", "low": 0, "high": 2}
        stated = {"distribution": "uniform", "low": -0.8, "high": 0}
    else:
        true = random.exponential(1, 10_000)
        seen = true * random.exponential(0.8, 10_000)
        prior, stated = ({"distribution": "exponential", "mean": mean} for mean in (1, 0.8))
    groups = {"disadvantaged": {"bias": bias, **stated}}
    model = {"samples": 20, "seed": 3, "prior": prior, "groups": groups}
    assert instance["priority"] == {"scores": model}
    assert stats.ks_2samp(scores_of(instance, False), true).pvalue > UNLIKELY
    assert stats.ks_2samp(scores_of(instance, True), seen).pvalue > UNLIKELY
    assert stats.ks_2samp(scores_of(instance, True), true).pvalue < UNLIKELY


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--agents 0", "--agents"),
        ("--ties nan", "--ties"),
        ("--items 3 --list-length 4", "--list-length 4 needs at least as many items"),
        ("--agents 3000000", "more than a file may hold"),
        ("--priority score", "'scores'"),
        ("--tiers 3", "--tiers has no effect with --priority rankings"),
        ("--priority scores --group-bias -1", "--group-bias has no effect with an empty group"),
        ("--priority scores --noise 0 --samples 2000000", "lower --samples"),
        ("--pools 5", "--pools 5 needs at least as many items"),
        ("--pool-seats 5", "--pool-seats has no effect without --pools"),
        ("--optional-share 1", "--optional-share has no effect without --minimum"),
        ("--minimum 4", "--minimum 4 is over an item's 3 seats"),
        ("--goal total", "'total-rank'"),
        ("--seats 1 --held-share 1", "lower --held-share"),
        ("--item-tiers 3 --ties 0.5 --goal placed", "cannot be combined with --goal, --ties"),
        ("--beta 0.5", "--beta has no effect with --model random"),
        ("--model paper --ties 0.5", "--ties has no effect with --model paper"),
        ("--model paper --agents 5", "--disadvantaged must be from 1 to the 5 students"),
    ],
)
def test_bad_options(options, message):
    done = run("generate", *options.split(), code=2)
    assert message in done.stderr and not done.stdout
