"""One view of a market's priority, whether it was stated as rankings or as a score model."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary, proxy

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Floats,
    Ints,
    Numbers,
    even_batches,
    inverse,
    offsets,
    run_starts,
    sort_rows,
    transposed,
)
from fairassign_cli.model.beliefs import Rankings, Sample, ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.notices import setting
from fairassign_cli.parallel import in_threads
from fairassign_cli.priority.dominance import Dominance
from fairassign_cli.priority.orders import (
    DEFAULT_SAMPLES,
    MOST_SAMPLED_CELLS,
    Orders,
    all_orders,
    order_count,
    require_room,
    some_orders,
)
from fairassign_cli.priority.ranks import EqualRanks, RankDistributions, rank_distributions
from fairassign_cli.priority.scores import (
    Cohort,
    clearly_above,
    cohorts,
    sampled_orders,
    true_range,
)
from fairassign_cli.priority.weights import Hat


class Priority(ABC):
    """A probability distribution over orders of the agents, and what follows from it."""

    sample: Sample | None = None  # set if the priority is known only through a sample

    @property
    @abstractmethod
    def rankings(self) -> Rankings:
        """The distribution as weighted rankings, which may be a sample."""

    @property
    @abstractmethod
    def ranks(self) -> RankDistributions:
        """Each agent's probability of each rank."""

    @abstractmethod
    def sample_for(self, samples: int | None, seed: int | None) -> Sample | None:
        """The sample of orders that these settings ask for; None if all can be gone through."""

    @abstractmethod
    def orders(self, sample: Sample | None) -> Orders:
        """The strict orders, given what `sample_for` returned."""

    @abstractmethod
    def surely_before(self, agents: Ints, others: Ints) -> Flags:
        """Whether each agent comes before the other beside her with probability 1."""

    @property
    def is_never_sure(self) -> bool:
        """True only if nobody surely comes before anybody."""
        return False

    @cached_property
    def dominance(self) -> Dominance:
        """Who dominates whom by these ranks."""
        return Dominance(self.ranks)

    @cached_property
    def _ahead_by_agent(self) -> Ints:
        return transposed(self.rankings.ahead)

    def before(self, agents: Ints, others: Ints) -> Ints:
        """The probability that each agent comes before the other, out of 2 × `rankings.total`."""
        weights = self.rankings.weight_array
        result = np.empty(len(agents), dtype=weights.dtype)
        for some in even_batches(len(agents), len(weights), 2**20):
            lead = self._ahead_by_agent[others[some]] - self._ahead_by_agent[agents[some]]
            result[some] = (np.sign(lead) + 1) @ weights
        return result


class RankedPriority(Priority):
    """A priority that is known exactly, as weighted rankings with tiers."""

    def __init__(self, rankings: Rankings) -> None:
        self._rankings = rankings

    @property
    def rankings(self) -> Rankings:
        """The rankings as they were given."""
        return self._rankings

    @cached_property
    def ranks(self) -> RankDistributions:
        """The exact distributions, with each tier's members spread evenly over its ranks."""
        return rank_distributions(self.rankings)

    def sample_for(self, samples: int | None, seed: int | None) -> Sample | None:
        """None if the tiers allow few enough orders; otherwise the sample to take of them."""
        if order_count(self._rankings) is not None:
            return None
        affordable = MOST_SAMPLED_CELLS // 4 // self._rankings.ahead.shape[1]
        return Sample(samples or min(DEFAULT_SAMPLES, affordable), seed or 0)

    def orders(self, sample: Sample | None) -> Orders:
        """Every order that the tiers allow, or that sample of them."""
        if sample is None:
            return all_orders(self.rankings)
        require_room(sample.samples, self.rankings.ahead.shape[1], setting("samples"))
        return some_orders(self.rankings, sample)

    def surely_before(self, agents: Ints, others: Ints) -> Flags:
        """Whether each agent is in a better tier than the other in every ranking."""
        pairs = np.arange(len(agents))
        for ahead in self._rankings.ahead:
            if len(pairs):
                pairs = pairs[ahead[agents[pairs]] < ahead[others[pairs]]]
        result = np.zeros(len(agents), dtype=bool)
        result[pairs] = True
        return result


class WeightedPriority(RankedPriority):
    """Rankings whose tiers are ordered by drawing from a hat, in proportion to the weights."""

    def __init__(self, rankings: Rankings, hat: Hat) -> None:
        super().__init__(rankings)
        self._hat = hat
        self.sample = self.sample_for(None, None)

    @cached_property
    def _own_orders(self) -> Orders:
        return self._hat.some_orders(self.sample) if self.sample else self._hat.all_orders()

    @property
    def rankings(self) -> Rankings:
        """The strict orders: all of them with their probabilities, or a sample."""
        return self._own_orders.rankings

    @cached_property
    def ranks(self) -> RankDistributions:
        """Exact, or smoothed so that luck never makes a greater weight do worse."""
        if self.sample:
            return _smoothed(self._own_orders.agent, *self._hat.cohorts())
        return rank_distributions(self._hat.same_ranks())

    def orders(self, sample: Sample | None) -> Orders:
        """Every order that the tiers allow, or that sample of them."""
        if sample is None or sample == self.sample:
            return self._own_orders
        require_room(sample.samples, self._rankings.ahead.shape[1], setting("samples"))
        return self._hat.some_orders(sample)


