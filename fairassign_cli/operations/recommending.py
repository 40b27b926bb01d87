"""Recommends one of the compared algorithms, and gives the reason as data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.market import Market
from fairassign_cli.model.results import differences
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.comparing import Compared
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.solvers.algorithms import ALGORITHMS, PriorityKind

NOTABLE_SHARE = 0.01  # of first choices: a smaller gain is not worth a committee's time


@dataclass(frozen=True)
class Rival:
    """The algorithm that gives the most first choices, where the recommended one does not."""

    algorithm: str
    more_first_choices: float  # expected people


@dataclass(frozen=True)
class Recommendation:
    """An algorithm, and why."""

    algorithm: str
    priority: PriorityKind
    is_suited: bool  # False if the one made for such a priority is missing or fails its audit
    passes: tuple[str, ...]  # the properties that it was found to have in this market
    same_odds: tuple[str, ...]  # the algorithms between which the choice makes no difference
    rival: Rival | None


def priority_kind(market: Market) -> PriorityKind:
    """Whether nobody comes first, one ranking holds, or the ranking is in doubt."""
    priority = priority_of(market)
    if priority.sample or market.rules.weights or len(priority.rankings.weights) > 1:
        return "uncertain"
    return "certain" if priority.rankings.ahead.any() else "equal"


def recommend(market: Market, columns: Sequence[Compared]) -> Recommendation | None:
    """The algorithm made for this kind of priority, or else the first that is sound here.

    One is sound if it passes its audit, and heeds the priority where there is one. First choices
    do not decide, since ignoring the priority often gives more of them. Baselines and submitted
    odds are never recommended. None if nothing else is sound.
    """
    own = [one for one in columns if one.name in ALGORITHMS]
    own = [one for one in own if not ALGORITHMS[one.name].is_baseline]
    kind = priority_kind(market)
    sound = [one for one in own if one.audit.status != "fail"]
    sound = [one for one in sound if kind == "equal" or ALGORITHMS[one.name].suits != "equal"]
    if not sound:
        return None
    best = next((one for one in sound if ALGORITHMS[one.name].suits == kind), sound[0])
    leader = max(own, key=lambda one: one.figures.first_choice)
    gain = leader.figures.first_choice - best.figures.first_choice
    people = gain * best.figures.agents
    return Recommendation(
        best.name,
        kind,
        is_suited=ALGORITHMS[best.name].suits == kind,
        passes=tuple(name for name, one in best.audit.verdicts.items() if one.status == "pass"),
        same_odds=tuple(one.name for one in own if one is not best and _agree(one, best)),
        rival=Rival(leader.name, people) if gain >= NOTABLE_SHARE and people >= 1 else None,
    )


def _agree(one: Compared, other: Compared) -> bool:
    gaps = differences(one.odds.in_floats(), other.odds.in_floats())[2]
    return bool(np.abs(gaps).max(initial=0) <= FLOAT_TOLERANCE)
