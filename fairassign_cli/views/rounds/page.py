"""The applicants' page of a series: the ordinary page, with one section for all the rounds."""

from typing import Any

import numpy as np

from fairassign_cli.operations.page_sections import Sections, choices_section, waiting_section
from fairassign_cli.operations.waiting import WaitingLists
from fairassign_cli.rounds.drawing import Drawn
from fairassign_cli.rounds.markets import without_the_absent
from fairassign_cli.rounds.waiting import lists_of_the_draw
from fairassign_cli.views.rounds.refills import SeriesRefillView

SECTION = "timetable"


def series_sections(drawn: Drawn, now: SeriesRefillView | None = None) -> Sections:
    """The sections of the page of a draw, or of how things stand after its changes."""
    series, receipt = drawn.series, drawn.receipt
    is_trimmed = {"trimmed": bool({"only", "barred"} & set(series.first.rule_keys))}
    section = {
        "away": [
            np.flatnonzero(~row).tolist() for row in (now.series if now else series).takes_part
        ],
        "choices": [
            choices_section(without_the_absent(series, round_), one) | is_trimmed
            for round_, one in enumerate(receipt.rounds)
        ],
        "waiting": list(
            map(_lists, now.refill.lists if now else lists_of_the_draw(series, receipt))
        ),
    }
    title = {"title": series.first.name} if series.first.name else {}
    return title | {SECTION: section | ({"changes": _changes(now)} if now else {})}


def _lists(lists: WaitingLists) -> dict[str, Any]:
    """`places` has each agent's place in the order from 1, or 0 if she is on no list."""
    places = (lists.turn + 1).tolist()
    return {"places": places, "closed": list(lists.market.closed), "lists": waiting_section(lists)}


def _changes(now: SeriesRefillView) -> dict[str, Any]:
    """It is public, so it has no reasons."""
    found, last = now.refill, {}
    for round_, event in now.events:
        if round_ is not None:
            last[round_, event.move.agent] = [
                event.move.target,
                event.status,
                bool(event.exception),
            ]
    return {
        "count": len(found.steps),
        "date": (found.steps[-1].change.date if found.steps else None) or "",
        "joined": list(now.series.agents[len(found.drawn.series.agents) :]),
        "now": [[*cell, *how] for cell, how in sorted(last.items())],
    }
