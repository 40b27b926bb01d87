"""Looks for a lottery with given odds and a given property, by column generation.

The master programme mixes the assignments found so far to miss the odds and the limits by as little
as it can. Its prices either lead to a better assignment, or prove that no mixture will do.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack, vstack

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, Case, OutOfWork
from fairassign_cli.fairness.pricing import pricer_for
from fairassign_cli.fairness.support import Requirement, Support
from fairassign_cli.fairness.terms import envy_matrix
from fairassign_cli.fairness.verdict import Verdict
from fairassign_cli.model.arrays import Floats, Ints, over_one_denominator, quotients
from fairassign_cli.model.highs import LinearSolution, linprog
from fairassign_cli.model.results import Lottery
from fairassign_cli.model.tolerances import LP_DUAL, LP_PRIMAL, LP_TIGHT, LP_ZERO

_ACCURACY = {"primal_feasibility_tolerance": LP_PRIMAL, "dual_feasibility_tolerance": LP_DUAL}
TOO_CLOSE = Verdict("unknown", "the odds lie too close to the boundary for the linear programme")


@dataclass(frozen=True, eq=False)
class Refutation:
    """The proof, from the dual prices, that no lottery with these odds meets the requirement."""

    penalties: Floats  # [pair]: positive for those whose limits conflict
    excess: float  # every lottery breaks one of those limits by at least this much


def search(
    case: Case, requirement: Requirement, known: Ints, budget: Budget
) -> Lottery | Refutation | None:
    """Find a lottery with the case's odds that meets the requirement, or prove that none does.

    None means that rounding left it undecided. The search starts from `known` admissible
    assignments. The caller checks a lottery that comes back.
    """
    support = Support.of(case)
    pricer = pricer_for(support, requirement, budget)
    targets, limits = (
        case.floats(support.value),
        quotients(requirement.limits, requirement.denominator, False),
    )
    outcomes = known[(support.options_in(known) >= 0).all(axis=1)]
    outcomes = outcomes[case.permits(outcomes)]
    allowance = budget.left
    while True:
        progress.report("Searching for a lottery", 1 - budget.left / allowance)
        columns = _columns(support, requirement, outcomes)
        budget.spend(4 + columns.nnz * columns.shape[0] / 100_000)
        master = _master(columns, targets, limits, case.tolerance)
        weights = master.x[: len(outcomes)]
        if master.cost < 10 * LP_PRIMAL:
            return _lottery(
                case, support, requirement, outcomes[weights > LP_ZERO], weights[weights > LP_ZERO]
            )
        prices, penalties = master.equality_prices[:-1], np.maximum(-master.inequality_prices, 0)
        found, best_score = pricer.best(prices, penalties)
        # A lottery with the odds would average at least this score, so some term would reach it.
        needed = prices @ targets - penalties @ limits
        leeway = (case.tolerance + LP_ZERO) * (np.abs(prices).sum() + penalties.sum())
        if needed - leeway > best_score:
            return Refutation(penalties, (needed - leeway - best_score) / (penalties.sum() or 1))
        seen = {outcome.tobytes() for outcome in outcomes}
        fresh = [outcome for outcome in found if outcome.tobytes() not in seen]
        if not fresh:
            return None
        outcomes = np.vstack((outcomes, *fresh))


def _columns(support: Support, requirement: Requirement, outcomes: Ints) -> csc_array:
    """For each assignment: the options that it takes, a 1, and the pairs that envy in it."""
    count, agents = outcomes.shape
    entries = (
        np.ones(outcomes.size),
        support.options_in(outcomes).ravel(),
        np.arange(count + 1) * agents,
    )
    envy = envy_matrix(support.case, outcomes, requirement.agents, requirement.others)
    taken = csc_array(entries, (len(support.agent), count))
    return vstack(
        (taken, csc_array(np.ones((1, count))), csc_array(envy, dtype=float)), format="csc"
    )


def _master(
    columns: csc_array, targets: Floats, limits: Floats, tolerance: float
) -> LinearSolution:
    """Minimise the total miss. Rounded odds may miss by their tolerance for free."""
    rows, count = columns.shape
    equal, free = len(targets) + 1, 0.99 * tolerance if tolerance > LP_TIGHT else 0
    identity = eye_array(rows, format="csc")
    matrix = hstack(
        (columns, -identity, identity[:, :equal], identity[:, : equal - 1]), format="csr"
    )
    sizes = [count, rows + equal, equal - 1]
    result = linprog(
        np.repeat([0, 1, 0], sizes),
        A_ub=matrix[equal:],
        b_ub=limits + free,
        A_eq=matrix[:equal],
        b_eq=np.append(targets, 1),
        bounds=np.repeat([[0, np.inf], [0, np.inf], [-free, free]], sizes, axis=0),
        method="highs-ds",
        options=_ACCURACY,
    )
    if result.status != "optimal":
        raise OutOfWork
    return result


def _lottery(
    case: Case, support: Support, requirement: Requirement, outcomes: Ints, weights: Floats
) -> Lottery | None:
    shares = [Fraction(weight) for weight in weights.tolist()]
    if case.exact:
        # The solution is a vertex, so the constraints that it meets with equality determine it.
        columns = _columns(support, requirement, outcomes).toarray().astype(np.int64)
        sides = [Fraction(int(value), case.unit) for value in support.value] + [Fraction(1)]
        sides += [Fraction(int(limit), requirement.denominator) for limit in requirement.limits]
        tight = np.flatnonzero(np.abs(columns @ weights - np.array(sides, dtype=float)) < LP_TIGHT)
        shares = _solve_exactly(columns[tight], [sides[row] for row in tight])
    kept = [index for index, share in enumerate(shares) if share > 0]
    numerators, _ = over_one_denominator(shares[index] for index in kept)
    return Lottery(tuple(numerators), outcomes[kept], case.exact).merged() if kept else None


def _solve_exactly(matrix: Ints, sides: list[Fraction]) -> list[Fraction]:
    """Gauss-Jordan elimination in integers. An unknown that nothing determines is 0."""
    numerators, denominator = over_one_denominator(sides)
    rows = np.hstack((matrix.astype(object), np.array(numerators, dtype=object)[:, None]))
    pivot_of: dict[int, int] = {}
    for column in range(matrix.shape[1]):
        touched = np.flatnonzero(rows[:, column]).tolist()
        pivot = next((row for row in touched if row not in pivot_of.values()), None)
        if pivot is not None:
            pivot_of[column] = pivot
            for row in set(touched) - {pivot}:
                mixed = rows[row] * rows[pivot, column] - rows[pivot] * rows[row, column]
                rows[row] = mixed // (gcd(*mixed) or 1)
    solved = {c: Fraction(rows[row, -1], rows[row, c] * denominator) for c, row in pivot_of.items()}
    return [solved.get(column, Fraction(0)) for column in range(matrix.shape[1])]
