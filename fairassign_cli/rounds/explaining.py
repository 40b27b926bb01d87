"""Why one person has her timetable, or her odds of one. Nothing here identifies anyone else."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.market import Market
from fairassign_cli.operations.explaining import Explanation, explain
from fairassign_cli.rounds.drawing import Drawn
from fairassign_cli.rounds.markets import round_market, tiers
from fairassign_cli.rounds.solving import run_of


@dataclass(frozen=True, eq=False)
class RoundStory:
    """One round of a draw, as one person met it."""

    round: int
    market: Market
    explanation: Explanation
    got: int  # her item or `nothing`
    ahead: int | None  # people who had fared worse and so came first; None if that played no part
    alike: int  # others who had fared as she had
    ruled_out: tuple[tuple[int, int], ...]  # an item of her list, and her seat that rules it out


def stories(drawn: Drawn, agent: int) -> list[RoundStory]:
    """A story for each round that she took part in."""
    series, timetable, found = drawn.series, drawn.receipt.timetable, []
    for round_ in np.flatnonzero(series.takes_part[:, agent]).tolist():
        earlier = timetable[:round_]
        market = round_market(series, earlier)
        explanation = explain(market, run_of(drawn.receipt.plan, round_, market), agent)
        tier = tiers(series, earlier)
        has_tiers = round_ and series.worst_first and explanation.algorithm.order_by != "lot"
        excluded, lists = (
            series.excluded.rows(earlier[:, agent]),
            series.markets[round_].preferences,
        )
        because = dict(
            zip(excluded.node.tolist(), earlier[excluded.source, agent].tolist(), strict=True)
        )
        listed = lists.item[lists.start[agent] : lists.start[agent + 1]].tolist()
        found.append(
            RoundStory(
                round=round_,
                market=market,
                explanation=explanation,
                got=int(timetable[round_, agent]),
                ahead=int((tier < tier[agent]).sum()) if has_tiers else None,
                alike=int((tier == tier[agent]).sum()) - 1,
                ruled_out=tuple((item, because[item]) for item in listed if item in because),
            )
        )
    return found
