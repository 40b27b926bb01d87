"""What every result of a series says of it, as data and as words."""

from collections.abc import Sequence
from typing import Any

from fairassign_cli.rounds.markets import Shortfall
from fairassign_cli.rounds.receipts import PROCEDURE, Plan, SeriesReceipt
from fairassign_cli.rounds.series import Series
from fairassign_cli.views.lotteries import terms_of_the_draw
from fairassign_cli.views.wording import joined, origin_data

NO_GUARANTEE = "Each round has the guarantees of its algorithm. The whole timetable has none."


def round_noun(series: Series) -> str:
    """What tells the rounds apart in a list: "slot" or "pick"."""
    return series.key.removesuffix("s")


def total_seats(series: Series) -> int:
    """How many seats there are over all rounds, without the closed items'."""
    markets = series.markets if series.has_slots else series.markets[:1]
    return sum(market.limits.total_seats for market in markets)


def later_rounds_line(series: Series, plan: Plan) -> str:
    """Who goes first after the first round."""
    if plan.first.order_by == "lot":
        return "This algorithm ignores every priority, so nobody goes first in any round."
    if series.worst_first:
        return "From the second round on, whoever has fared worst so far goes first."
    return "The same priority holds in every round."


def plan_data(plan: Plan) -> dict[str, Any]:
    """The JSON keys that the odds and the receipt share."""
    closed = dict(zip(plan.names, map(list, plan.closed), strict=True))
    return {
        **origin_data(plan.first.origin),
        "procedure": PROCEDURE,
        **({"slots": list(plan.names)} if plan.has_slots else {"picks": len(plan.names)}),
        **({"closed": closed} if any(plan.closed) else {}),
    }


def closed_lines(plan: Plan) -> list[str]:
    """A sentence for each slot in which optional items close."""
    rounds = zip(plan.labels, plan.closed, strict=True)
    return [f"Closed in {label}: {joined(closed, most=30)}." for label, closed in rounds if closed]


def shortfall_lines(missed: Sequence[Shortfall]) -> list[str]:
    """A clause for each minimum that a timetable misses."""
    return [
        f"in {one.slot}, {one.name} has {one.people:,}{f' of {one.group}' if one.group else ''}, "
        f"below its minimum of {one.minimum:,}"
        for one in missed
    ]


def terms_of(receipt: SeriesReceipt) -> list[str]:
    """The lines with the seed and the fingerprint, which identify a draw."""
    return terms_of_the_draw(receipt.heading)
