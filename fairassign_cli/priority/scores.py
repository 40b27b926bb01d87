"""What a score model says about each agent's true score."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from functools import reduce
from math import inf, prod
from operator import add

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError, some_of
from fairassign_cli.model.arrays import Flags, Floats, Ints, dense_ranks, even_batches, grouped
from fairassign_cli.model.beliefs import Bias, Distribution, Sample, ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.model.tolerances import RANGE_GAP
from fairassign_cli.priority.arithmetic import Arithmetic, arithmetic_of
from fairassign_cli.priority.densities import density_of
from fairassign_cli.priority.posterior import Posterior
from fairassign_cli.priority.randomness import Stream

Distortions = tuple[Distribution, ...]
_HUGE = 1e150  # for a factor without bound: dividing by infinity would lose the score's sign


@dataclass(frozen=True, eq=False)
class Cohort:
    """Agents whose scores the model distorts alike, best first."""

    agents: Ints
    scores: Floats  # with constant biases undone
    factors: Distortions
    addends: Distortions


def cohorts(market: Market, model: ScoreModel) -> list[Cohort]:
    """Group the agents by the random distortions that their scores have undergone."""
    assert market.scores is not None
    membership: Ints = np.zeros(len(market.agents), dtype=np.int64)
    for group in model.biases:
        membership = dense_ranks(2 * membership + market.groups[group])
    by_membership, start = grouped(membership, membership.max() + 1)
    alike: dict[tuple[Distortions, Distortions], list[tuple[Ints, Floats]]] = {}
    for agents in np.split(by_membership, start[1:-1]):
        biases = [bias for group, bias in model.biases.items() if market.groups[group][agents[0]]]
        biases += [Bias(False, model.noise)] if model.noise else []
        try:
            scores, factors, addends = _undo_constants(market.scores[agents], biases, model)
        except (OverflowError, ZeroDivisionError):
            raise _too_far(market, agents) from None
        alike.setdefault((factors, addends), []).append((agents, scores))
    found = []
    for distortions in sorted(alike):
        agents, scores = map(np.concatenate, zip(*alike[distortions], strict=True))
        order = np.lexsort((agents, -scores if model.highest_is_best else scores))
        found.append(Cohort(agents[order], scores[order], *distortions))
    return found


def _too_far(market: Market, agents: Ints) -> InputError:
    names = some_of([market.agents[agent] for agent in agents])
    return InputError(
        f"priority.scores: the true score of {names} cannot be computed: the score is too far from "
        "anything that the model expects; check the prior and the biases"
    )


def _undo_constants(
    scores: Floats, biases: list[Bias], model: ScoreModel
) -> tuple[Floats, Distortions, Distortions]:
    def constants(multiplicative: bool) -> list[Fraction]:
        chosen = (bias.distribution for bias in biases if bias.multiplicative == multiplicative)
        return [Fraction(repr(one.first)) for one in chosen if one.family == "constant"]

    factor, shift = prod(constants(True)), sum(constants(False))
    if factor != 1 or shift:
        # In decimals, so that 0.3 less a bias of 0.2 ties with a plain 0.1.
        scores = np.array([float((Fraction(repr(x)) - shift) / factor) for x in scores.tolist()])
    random = [bias for bias in biases if bias.distribution.family != "constant"]
    factors = [bias.distribution for bias in random if bias.multiplicative]
    divisor, arithmetic = float(factor), arithmetic_of(model)
    addends = [
        _divided(b.distribution, divisor, arithmetic) for b in random if not b.multiplicative
    ]
    return scores, _merged(factors, "lognormal", model), _merged(addends, "normal", model)


def _divided(one: Distribution, divisor: float, arithmetic: Arithmetic) -> Distribution:
    if one.family == "lognormal":
        return Distribution(one.family, one.first - arithmetic.log_of_number(divisor), one.second)
    return Distribution(one.family, one.first / divisor, one.second / divisor)


def _merged(distributions: list[Distribution], family: str, model: ScoreModel) -> Distortions:
    """A sum of normals is normal, and a product of lognormals lognormal."""
    closed = sorted(one for one in distributions if one.family == family)
    others = [one for one in distributions if one.family != family]
    if closed:
        mean, spread = (model.sum_of_normals or _sum_of_normals)(closed)
        others.append(Distribution(closed[0].family, mean, spread))
    return tuple(sorted(others))


def sum_in_order(terms: Iterable[float]) -> float:
    """The sum from left to right. Python's own `sum` rounds in another way since 3.12."""
    return reduce(add, terms, 0.0)


def _sum_of_normals(normals: list[Distribution]) -> tuple[float, float]:
    return sum_in_order(one.first for one in normals), float(joint_spread(normals))


