"""The table of properties, and the audit that goes through it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from math import inf

from fairassign_cli.errors import InputError, counted
from fairassign_cli.fairness.case import Budget, Case, OutOfWork
from fairassign_cli.fairness.efficiency import check_oe
from fairassign_cli.fairness.ex_post import check_ex_post
from fairassign_cli.fairness.likely_envy import check_lef, check_one_lef
from fairassign_cli.fairness.proportionality import check_prop
from fairassign_cli.fairness.stability import check_stable
from fairassign_cli.fairness.stochastic_envy import check_sef
from fairassign_cli.fairness.team_results import check_result_with_teams
from fairassign_cli.fairness.verdict import Verdict
from fairassign_cli.model.market import Market
from fairassign_cli.model.rules import RULE_KEYS
from fairassign_cli.model.splitting import lottery_of_items, without_reserves

DEFAULT_WORK_LIMIT = 30_000
CHEAP_WORK_LIMIT = 1_500  # for a property that is not required, on a large instance
SMALL_INSTANCE = 20  # agents


@dataclass(frozen=True)
class Property:
    """One row of the table. Nothing else branches on a property's name."""

    name: str
    title: str
    meaning: str  # for a reader who knows none of the mathematics
    check: Callable[[Case, Budget], Verdict]
    supports: tuple[str, ...] = ()  # the rules that a market may have, of RULE_KEYS
    needs: tuple[str, ...] = ()  # and those of which it must have one
    is_about_lotteries: bool = False  # it asks whether some lottery exists
    always_counts: bool = False  # a pass says that there are 0 violations, for scripts to total
    # Whether it is required by default: of one outcome, and of odds that guarantee nothing.
    is_asked_of_outcomes: Callable[[Market], bool] = lambda _: False
    is_asked_of_odds: Callable[[Market], bool] = lambda _: False
    is_judged_plain: bool = False  # it is about seats, so it is judged in `Case.plain`
    # Why it has no clear meaning for a case with teams, if it has none.
    unclear_with_teams: Callable[[Case], str | None] = lambda _: None
    # What stands in for it then, for one result.
    check_with_teams: Callable[[Case, Budget], Verdict] | None = None
    heading: str = ""  # a few plain words, to stand over a column

    def refusal(self, market: Market) -> str | None:
        """Why it does not apply to the market, if it does not."""
        if self.needs and set(self.needs).isdisjoint(market.rule_keys):
            keys = " or ".join(f"`{key}`" for key in self.needs)
            return f"{self.name} applies only to an instance with {keys}"
        if extra := [key for key in market.rule_keys if key not in self.supports]:
            return f"{self.name} does not support an instance with `{extra[0]}`"
        return None


def _has_no_tiers(market: Market) -> bool:
    """Stability costs efficiency, so where items have tiers it is asked in its place."""
    return market.rules.prefers is None


_MAY_PASS = "a draw with `members` may pass a limit, so no fixed set of assignments is permitted"

PROPERTIES = {
    one.name: one
    for one in (
        Property(
            "stable",
            "stability",
            "Nobody is passed over by a choice that has room, or that takes someone with a weaker "
            "claim to it.",
            check_stable,
            heading="Nobody passed over",
            supports=(
                "prefers",
                "pools",
                "only",
                "barred",
                "quotas",
                "reserves",
                "weight",
                "members",
            ),
            needs=("prefers", "reserves"),
            is_asked_of_outcomes=lambda _: True,
            is_asked_of_odds=lambda _: True,
        ),
        Property(
            "oe",
            "ordinal efficiency",
            "No other odds are as good for everyone and better for someone.",
            check_oe,
            heading="No chances wasted",
            supports=RULE_KEYS,
            is_asked_of_odds=_has_no_tiers,
            is_judged_plain=True,
            unclear_with_teams=lambda case: _MAY_PASS if case.submission.is_outcome else None,
        ),
        Property(
            "ex-post",
            "ex-post efficiency",
            "The odds can be drawn so that no result leaves a trade that helps someone and hurts "
            "nobody.",
            check_ex_post,
            heading="No swaps left",
            supports=RULE_KEYS,
            is_asked_of_outcomes=_has_no_tiers,
            check_with_teams=check_result_with_teams,
            is_judged_plain=True,
            unclear_with_teams=lambda _: _MAY_PASS,
            is_about_lotteries=True,
        ),
        Property(
            "sef",
            "stochastic envy-freeness",
            "Nobody has reason to want the odds of someone whose priority is surely no better.",
            check_sef,
            heading="No justified envy",
            supports=RULE_KEYS,
            always_counts=True,
            is_asked_of_odds=lambda _: True,
        ),
        Property(
            "lef",
            "likelihood envy-freeness",
            "The odds can be drawn so that nobody envies another more often than that other "
            "deserves to come first.",
            check_lef,
            heading="Envy kept in proportion",
            supports=RULE_KEYS,
            is_about_lotteries=True,
        ),
        Property(
            "1-lef",
            "no envy under certain priority",
            "The odds can be drawn so that nobody envies someone who certainly ranks below them.",
            check_one_lef,
            heading="Clear priority respected",
            supports=RULE_KEYS,
            is_about_lotteries=True,
        ),
        Property(
            "prop",
            "ranked proportionality",
            "Everyone does at least as well as their rank would guarantee them if all had the "
            "same wishes.",
            check_prop,
            unclear_with_teams=lambda _: "with `members`, a rank is worth no fixed number of seats",
            heading="A fair share for each",
            supports=RULE_KEYS,
        ),
    )
}


def properties_of(market: Market) -> dict[str, Property]:
    """The properties that apply to this market, by name."""
    return {name: one for name, one in PROPERTIES.items() if one.refusal(market) is None}


def require_support(market: Market, names: Collection[str]) -> None:
    """Raise InputError, with the reasons, if any of these does not apply to the market."""
    if refusals := [found for name in names if (found := PROPERTIES[name].refusal(market))]:
        raise InputError(*refusals)


def judge(
    case: Case, name: str, required: Collection[str], work_limit: int | None = None
) -> Verdict:
    """Check one property of feasible odds."""
    require_support(case.market, [name])
    row = PROPERTIES[name]
    if case.market.rules.teams and case.submission.is_outcome and row.check_with_teams:
        return row.check_with_teams(case, Budget(inf))
    if case.market.rules.teams and (reason := row.unclear_with_teams(case)):
        return Verdict("unknown", reason)
    if row.is_judged_plain and not case.is_plain:
        verdict = judge(case.plain, name, required, work_limit)
        proof = verdict.proof and lottery_of_items(without_reserves(case.market), verdict.proof)
        return replace(verdict, market=case.plain.market, proof=proof)
    limit: float = work_limit or DEFAULT_WORK_LIMIT
    is_cheap = name not in required and len(case.market.agents) > SMALL_INSTANCE
    if name in required and not PROPERTIES[name].is_about_lotteries:
        limit = inf
    elif is_cheap:
        limit = min(limit, CHEAP_WORK_LIMIT)
    # An algorithm's own lottery proves its guarantees at any size, unless the caller set a limit.
    budget = Budget(limit, limits_checking=name not in required or work_limit is not None)
    try:
        return PROPERTIES[name].check(case, budget)
    except OutOfWork:
        reason = f"not decided within {counted(int(limit), 'step')}"
        return Verdict("unknown", reason, exhausted="cheap" if is_cheap else "full")
