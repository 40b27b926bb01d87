"""What a public file gives away beyond everyone's id, odds and result."""

import re
from collections.abc import Iterator
from typing import Literal, TypeAlias

from fairassign_cli.errors import some_of
from fairassign_cli.model.beliefs import ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment
from fairassign_cli.notices import setting
from fairassign_cli.solvers.algorithms import ALGORITHMS

PublicFile: TypeAlias = Literal["odds file", "lottery file", "receipt", "page"]

_ADDRESS = re.compile(r"\w@\w")
_ADVICE = "Publish it only with ids that nobody but their owners knows"


def revelations(
    market: Market, file: PublicFile, drawn: Commitment | None = None, has_changes: bool = False
) -> list[str]:
    """The warnings for whoever writes such a file. A rule that reveals more adds a line here.

    `drawn` is for a file that holds the order of a draw: a receipt or a page.
    """
    by_name = list(_by_the_ids(market)) if file == "page" else []
    found = [
        *by_name,
        *(_by_the_order(market, drawn) if drawn else ()),
        *_by_the_odds(market),
        *(_by_the_lists(market) if file == "page" else ()),
        *["who left, declined a seat or was moved by the office"] * has_changes,
    ]
    advice = _ADVICE + f"; to make such ids, import with {setting('codes', True)}" * bool(
        by_name or market.parts.divides
    )
    return [f"this {file} reveals {'; and '.join(found)}. {advice}"] if found else []


def _by_the_ids(market: Market) -> Iterator[str]:
    members = (member for team in market.rules.teams.values() for member in team)
    if telling := list(filter(_is_telling, (*market.agents, *members))):
        yield (
            "people's odds and results to all who know them, since ids such as "
            f"{telling[0]!r} look like names or e-mail addresses"
        )


def _is_telling(name: str) -> bool:
    """A number has a digit, and a code without one is a single word in capitals."""
    if _ADDRESS.search(name):
        return True
    is_code = name.isascii() and name.isupper() and " " not in name
    return not is_code and sum(map(str.isalpha, name)) > 1 and not any(map(str.isdigit, name))


def _by_the_order(market: Market, commitment: Commitment) -> Iterator[str]:
    algorithm = ALGORITHMS.get(commitment.origin.algorithm or "")
    if not algorithm or commitment.order_by in (None, "lot"):
        return
    if protected := commitment.origin.protected:
        yield f"who is in the protected group ({some_of(protected)}), by their turns in its order"
    if algorithm.by_observed_score:
        yield "the ranking by score, which its order follows"
    elif isinstance(model := market.priority, ScoreModel):
        hint = ", and hints at who is in a group with a bias" * bool(model.biases)
        yield f"much of the ranking by score, which its order follows{hint}"


def _by_the_odds(market: Market) -> Iterator[str]:
    if items := [market.items[item] for item in sorted(market.rules.only)]:
        yield f"something of people's groups, since only some groups can get {some_of(items)}"

    for key, stated in (("quotas", market.quotas), ("reserves", market.reserves)):
        if groups := sorted({one.group for one in stated}):
            yield (
                f"who is in the groups with `{key}` ({some_of(groups)}), by everyone's odds "
                "of each part of an item"
            )
    if market.rules.weights:
        yield "who has a greater `weight`, and so whatever earns one, by their better odds"
    if market.rules.teams:
        yield "who is in a team with whom"


def _by_the_lists(market: Market) -> Iterator[str]:
    if "prefers" in market.rule_keys:
        yield "whom each item prefers, by the order of its waiting list"
    if market.rules.unlisted_last and len(market.rules.barred):
        yield "who is barred from what, by the waiting lists that they are not on"
