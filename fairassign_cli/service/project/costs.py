"""What each rule of a project costs: the market is solved again without it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fairassign_cli import progress
from fairassign_cli.model.market import Market
from fairassign_cli.operations.figures import Figures
from fairassign_cli.rounds.series import Series
from fairassign_cli.service import solving
from fairassign_cli.service.attempts import attempt, remembered
from fairassign_cli.service.options import Options
from fairassign_cli.service.project.chances import first_market, first_round
from fairassign_cli.service.project.deciding import market_of, required
from fairassign_cli.service.project.editing import instance_data
from fairassign_cli.service.project.edits import Data
from fairassign_cli.service.project.folder import Project, Stored
from fairassign_cli.service.project.state import INSTANCE

MOST_PEOPLE_UNASKED = 1_000  # each rule takes a solve
_GOES_WITH = {"minimum": "optional"}  # which means nothing without it


@dataclass(frozen=True)
class RuleCost:
    """The figures without one rule, or with them all if `rule` is None."""

    rule: str | None
    figures: Figures | None  # None if the market cannot be solved without it


def rule_costs(project: Project, algorithm: str) -> list[RuleCost]:
    """The first round's figures as they are, and then without each rule."""
    return _costs(market_of(project), required(project, INSTANCE), algorithm)


@remembered
def _costs(market: Market | Series, instance: Stored, algorithm: str) -> list[RuleCost]:
    if not (rules := first_market(market).rule_keys):
        return []
    data, costs = instance_data(instance.named()), []
    for done, rule in enumerate((None, *rules)):
        progress.report("Trying without each rule", done / (len(rules) + 1))
        given = _without(data, {rule, _GOES_WITH.get(rule, rule)}) if rule else market
        with progress.silenced():
            odds = attempt(partial(solving.solve, given, Options(algorithm), is_lazy=True)).result
        costs.append(RuleCost(rule, first_round(odds).figures if odds else None))
    return costs


def _without(data: Data, keys: set[str]) -> Data:
    """A rule's key stands at the top of an instance, or on an item, a pool or an agent."""

    def kept(entry: Any) -> Any:
        return {k: v for k, v in entry.items() if k not in keys} if type(entry) is dict else entry

    return {
        section: {name: kept(entry) for name, entry in entries.items()}
        if section in ("items", "pools", "agents") and type(entries) is dict
        else entries
        for section, entries in kept(data).items()
    }
