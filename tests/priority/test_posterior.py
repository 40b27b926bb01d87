"""The posterior of a true score, against closed forms and SciPy's numerical integration."""

from math import exp, log

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid, quad
from scipy.special import ndtri
from score_models import (
    chance_of_first,
    constant,
    exponential,
    lognormal,
    normal,
    plus,
    times,
    uniform,
)

from fairassign_cli.model.beliefs import Distribution
from fairassign_cli.priority.arithmetic import PORTABLE
from fairassign_cli.priority.densities import density_of
from fairassign_cli.priority.posterior import Posterior

TOLERANCE = 0.003  # in the probability that the true score is below any given value
LEVELS = np.array([0.01, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.99])


class Lattice:
    """Stands in for the random stream with evenly spread points, which leave no sampling error."""

    def __init__(self):
        self.steps = iter([1, 4181])  # with 6,765 points, a Fibonacci lattice

    def normal(self, count, agents):
        points = (np.arange(count) * next(self.steps) % count + 0.5) / count
        return np.tile(ndtri(points)[:, None], (1, agents))


def posterior_sample(prior, factors, addends, scores, count=6765):
    def density(stated):
        return density_of(Distribution(*stated.values()), PORTABLE)

    parts = [list(map(density, part)) for part in (factors, addends)]
    return Posterior(density(prior), *parts, np.array(scores, float)).sample(Lattice(), count)


def law(stated):
    family, first, second = [*stated.values(), None][:3]
    if family == "normal":
        return stats.norm(first, second)
    if family == "uniform":
        return stats.uniform(first, second - first)
    if family == "exponential":
        return stats.expon(scale=first)
    return stats.lognorm(second, scale=exp(first))


def likelihood(factors, addends, score, true):
    """The log density of the score. One distortion is solved for, and any other integrated."""
    parts = [(law(one), True) for one in factors] + [(law(one), False) for one in addends]
    (last, last_is_factor), true = parts.pop(), true[:, None]
    shift = 0
    if parts:
        [(other, is_factor)] = parts
        drawn = other.ppf((np.arange(1000) + 0.5) / 1000)
        true, shift = (true * drawn, 0) if is_factor else (true, drawn)
    if last_is_factor:
        logs = last.logpdf(score / true) - np.log(np.abs(true))
    else:
        logs = last.logpdf(score - true - shift)
    most = logs.max()
    with np.errstate(divide="ignore"):
        return most + np.log(np.exp(logs - most).mean(axis=1))


def integrated(prior, factors, addends, score, span, values):
    """By Bayes' rule, the probability that the true score is below each value."""
    grid = np.linspace(*span, 2000)
    logs = law(prior).logpdf(grid) + likelihood(factors, addends, score, grid)
    running = cumulative_trapezoid(np.exp(logs - logs.max()), grid, initial=0)
    return np.interp(values, grid, running / running[-1])


