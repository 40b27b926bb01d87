"""What a public file gives away beyond everyone's id, odds and result."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from fairassign_cli.errors import some_of
from fairassign_cli.model.beliefs import ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment
from fairassign_cli.solvers.algorithms import ALGORITHMS

PublicFile: TypeAlias = Literal["odds file", "lottery file", "receipt", "page"]

_ADVICE = "Publish it only with ids that nobody but their owners knows"


def revelations(market: Market, file: PublicFile, drawn: Commitment | None = None) -> list[str]:
    """The warnings for whoever writes such a file. A rule that reveals more adds a line here.

    `drawn` is for a file that holds the order of a draw: a receipt or a page.
    """
    found = [
        *(_by_the_order(market, drawn) if drawn else ()),
        *_by_the_odds(market),
        *(_by_the_lists(market) if file == "page" else ()),
    ]
    return [f"this {file} reveals {'; and '.join(found)}. {_ADVICE}"] if found else []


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


def _by_the_lists(market: Market) -> Iterator[str]:
    if market.rules.prefers:
        yield "whom each item prefers, by the order of its waiting list"
    if market.rules.unlisted_last and len(market.rules.barred):
        yield "who is barred from what, by the waiting lists that they are not on"
