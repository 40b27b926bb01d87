"""Finds the assignments that score best at the master programme's prices.

An assignment scores the prices of its options, less the penalty of each pair that envies in it.
"""

from typing import Protocol

import numpy as np

from fairassign_cli.fairness.case import Budget
from fairassign_cli.fairness.efficiency import inefficient
from fairassign_cli.fairness.programme import PricingProgramme
from fairassign_cli.fairness.support import Requirement, Support
from fairassign_cli.fairness.terms import envy_matrix
from fairassign_cli.model.arrays import Floats, Ints

_MOST_LISTED = 200_000  # assignments
_MOST_LISTED_CELLS = 30_000_000  # assignments × (agents + items + pairs)
_COLUMNS_PER_ROUND = 40


class Pricer(Protocol):
    """The pricing step of column generation: it finds assignments worth adding to the mixture."""

    def best(self, prices: Floats, penalties: Floats) -> tuple[Ints, float]:
        """Some of the best assignments, and a score that none exceeds."""


def pricer_for(support: Support, requirement: Requirement, budget: Budget) -> Pricer:
    """A list of all the assignments if they are few enough, and otherwise an integer programme."""
    market = support.case.market
    width = len(market.agents) + len(market.items) + len(requirement.agents)
    most = min(_MOST_LISTED, _MOST_LISTED_CELLS // width)
    budget.spend(len(support.agent) / 10)
    outcomes = support.all_outcomes(most)
    if outcomes is None:
        return PricingProgramme(support, requirement, budget)
    if requirement.efficient:
        outcomes = outcomes[~inefficient(support.case, outcomes, budget)]
    return _Listed(support, requirement, outcomes, budget)


class _Listed:
    def __init__(
        self, support: Support, requirement: Requirement, outcomes: Ints, budget: Budget
    ) -> None:
        self._outcomes, self._budget = outcomes, budget
        self._options = support.options_in(outcomes)
        self._envy = envy_matrix(support.case, outcomes, requirement.agents, requirement.others)

    def best(self, prices: Floats, penalties: Floats) -> tuple[Ints, float]:
        priced = np.flatnonzero(penalties)
        self._budget.spend((self._options.size + len(priced) * len(self._options)) / 200_000)
        scores = prices[self._options].sum(axis=1) - penalties[priced] @ self._envy[priced]
        top = np.argsort(-scores, kind="stable")[:_COLUMNS_PER_ROUND]
        return self._outcomes[top], scores.max(initial=-np.inf)