# The prior, the factors, the addends, the score, and a span that holds the true score.
CASES = {
    "uniform bias": (normal(60, 12), [], [uniform(-8, 0)], 80, (80, 88)),
    "uniform prior": (uniform(0, 100), [], [normal(0, 5)], 103, (70, 100)),
    "exponential bias": (lognormal(4, 0.3), [], [exponential(10)], 70, (1, 70)),
    "lognormal bias": (exponential(5), [], [lognormal(0, 1)], 6, (0, 6)),
    "two peaks": (lognormal(0, 1), [], [lognormal(0, 1)], 30, (0, 30)),
    "uniform factor": (normal(60, 12), [uniform(0.5, 1)], [], 40, (40, 80)),
    "exponential factor": (exponential(1), [exponential(0.5)], [], 0.8, (0.01, 20)),
    "lognormal factor": (uniform(0, 100), [lognormal(-0.2, 0.3)], [], 70, (10, 100)),
    "normal factor": (normal(0, 1), [normal(0.9, 0.1)], [], -1.5, (-4, -1)),
    "two biases": (normal(60, 12), [], [uniform(-8, 0), exponential(3)], 70, (30, 78)),
    "bias and noise": (uniform(0, 100), [], [uniform(-8, 0), normal(0, 2)], 97, (85, 100)),
    "two factors": (normal(60, 12), [uniform(0.7, 1), lognormal(-0.1, 0.1)], [], 50, (30, 110)),
    "factor and bias": (normal(60, 12), [uniform(0.7, 1)], [uniform(-8, 0)], 50, (50, 83)),
    "factor and noise": (lognormal(4, 0.3), [lognormal(-0.2, 0.2)], [normal(0, 3)], 30, (10, 110)),
    "scores around 0": (uniform(-1, 1), [normal(0.9, 0.05)], [normal(0, 0.05)], -0.05, (-0.5, 0.4)),
    "negative true scores": (normal(0, 1), [lognormal(0, 0.8)], [normal(-4, 20)], 58, (-6, 6)),
    "a long way from a short prior": (
        uniform(-1, 1),
        [uniform(0.8, 1)],
        [exponential(3)],
        20,
        (-1, 1),
    ),
    "20 sd above the prior": (normal(60, 12), [], [uniform(-8, 0)], 300, (300, 308)),
    "20 sd below it": (normal(60, 12), [], [uniform(-8, 0), normal(0, 2)], -180, (-190, -155)),
    "far, with a factor": (normal(60, 12), [lognormal(-0.05, 0.03)], [], 300, (210, 290)),
    "far, with a factor and noise": (
        normal(60, 12),
        [uniform(0.8, 1)],
        [normal(0, 2)],
        200,
        (185, 215),
    ),
    "far in an exponential tail": (exponential(1), [exponential(0.2)], [], 500, (20, 100)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_posterior_matches_numerical_integration(name):
    *model, score, span = CASES[name]
    quantiles = np.quantile(posterior_sample(*model, [score]), LEVELS)
    assert integrated(*model, score, span, quantiles) == pytest.approx(LEVELS, abs=TOLERANCE)


@pytest.mark.parametrize("score", [60, 75, -540, 1e4, 1e6])
def test_a_normal_prior_and_normal_noise_give_a_normal_posterior(score):
    sample = posterior_sample(normal(60, 12), [], [normal(1, 5)], [score])
    truth = stats.norm(60 + (score - 61) * 144 / 169, 60 / 13)
    assert truth.cdf(np.quantile(sample, LEVELS)) == pytest.approx(LEVELS, abs=TOLERANCE)


def test_more_than_1024_distinct_scores():
    scores = np.append(stats.norm(55, 12).ppf(np.arange(1, 1500) / 1500), [-100, 250, 251, 1000])
    sample = posterior_sample(normal(60, 12), [], [normal(0, 5)], scores, count=1000)
    truth = stats.norm(60 + (scores - 60) * 144 / 169, 60 / 13)
    assert np.abs(truth.cdf(np.quantile(sample, LEVELS, axis=0)).T - LEVELS).max() < TOLERANCE


@pytest.mark.slow
def test_more_than_1024_distinct_scores_with_a_factor_and_noise():
    model = uniform(0, 100), [uniform(0.7, 1)], [normal(0, 2)]
    scores = np.linspace(-4, 104, 1100)
    sample = posterior_sample(*model, scores)
    for agent in (1, 45, 333, 750, 1052, 1098):
        span = max(0, scores[agent] - 10), min(100, (scores[agent] + 12) / 0.7)
        found = integrated(*model, scores[agent], span, np.quantile(sample[:, agent], LEVELS))
        assert found == pytest.approx(LEVELS, abs=TOLERANCE)


def test_a_score_of_0_times_a_factor_near_1_was_0():
    assert posterior_sample(uniform(0, 100), [normal(0.9, 0.05)], [], [0]).max() < 1e-9


# Through an instance. Four standard errors are at most 0.01.


def test_a_prior_shrinks_the_gap_between_two_scores():
    found = chance_of_first((62, 60), noise=normal(0, 2), prior=normal(50, 2))
    assert found == pytest.approx(stats.norm.cdf(0.5), abs=0.01)


def test_an_instance_uses_bayes_rule_for_a_factor():
    # The posterior is 1/t from 20 to 100. Without the factor 1/b it would be 1/t², giving 0.25.
    found = chance_of_first((20, 50), [times(uniform(0, 1))], prior=uniform(0, 100))
    assert found == pytest.approx(log(2) / log(5), abs=0.01)


@pytest.mark.slow
def test_compounding_biases_in_an_instance():
    def weight(true):
        # 20 = true × 0.5 × f + a, with f uniform on (0.6, 1) and a on (-6, 0).
        fits = min(1, 52 / true) - max(0.6, 40 / true)
        return max(0, fits) * exp(-(((true - 50) / 10) ** 2) / 2)

    biases = [times(constant(0.5)), times(uniform(0.6, 1)), plus(uniform(-6, 0))]
    below, above = quad(weight, 40, 55, points=[52])[0], quad(weight, 55, 90, points=[200 / 3])[0]
    for best, expected in (("highest", above), ("lowest", below)):
        found = chance_of_first((20, 55), biases, prior=normal(50, 10), best=best)
        assert found == pytest.approx(expected / (below + above), abs=0.01)
