"""What each goal would gain and cost in a market, with its other rules as they are."""

from dataclasses import dataclass, replace

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.model.market import Market
from fairassign_cli.model.rules import GOALS
from fairassign_cli.operations.auditing import Standards, audit
from fairassign_cli.operations.figures import Figures, figures_of
from fairassign_cli.solvers.algorithms import SolverOptions, solve


@dataclass(frozen=True)
class UnderGoals:
    """What an algorithm gives when the market has these goals."""

    goals: tuple[str, ...]
    figures: Figures | None = None  # None if a limit was reached, which `reason` names
    excused: int = 0  # pairs with stochastic envy that the rules excuse
    reason: str | None = None


def with_goals(market: Market, goals: tuple[str, ...]) -> Market:
    """The market with these goals instead. Which optional items close is then settled afresh."""
    stated = market.stated
    if goals == stated.rules.goals:
        return market
    return replace(stated, rules=replace(stated.rules, goals=goals))


def under_each_goal(market: Market, algorithm: str) -> list[UnderGoals]:
    """Solve with no goal, with each goal alone, and with the instance's own if it has several."""
    choices = list(dict.fromkeys([(), *((goal,) for goal in GOALS), market.rules.goals]))
    found = []
    for done, goals in enumerate(choices):
        progress.report("Trying each goal", done / len(choices))
        with progress.silenced():
            found.append(_under(with_goals(market, goals), algorithm))
    return found


def _under(market: Market, algorithm: str) -> UnderGoals:
    try:
        solution = solve(market, algorithm, SolverOptions())
    except InputError as error:  # goals never make rules impossible, so this is a work limit
        return UnderGoals(market.rules.goals, reason=str(error))
    # The least limit leaves out the searches for lotteries; a required sef is counted in full.
    envy = audit(market, solution, Standards(("sef",), work_limit=1)).verdicts["sef"]
    return UnderGoals(market.rules.goals, figures_of(market, solution.odds), envy.excused)
