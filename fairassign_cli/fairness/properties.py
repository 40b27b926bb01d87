"""The table of properties, and the audit that goes through it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from math import inf

from fairassign_cli.errors import counted
from fairassign_cli.fairness.case import Budget, Case, OutOfWork
from fairassign_cli.fairness.efficiency import check_oe
from fairassign_cli.fairness.ex_post import check_ex_post
from fairassign_cli.fairness.likely_envy import check_lef, check_one_lef
from fairassign_cli.fairness.proportionality import check_prop
from fairassign_cli.fairness.stochastic_envy import check_sef
from fairassign_cli.fairness.verdict import Verdict

DEFAULT_WORK_LIMIT = 30_000
CHEAP_WORK_LIMIT = 1_500  # for a property that is not required, on a large instance
SMALL_INSTANCE = 20  # agents


@dataclass(frozen=True)
class Property:
    name: str
    title: str
    meaning: str  # for a reader who knows none of the mathematics
    check: Callable[[Case, Budget], Verdict]
    is_about_lotteries: bool = False  # it asks whether some lottery exists


PROPERTIES = {
    one.name: one
    for one in (
        Property(
            "oe",
            "ordinal efficiency",
            "No other odds are as good for everyone and better for someone.",
            check_oe,
        ),
        Property(
            "ex-post",
            "ex-post efficiency",
            "The odds can be drawn so that no result leaves a trade that helps someone and hurts "
            "nobody.",
            check_ex_post,
            is_about_lotteries=True,
        ),
        Property(
            "sef",
            "stochastic envy-freeness",
            "Nobody has reason to want the odds of someone whose priority is surely no better.",
            check_sef,
        ),
        Property(
            "lef",
            "likelihood envy-freeness",
            "The odds can be drawn so that nobody envies another more often than that other "
            "deserves to come first.",
            check_lef,
            is_about_lotteries=True,
        ),
        Property(
            "1-lef",
            "no envy under certain priority",
            "The odds can be drawn so that nobody envies someone who certainly ranks below them.",
            check_one_lef,
            is_about_lotteries=True,
        ),
        Property(
            "prop",
            "ranked proportionality",
            "Everyone does at least as well as their rank would guarantee them if all had the "
            "same wishes.",
            check_prop,
        ),
    )
}


def judge(
    case: Case, name: str, required: Collection[str], work_limit: int | None = None
) -> Verdict:
    """Check one property of feasible odds."""
    limit: float = work_limit or DEFAULT_WORK_LIMIT
    advice = "raise --work-limit"
    if name in required and not PROPERTIES[name].is_about_lotteries:
        limit = inf
    elif name not in required and len(case.market.agents) > SMALL_INSTANCE:
        limit, advice = min(limit, CHEAP_WORK_LIMIT), f"--require {name} spends more"
    try:
        return PROPERTIES[name].check(case, Budget(limit))
    except OutOfWork:
        return Verdict("unknown", f"not decided within {counted(int(limit), 'step')}; {advice}")