def _smoothed(orders: Ints, alike: list[Ints], merits: list[Numbers]) -> RankDistributions:
    """The ranks in a sample of orders, without the luck that reverses or separates like agents.

    Each cohort of `alike` agents stands best first, and equal `merits` make equal distributions.
    """
    agents, bounds = np.concatenate(alike), offsets(np.array([len(one) for one in alike]))
    row_of, rows = inverse(agents).astype(np.int32), np.empty(orders.shape[::-1], dtype=np.int32)
    # The table is large, so it is made in place, a few columns at a time.
    strips = list(even_batches(len(orders), min(len(agents), 2**16), 2**20))

    def fill(some: slice) -> None:
        rows[:, some] = inverse(row_of.take(orders[some])).T

    def sort_columns(some: slice) -> None:
        columns = transposed(rows[:, some])
        for block in np.split(columns, bounds[1:-1], axis=1):
            block.sort(axis=1)
        rows[:, some] = columns.T

    in_threads(fill, strips)
    sort_rows(rows)
    # Sorting a cohort's columns keeps its rows sorted and each rank's count,
    # and makes a better merit dominate a worse one.
    in_threads(sort_columns, strips)
    # Equal merits in a cohort become one type, which mixes their rows.
    types = np.concatenate([run_starts(merit) for merit in merits]).cumsum() - 1
    rank_type = np.empty_like(types)
    rank_type[agents] = types
    return EqualRanks(rows, rank_type, np.append(types[bounds[:-1]], types[-1] + 1))


class ScoredPriority(Priority):
    """A priority from uncertain scores, estimated by sampling true scores and sorting them."""

    def __init__(self, market: Market, model: ScoreModel, found: list[Cohort]) -> None:
        # The market owns this priority through the cache below, not the other way round.
        self._market: Market = proxy(market)
        self._model, self._cohorts = model, found
        self.sample = model.sample

    @cached_property
    def _own_orders(self) -> Orders:
        return self._sampled(self._model.sample, "priority.scores.samples")

    def _sampled(self, sample: Sample, source: str) -> Orders:
        require_room(sample.samples, len(self._market.agents), source)
        agent = sampled_orders(self._market, self._model, self._cohorts, sample)
        if (tier := self._model.tier) is not None:
            places = tier.astype(np.min_scalar_type(tier.max()))[agent].argsort(1, kind="stable")
            agent = np.take_along_axis(agent, places, axis=1)
        return Orders((1,) * sample.samples, agent, sample)

    def sample_for(self, samples: int | None, seed: int | None) -> Sample:
        """The model's own sample, with any size or seed that is given in place of its own."""
        own = self._model.sample
        return Sample(samples or own.samples, own.seed if seed is None else seed)

    def orders(self, sample: Sample | None) -> Orders:
        """The agents by true score, once for each sample of the scores."""
        if sample is None or sample == self.sample:
            return self._own_orders
        return self._sampled(sample, setting("samples"))

    @property
    def rankings(self) -> Rankings:
        """The orders of the model's own sample, with equal weights."""
        return self._own_orders.rankings

    @cached_property
    def ranks(self) -> RankDistributions:
        """Smooth the sample, so that luck neither reverses nor separates like agents."""
        tier = self._model.tier
        alike = self._cohorts if tier is None else list(_split(self._cohorts, tier))
        agents, scores = [one.agents for one in alike], [one.scores for one in alike]
        return _smoothed(self._own_orders.agent, agents, scores)

    def before(self, agents: Ints, others: Ints) -> Ints:
        """As the sample has it, except that agents whom the model treats alike get one half."""
        equal = self.ranks.type_of[agents] == self.ranks.type_of[others]
        return np.where(equal, self.rankings.total, super().before(agents, others))

    @cached_property
    def _merit(self) -> tuple[Floats, Floats]:
        return _merit_range(len(self._market.agents), self._model, self._cohorts)

    def surely_before(self, agents: Ints, others: Ints) -> Flags:
        """Whether the least true score that each agent can have beats the other's greatest."""
        low, high = self._merit
        apart = ~clearly_above(high[others], low[agents])
        by_score = apart & (high[agents] > low[others])
        if (tier := self._model.tier) is None:
            return by_score
        return np.where(tier[agents] == tier[others], by_score, tier[agents] < tier[others])

    @property
    def is_never_sure(self) -> bool:
        """Whether the ranges of everyone's true scores all overlap."""
        low, high = self._merit
        return self._model.tier is None and bool(clearly_above(high.min(), low.max()))


def _split(found: list[Cohort], tier: Ints) -> Iterator[Cohort]:
    """The members of each cohort in each tier: only these are treated alike."""
    for cohort in found:
        for each in np.unique(tier[cohort.agents]):
            inside = tier[cohort.agents] == each
            yield replace(cohort, agents=cohort.agents[inside], scores=cohort.scores[inside])


def _merit_range(count: int, model: ScoreModel, found: list[Cohort]) -> tuple[Floats, Floats]:
    """The range of each agent's true score, signed so that more is better."""
    low, high = np.empty(count), np.empty(count)
    for cohort in found:
        low[cohort.agents], high[cohort.agents] = true_range(cohort, model.prior)
    return (low, high) if model.highest_is_best else (-high, -low)


_known: WeakKeyDictionary[Market, Priority] = WeakKeyDictionary()


def priority_of(market: Market) -> Priority:
    """The market's priority. It is kept with the market, so a sample is drawn only once."""
    market = market.stated  # closing items changes no priority
    if market not in _known:
        _known[market] = _build(market)
    return _known[market]


def _build(market: Market) -> Priority:
    model = market.priority
    if isinstance(model, Rankings):
        hat = market.rules.weights and Hat(model, market.rules.weights)
        return WeightedPriority(model, hat) if hat and hat.matters else RankedPriority(model)
    found = cohorts(market, model)
    low, high = _merit_range(len(market.agents), model, found)
    if (low < high).any():
        return ScoredPriority(market, model, found)
    certain = Rankings.by_key(-low)
    return RankedPriority(certain if model.tier is None else certain.in_tiers(model.tier))
