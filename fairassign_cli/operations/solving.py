"""An algorithm's run, and all that is told beside its odds."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairassign_cli.draws.procedures import Version, version_for
from fairassign_cli.model.arrays import sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import WHOLE_TOTAL
from fairassign_cli.operations.committing import closed_as_in, commitment_to_odds
from fairassign_cli.operations.figures import Figures, figures_of
from fairassign_cli.operations.placing import Remedy, remedies
from fairassign_cli.solvers.algorithms import Solution


def with_unassigned(market: Market, odds: Odds) -> Odds:
    """The odds, followed by each agent's odds of `nothing` if she has any."""
    rest = 1 - sum_by(odds.agent, odds.share, len(market.agents))
    left_out = np.flatnonzero(rest > (0 if odds.is_exact else WHOLE_TOTAL))
    return replace(
        odds,
        agent=np.append(odds.agent, left_out),
        item=np.append(odds.item, np.full_like(left_out, market.nothing)),
        share=np.append(odds.share, rest[left_out]),
    )


@dataclass(frozen=True, eq=False)
class Solved:
    """Each part is worked out when it is first asked for, since no format shows them all."""

    market: Market
    run: Solution
    version: Version  # of the draw that the fingerprint is for

    @property
    def odds(self) -> Odds:
        """Each agent's probability of each item."""
        return self.run.odds

    @property
    def is_current(self) -> bool:
        """It is for the version of the draw that every job takes unless told otherwise."""
        return self.version is version_for(self.market)

    @cached_property
    def open_market(self) -> Market:
        """The market without the optional items that closed."""
        return closed_as_in(self.market, self.odds.origin)

    @cached_property
    def commitment(self) -> Commitment:
        """What the published fingerprint fixes."""
        return commitment_to_odds(self.market, self.version, self.odds)

    @cached_property
    def figures(self) -> Figures:
        """The expected shares who get each choice."""
        return figures_of(self.market, self.odds)

    @cached_property
    def remedies(self) -> list[Remedy]:
        """The changes to the instance that would place more people."""
        return remedies(self.market, self.odds)
