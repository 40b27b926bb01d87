"""A result's lists as tables of a page: by person, by item, and of those who wait."""

from dataclasses import dataclass
from typing import Any

from flask import request

from fairassign_cli.views.listings import Listed
from fairassign_cli.web.pages import project
from fairassign_cli.web.paging import Paged, paged
from fairassign_cli.web.words import capital

_NOT_BY_ROW = ("seats", "people")  # they stand in each item's first row, which a search would lose


@dataclass(frozen=True)
class Results:
    """One of the lists, and the tabs that lead to the others."""

    tabs: dict[str, str]
    tab: str
    headings: list[str]
    rows: Paged[tuple[Any, ...]]


def results_of(view: Listed) -> Results:
    """The list that the address asks for."""
    noun, lists = project().state.noun, view.listings()
    titles = {"person": "By person", "item": f"By {noun}", "waiting": "Waiting lists"}
    tabs = {name: title for name, title in titles.items() if name in lists}
    tab = request.args.get("by", "") if request.args.get("by") in tabs else "person"
    listing = lists[tab]()
    own = {
        "agent": "Person",
        "item": capital(noun),
        "pool": "Shared limit",
        "waiting": "Waits for (number on its list)",
        "place": "Number on the list",
        "drawn": "In the draw",
    }
    columns = {
        own.get(key, capital(key)): cells
        for key, cells in listing.own.items()
        if key not in _NOT_BY_ROW and (any(cells) or key == "item")
    }
    if "status" in listing.own:
        columns["Status"] = [one and one.replace("item", noun) for one in listing.own["status"]]
    if tab == "person" and "item" in listing.own:
        pairs = zip(listing.own["item"], listing.own["choice"], strict=True)
        columns["Choice"] = [choice or (item and "Not on their list") for item, choice in pairs]
        columns[own["item"]] = [cell or "No seat" for cell in listing.own["item"]]
    shown = [*columns.items(), *listing.details.items()]
    rows = list(zip(*(cells for _, cells in shown), strict=True))
    return Results(tabs, tab, [heading for heading, _ in shown], paged("results", rows))


def tiles_of(view: Listed) -> list[tuple[str, str]]:
    """How many got what, in three figures."""
    own = view.listings()["person"]().own
    if "item" not in own:  # a timetable, with a column for each round
        seats = view.listings()["item"]().own
        given = {
            "Seats given": sum(map(bool, seats["agent"])),
            "First choices": seats["choice"].count(1),
        }
        return [
            (title, f"{count:,}")
            for title, count in ({"People": len(own["agent"])} | given).items()
        ]
    gone = own.get("status", []).count("left")
    seated, listed = (sum(map(bool, own[key])) for key in ("item", "choice"))
    counts = {
        "Have their first choice": own["choice"].count(1),
        "Have a later choice": listed - own["choice"].count(1),
        **({"Have one not on their list": seated - listed} if seated > listed else {}),
        "Have no seat": own["item"].count(None) - gone,
    }
    return [
        (title, f"{count:,}")
        for title, count in (counts | {"Have left": gone} if gone else counts).items()
    ]