def joint_spread(normals: list[Distribution]) -> Fraction:
    """The standard deviation of a sum of independent normals, to 400 digits."""
    square, digits = sum(Fraction(one.second) ** 2 for one in normals), Context(prec=400)
    return Fraction(digits.sqrt(digits.divide(square.numerator, square.denominator)))


def _support(distribution: Distribution | None) -> tuple[float, float]:
    if distribution is None or distribution.family == "normal":
        return -inf, inf
    if distribution.family == "uniform":
        return distribution.first, distribution.second
    return (distribution.first,) * 2 if distribution.family == "constant" else (0.0, inf)


def true_range(cohort: Cohort, prior: Distribution | None) -> tuple[Floats, Floats]:
    """The least and the greatest true score that each agent can have."""
    low = _less(cohort.scores, sum_in_order(_support(addend)[1] for addend in cohort.addends))
    high = _less(cohort.scores, sum_in_order(_support(addend)[0] for addend in cohort.addends))
    for factor in cohort.factors:
        least, most = _support(factor)
        if least < 0:
            low, high = np.full_like(low, -inf), np.full_like(high, inf)
            continue
        most = min(most, _HUGE)
        with np.errstate(all="ignore"):
            low = np.where(low < 0, low / least, low / most)
            high = np.where(high > 0, high / least, high / most)
    return np.maximum(low, _support(prior)[0]), np.minimum(high, _support(prior)[1])


def _less(scores: Floats, bound: float) -> Floats:
    """What rounding leaves of a difference of 0 is dropped: nothing later could recognise it."""
    return np.where(np.abs(scores - bound) <= RANGE_GAP * np.abs(scores), 0.0, scores - bound)


def clearly_above(first: Floats, second: Floats) -> Flags:
    """Greater by more than rounding explains."""
    return first > second * np.where(second > 0, 1 + RANGE_GAP, 1 - RANGE_GAP)


def impossible_scores(market: Market, model: ScoreModel) -> Ints:
    """The agents whose score no true score could have produced."""
    found = [c.agents[clearly_above(*true_range(c, model.prior))] for c in cohorts(market, model)]
    return np.sort(np.concatenate(found))


def _sampler(cohort: Cohort, model: ScoreModel) -> Callable[[Stream, int], Floats]:
    prior, arithmetic = model.prior, arithmetic_of(model)
    if prior is None:

        def undo_distortions(stream: Stream, count: int) -> Floats:
            values = np.broadcast_to(cohort.scores, (count, len(cohort.scores)))
            for addend in cohort.addends:
                values = values - stream.sample(addend, *values.shape)
            for factor in cohort.factors:
                values = values / stream.sample(factor, *values.shape)
            return values

        return undo_distortions

    low, high = true_range(cohort, prior)
    free = clearly_above(high, low)
    if not free.any():
        return lambda _, count: np.tile(low, (count, 1))
    factors, addends = (
        [density_of(one, arithmetic) for one in part] for part in (cohort.factors, cohort.addends)
    )
    posterior = Posterior(density_of(prior, arithmetic), factors, addends, cohort.scores[free])

    def from_posterior(stream: Stream, count: int) -> Floats:
        values = np.tile(low, (count, 1))
        values[:, free] = np.clip(posterior.sample(stream, count), low[free], high[free])
        return values

    return from_posterior


def sampled_scores(
    market: Market, model: ScoreModel, found: list[Cohort], sample: Sample
) -> Iterator[tuple[slice, Floats, Ints]]:
    """In batches: which samples, their true scores cohort by cohort, and each row's order."""
    agents = np.concatenate([cohort.agents for cohort in found])
    samplers = [_sampler(cohort, model) for cohort in found]
    stream = Stream(sample.seed, arithmetic=arithmetic_of(model))
    sign = -1 if model.highest_is_best else 1

    def draw_keys(some: slice) -> Floats:
        with np.errstate(all="ignore"):
            return sign * np.hstack([draw(stream, some.stop - some.start) for draw in samplers])

    batches = even_batches(sample.samples, len(agents), 2**16)
    for some, keys, order in stream.orders(draw_keys, batches):
        progress.report("Sampling scores", some.start / sample.samples)
        if not np.isfinite(keys).all():
            raise _too_far(market, agents[~np.isfinite(keys).all(axis=0)])
        yield some, sign * keys, order


def sampled_orders(market: Market, model: ScoreModel, found: list[Cohort], sample: Sample) -> Ints:
    """[sample, position]: the agents by sampled true score, best first."""
    agents = np.concatenate([cohort.agents for cohort in found]).astype(np.int32)
    orders = np.empty((sample.samples, len(agents)), dtype=np.int32)
    for some, _, order in sampled_scores(market, model, found, sample):
        agents.take(order, out=orders[some], mode="clip")  # which writes without a copy
    return orders
