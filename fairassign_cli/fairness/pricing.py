"""Finds the assignments that score best at the master programme's prices.

An assignment scores the prices of its options, less the penalty of each pair that envies in it.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from fairassign_cli.fairness.case import Budget, OutOfWork
from fairassign_cli.fairness.efficiency import inefficient
from fairassign_cli.fairness.support import Support
from fairassign_cli.fairness.terms import envy_matrix
from fairassign_cli.model.arrays import Floats, Ints
from fairassign_cli.model.highs import milp
from fairassign_cli.model.results import outcome_type
from fairassign_cli.model.tolerances import MIP_BOUND

_MOST_LISTED = 200_000  # assignments
_MOST_LISTED_CELLS = 30_000_000  # assignments × (agents + items + pairs)
_COLUMNS_PER_ROUND = 40


@dataclass(frozen=True, eq=False)
class Requirement:
    """What is asked of a lottery: efficient terms, or that each pair envies at most its limit."""

    efficient: bool
    agents: Ints
    others: Ints
    limits: Ints  # out of `denominator`
    denominator: int


class Pricer(Protocol):
    def best(self, prices: Floats, penalties: Floats) -> tuple[Ints, float]:
        """Some of the best assignments, and a score that none exceeds."""


def pricer_for(support: Support, requirement: Requirement, budget: Budget) -> Pricer:
    market = support.market
    width = len(market.agents) + len(market.items) + len(requirement.agents)
    most = min(_MOST_LISTED, _MOST_LISTED_CELLS // width)
    budget.spend(len(support.agent) / 10)
    outcomes = support.all_outcomes(most)
    if outcomes is None:
        return _Programme(support, requirement, budget)
    if requirement.efficient:
        outcomes = outcomes[~inefficient(market, outcomes, budget)]
    return _Listed(support, requirement, outcomes, budget)


class _Listed:
    def __init__(
        self, support: Support, requirement: Requirement, outcomes: Ints, budget: Budget
    ) -> None:
        self._outcomes, self._budget = outcomes, budget
        self._options = support.options_in(outcomes)
        self._envy = envy_matrix(support.market, outcomes, requirement.agents, requirement.others)

    def best(self, prices: Floats, penalties: Floats) -> tuple[Ints, float]:
        priced = np.flatnonzero(penalties)
        self._budget.spend((self._options.size + len(priced) * len(self._options)) / 200_000)
        scores = prices[self._options].sum(axis=1) - penalties[priced] @ self._envy[priced]
        top = np.argsort(-scores, kind="stable")[:_COLUMNS_PER_ROUND]
        return self._outcomes[top], scores.max(initial=-np.inf)


class _Rows:
    """Linear constraints, gathered one at a time."""

    def __init__(self) -> None:
        self._start, self._columns = [0], list[int]()
        self._values, self._bounds = list[float](), list[tuple[float, float]]()

    def add(self, terms: dict[int, float], least: float = -np.inf, most: float = np.inf) -> None:
        self._columns += terms
        self._values += terms.values()
        self._start.append(len(self._columns))
        self._bounds.append((least, most))

    def constraint(self, variables: int) -> tuple[csr_array, Floats, Floats]:
        shape = len(self._bounds), variables
        matrix = csr_array((self._values, self._columns, self._start), shape, dtype=float)
        least, most = np.array(self._bounds).T
        return matrix, least, most


class _Programme:
    """An integer programme. Its first variables say which options are taken."""

    def __init__(self, support: Support, requirement: Requirement, budget: Budget) -> None:
        self._support, self._requirement, self._budget = support, requirement, budget
        market, options = support.market, len(support.agent)
        budget.spend(
            len(requirement.agents) / 5 + requirement.efficient * support.level.sum() / 100
        )
        rows = _Rows()
        for agent in range(len(market.agents)):
            rows.add(dict.fromkeys(self._options_of(agent).tolist(), 1), 1, 1)
        for item, seats in enumerate(market.limits.item_seats.tolist()):
            rows.add(self._takers(item), seats * int(support.always_full[item]), seats)
        extra = self._ask_efficiency(rows) if requirement.efficient else self._count_envy(rows)
        self._upper = np.concatenate((np.ones(options), extra))
        self._integral = (
            np.arange(len(self._upper)) < options + requirement.efficient * market.nothing
        )
        if requirement.efficient:
            self._upper[:options] = support.level <= market.preferences.class_count[support.agent]
        self._constraint = rows.constraint(len(self._upper))

    def _options_of(self, agent: int) -> Ints:
        return np.arange(self._support.start[agent], self._support.start[agent + 1])

    def _takers(self, item: int) -> dict[int, float]:
        return dict.fromkeys(np.flatnonzero(self._support.item == item).tolist(), 1)

    def _count_envy(self, rows: _Rows) -> Floats:
        """One more variable for each pair, at least 1 when it envies."""
        support, requirement = self._support, self._requirement
        for pair, (agent, other) in enumerate(
            zip(requirement.agents, requirement.others, strict=True)
        ):
            own, theirs = self._options_of(agent), self._options_of(other)
            their_levels = support.market.level_of(
                np.full(len(theirs), agent), support.item[theirs]
            )
            for level in np.unique(support.level[own]):
                if len(better := theirs[their_levels < level]):
                    both = [*own[support.level[own] >= level].tolist(), *better.tolist()]
                    rows.add(dict.fromkeys(both, 1.0) | {len(support.agent) + pair: -1}, most=1)
        return np.ones(len(requirement.agents))

    def _ask_efficiency(self, rows: _Rows) -> Floats:
        """Two more variables for each item: that it is full, and a price.

        An assignment is efficient exactly when some prices, zero for items with a spare seat,
        make whatever an agent prefers dearer than what she has, and its equals no cheaper.
        """
        support, market = self._support, self._support.market
        lists, items = market.preferences, market.nothing
        full, price = len(support.agent), len(support.agent) + items
        for item, seats in enumerate(market.limits.item_seats.tolist()):
            rows.add(self._takers(item) | {full + item: -seats}, least=0)
            rows.add({price + item: 1, full + item: -items}, most=0)
        for option, (agent, held) in enumerate(
            zip(support.agent, support.item.tolist(), strict=True)
        ):
            for entry in range(lists.start[agent], lists.start[agent + 1]):
                lead, wanted = support.level[option] - lists.level[entry], int(lists.item[entry])
                if lead >= 0 and wanted != held and market.limits.item_seats[wanted]:
                    terms: dict[int, float] = {price + wanted: 1, option: -(items + 1)}
                    terms |= {price + held: -1} if held != market.nothing else {}
                    rows.add(terms, least=min(lead, 1) - (items + 1))
        return np.repeat([1.0, items], items)

    def best(self, prices: Floats, penalties: Floats) -> tuple[Ints, float]:
        support, size = self._support, self._constraint[0].nnz
        self._budget.spend(10 + size / 50)
        cost = np.zeros(len(self._upper))
        cost[: len(prices) + len(penalties)] = np.concatenate((-prices, penalties))
        node_cost = 1 + size / 1_000
        limits = {
            "node_limit": 1 + int(min(self._budget.left / node_cost, 10**6)),
            "mip_rel_gap": 0,
        }
        result = milp(
            cost,
            constraints=self._constraint,
            integrality=self._integral,
            bounds=(0, self._upper),
            options=limits,
        )
        found = np.empty((0, len(support.market.agents)), dtype=outcome_type(support.market))
        if result.status == "infeasible":
            return found, -np.inf
        if result.status != "optimal":
            raise OutOfWork
        self._budget.spend(result.nodes * node_cost)
        outcome = support.item[result.x[: len(prices)] > 0.5].astype(found.dtype)
        return outcome[None, :], MIP_BOUND - result.bound
