"""What HiGHS is asked about closings, and the limits on its work.

The limits count work and not time, so that a slower machine finds the same.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError, counted
from fairassign_cli.model import highs
from fairassign_cli.model.arrays import Flags, Floats
from fairassign_cli.model.market import Market
from fairassign_cli.solvers.closing.programme import ClosingProgramme, programme_of

MOST_VARIABLES = 100_000
MOST_STEPS = 30_000_000  # a node of the search costs a step for each variable
_NODES_FOR_A_RIVAL = 10
# With a good closing at hand and a tight bound, HiGHS would guess and probe in vain.
_BRANCHING_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Branching:
    """Branch and bound on a plain market's programme. `held` has the most of some measures."""

    def __init__(self, market: Market, programme: ClosingProgramme | None = None) -> None:
        self.programme = programme or programme_of(market)
        self._variables, self._steps = len(self.programme.upper), Counter[str]()

    @property
    def is_too_large(self) -> bool:
        """Whether the programme is past the size that HiGHS is given."""
        return self._variables > MOST_VARIABLES

    def whole(
        self,
        cost: Floats | None,
        held: Mapping[str, int],
        bound: int | None = None,
        upper: Floats | None = None,
    ) -> highs.IntegerSolution:
        """Search it all, for any closing if there is no cost, and stop on reaching a known bound.

        Which of several best closings is published depends on the path of this search. So its
        variables, its rows, their order and its options must stay as they are.
        """
        upper = self.programme.upper_within(held.get("worst-rank")) if upper is None else upper
        return self._solve(
            "whole",
            0 * upper if cost is None else cost,
            highs.stacked(self.programme.rows, self._rows_of(held)),
            (0 * upper, upper),
            {"node_limit": self._nodes_left("whole", MOST_STEPS)},
            None if bound is None else bound + 1e-7,  # no better point could replace that one
        )

    def narrow(
        self,
        name: str,
        held: Mapping[str, int],
        box: tuple[Floats, Floats],
        most: int,
        unlike: Flags | None = None,
    ) -> highs.IntegerSolution:
        """Search the tight programme within a box, for a closing that measures `most` or less.

        `unlike` says of each optional item whether it is open: then look briefly for another set.
        """
        rows = [self.programme.tight_rows, self._rows_of({**held, name: None})]
        nodes = self._nodes_left("narrow", MOST_STEPS // 3)
        if unlike is not None:
            other = highs.Constraints()
            row = other.add_empty(1, 1 - unlike.sum(), np.inf)
            other.put(row.repeat(len(unlike)), self.programme.is_open, 1 - 2 * unlike)
            rows.append(other.arrays(self._variables))
            nodes = _NODES_FOR_A_RIVAL
        # Costs are whole, so a gap of less than 1 is none.
        limits = {"node_limit": nodes, "objective_bound": most + 0.01, "mip_abs_gap": 0.99}
        options = _BRANCHING_ONLY | limits
        cost = self.programme.measure(name)
        return self._solve("narrow", cost, highs.stacked(*rows), box, options)

    def unfinished(self) -> InputError:
        """The error for a search that reached a limit with nothing to show."""
        why = f"was not finished within the limit of {MOST_STEPS:,} steps"
        if self.is_too_large:
            why = (
                f"takes {self._variables:,} variables, about one for each choice on a list, and "
                f"the limit is {MOST_VARIABLES:,}"
            )
        return InputError(
            f"choosing which of {counted(len(self.programme.is_open), 'optional item')} close "
            f"{why}; decide for the items yourself (`seats: 0` and no minimum closes one; without "
            "`optional` it runs), or split the market"
        )

    def _rows_of(self, held: Mapping[str, int | None]) -> highs.Rows:
        rows = highs.Constraints()
        for name, most in held.items():
            if name != "worst-rank" and most is not None:
                each = self.programme.measure(name)
                row, columns = rows.add_empty(1, -np.inf, most), np.flatnonzero(each)
                rows.put(row.repeat(len(columns)), columns, each[columns])
        return rows.arrays(self._variables)

    def _nodes_left(self, kind: str, steps: int) -> int:
        return max(1, (steps - self._steps[kind]) // self._variables)

    def _solve(
        self,
        kind: str,
        cost: Floats,
        rows: highs.Rows,
        box: tuple[Floats, Floats],
        options: dict[str, Any],
        enough: float | None = None,
    ) -> highs.IntegerSolution:
        found = highs.milp(
            cost,
            constraints=rows,
            bounds=box,
            integrality=self.programme.cost(self.programme.is_open),
            options={"mip_rel_gap": 0} | options,
            enough=enough,
            meanwhile=lambda: progress.report("Searching", 0),
        )
        self._steps[kind] += found.nodes * self._variables
        return found
