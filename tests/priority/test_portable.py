"""A sample depends on neither the processor nor the Python, and version 1 says where it may."""

import ast
import math
import os
import subprocess
import sys
from dataclasses import replace
from hashlib import sha256

import numpy as np
import pytest
from score_models import contest, exponential, lognormal, normal, plus, times, uniform
from support import ROOT, saved

import fairassign_cli as fa
from fairassign_cli.draws.v1.samples import sample_is_fragile, version_1_samplings
from fairassign_cli.files.receipt import open_receipt
from fairassign_cli.files.text import file_at
from fairassign_cli.model.beliefs import Sample
from fairassign_cli.operations.verifying import verify
from fairassign_cli.priority import arithmetic, portable
from fairassign_cli.priority.scores import cohorts, sampled_scores

GROUPS = {"p": plus(uniform(-8, 0)), "q": times(lognormal(-0.05, 0.03)), "r": plus(exponential(2))}
WITH_PRIOR = {"noise": normal(0, 3), "prior": normal(60, 12)}
SPREAD = np.concatenate((np.linspace(-700, 700, 20_001), np.linspace(-2, 2, 20_001)))


@pytest.mark.parametrize(
    ("name", "values", "absolute"),
    [
        ("exp", SPREAD, 0),
        ("log", np.append(np.exp(SPREAD), [5e-324, 1 - 2**-53, 1 + 2**-52]), 0),
        ("sinh", SPREAD, 3e-16),
        ("tanh", SPREAD, 4e-16),
    ],
)
def test_a_function_is_right_to_the_last_digits(name, values, absolute):
    expected = np.array([getattr(math, name)(value) for value in values])
    np.testing.assert_allclose(getattr(portable, name)(values), expected, 7e-16, absolute)


def test_the_ends_of_the_ranges():
    inf, nan = np.inf, np.nan
    same = np.testing.assert_array_equal
    same(portable.exp(np.array([-inf, -800, 0, 800, inf, nan])), [0, 0, 1, inf, inf, nan])
    same(portable.log(np.array([-inf, -1, 0, 1, inf, nan])), [nan, nan, -inf, 0, inf, nan])
    same(portable.tanh(np.array([-1500.0, 0, 1500])), [-1, 0, 1])


def test_sums_of_logarithms_and_the_normal_distribution():
    logs = np.array([-np.inf, -np.inf, -900, -200, -30, -30, 0, 1e-9, 5, -np.inf, 800])
    close = np.testing.assert_allclose
    close(portable.logaddexp(logs[:, None], logs), np.logaddexp(logs[:, None], logs), 1e-15)
    close(portable.running_logaddexp(logs), np.logaddexp.accumulate(logs), 1e-14)
    deviates = np.linspace(-6, 6, 961)
    close(portable.normal_cdf(deviates), [math.erfc(-z / 2**0.5) / 2 for z in deviates], 0, 3e-15)


@pytest.mark.parametrize("points", [[0, 1, 1, 1, 2.5, 4, 4], [0, 0, 3], [1]])
@pytest.mark.parametrize("outside", [{}, {"left": -np.inf, "right": 7}])
def test_interpolation_is_numpys(points, outside):
    points, x = np.array(points, float), np.append(np.arange(-4, 21) / 4, [-np.inf, np.inf])
    values = np.arange(len(points)) ** 2.0
    expected = np.interp(x, points, values, **outside)
    np.testing.assert_allclose(portable.interp(x, points, values, **outside), expected, 1e-15)


def digests():
    """Of the bits of the sampled scores themselves, with every family and kind of distortion."""
    scores = {"a": (48, "p"), "b": (52, "q", "r"), "c": (47, "s", "t"), "d": 50}
    groups = GROUPS | {"s": times({"distribution": "constant", "value": 0.9})}
    groups["t"] = plus(lognormal(0, 0.5))
    found = []
    for prior in (None, normal(60, 12), uniform(0, 100)):
        market = fa.load(contest(scores, groups=groups, noise=normal(0, 3), prior=prior))
        model = market.priority
        [(_, values, _)] = sampled_scores(market, model, cohorts(market, model), model.sample)
        found.append(sha256(values.astype(">f8").tobytes()).hexdigest()[:16])
    return found


@pytest.mark.slow
@pytest.mark.parametrize("is_plain", [False, True], ids=["this processor", "a plain one"])
def test_every_bit_of_a_sample_is_pinned(is_plain):
    """Receipts rest on it. NumPy and glibc are told to use none of the processor's extras."""
    extras = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    plain = {
        "NPY_DISABLE_CPU_FEATURES": " ".join(extras),
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2",
    }
    shown = subprocess.check_output(
        [sys.executable, "-c", "from priority.test_portable import digests; print(*digests())"],
        cwd=ROOT / "tests",
        env=os.environ | (plain if is_plain else {}),
        text=True,
    )
    assert shown.split() == ["1f3aa2a77d01ebd1", "db3c5283d2e12e89", "3edfbf1b82b4f6cc"]


def test_the_sampler_takes_no_function_from_the_machine():
    """A pin passes by luck where two machines agree on its few values."""
    varying = {"exp", "log", "log1p", "expm1", "sinh", "tanh", "logaddexp", "interp", "power"}
    varying |= {"hypot", "erf", "erfc", "pow", "cbrt", "dot", "sum", "mean"}
    for name in ("scores", "posterior", "densities", "randomness"):
        tree = ast.parse((ROOT / "fairassign_cli" / "priority" / f"{name}.py").read_text("utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and node.attr in varying:
                assert ast.unparse(node.value).endswith("arithmetic"), (name, node.lineno)
            if isinstance(node, ast.ImportFrom) and node.module in ("math", "numpy"):
                assert not varying & {alias.name for alias in node.names}, name


def in_version_1(instance):
    [market] = version_1_samplings(fa.load(instance))
    return market


def crowd(count, samples):
    """So many alike that some of their sampled scores all but coincide."""
    scores = {f"a{n}": (50, "p") for n in range(count)}
    return contest(scores, groups={"p": GROUPS["p"]}, samples=samples, **WITH_PRIOR)


@pytest.mark.slow
def test_only_a_version_1_sample_with_close_scores_is_fragile():
    assert sample_is_fragile(in_version_1(crowd(3000, 20)), None)
    assert not sample_is_fragile(fa.load(crowd(3000, 20)), None)
    few = in_version_1(crowd(10, 5))
    assert not sample_is_fragile(few, None)
    assert sample_is_fragile(few, Sample(1_000_000, 0))


@pytest.mark.parametrize(
    "model",
    [{}, {"noise": uniform(-1, 1)}, {"noise": normal(0, 1)}, {"groups": {"p": GROUPS["r"]}}],
)
def test_equal_scores_alone_are_not_fragile(model):
    scores = {f"a{n}": (50, "p") if n % 2 else 50 for n in range(200)}
    assert not sample_is_fragile(in_version_1(contest(scores, samples=100, **model)), None)


def test_rankings_are_not_fragile():
    market = fa.load(ROOT / "tests" / "stored" / "tiers.yaml")
    assert version_1_samplings(market) == [market]
    assert not sample_is_fragile(market, Sample(1000, 0))


@pytest.mark.parametrize("name", ["python-sum", "python-hypot"])
def test_each_pythons_rounding_is_a_reading(name):
    """tests/stored holds a receipt of each, which tests/test_stored.py verifies."""
    readings = version_1_samplings(fa.load(ROOT / "tests" / "stored" / f"{name}.yaml"))
    assert len({str(fa.solve(market, "ute").to_dict()["assignment"]) for market in readings}) == 2


@pytest.mark.parametrize("algorithm", ["ute", "rsd"])
def test_files_of_either_version_open(algorithm, tmp_path, monkeypatch):
    """The versions part only in large markets, so here version 1 is made to stray further."""
    astray = replace(arithmetic.NATIVE, log=lambda x: 1.2 * np.log(x))
    monkeypatch.setitem(arithmetic._BY_VERSION, 1, astray)
    instance = contest({"a": 50, "b": 51, "c": 52}, noise=normal(0, 2))
    market, receipts = fa.load(instance), []
    for version in (1, 2):
        odds = fa.solve(market, algorithm, procedure_version=version)
        receipts.append(fa.draw(market, odds, "x").to_dict())
        assert receipts[-1]["algorithm"] == algorithm
        assert fa.draw(market, odds.to_dict(), "x").to_dict() == receipts[-1]
        assert (
            fa.decompose(market, odds.to_dict()).to_dict() == fa.decompose(market, odds).to_dict()
        )
        assert not verify(
            market, open_receipt(file_at(str(saved(tmp_path, receipts[-1]))))
        ).mismatches
    assert receipts[0]["tickets"] != receipts[1]["tickets"]
