"""Lists and slips as pages to print. They hold the details, so they are not for publishing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.views.grouping import Grouping, listing_named, one_table
from fairassign_cli.views.html.templating import environment
from fairassign_cli.views.listings import Listed, Listing, item_headings, name_headings
from fairassign_cli.views.rounds.lists import RoundsListing
from fairassign_cli.views.wording import ordinal

SLIPS = "slips"
_TITLES = {
    "item": "Who has a seat where",
    "waiting": "Waiting lists",
    "moves": "Moves since the draw",
    "changes": "Changes since the draw",
}
# Our own columns in a reader's words. Any other is only capitalised.
_HEADINGS = {
    "agent": "Person",
    "item": "Seat",
    "waiting": "Waiting for",
    "status": "Since the draw",
}
_DIVIDED_BY = {"item": "item", "waiting": "waiting for"}
_ABOUT_THE_GROUP = ("seats", "people", "pool")
_NEWS = {
    "moved": "A seat came free for you from the waiting list.",
    "moved by the office": "The office moved you.",
    "declined": "You declined your seat.",
    "item closed": "Your seat was in something that has closed.",
    "joined": "You joined after the draw.",
    "left": "You have left.",
}


@dataclass(frozen=True)
class _Sheet:
    """One list, which starts on a new sheet of paper."""

    title: str
    facts: list[str]
    headings: list[str]
    rows: list[tuple[Any, ...]]


@dataclass(frozen=True)
class _Roles:
    """The headings of the details that a page treats apart."""

    names: list[str]
    about_items: set[str]


def printed_page(view: Listed, by: str) -> Iterator[str]:
    """The page of a list, or of slips.

    `by` is a list or a detail; `slips`, perhaps as `slips by Class` to hand them out; or `tell`,
    for the slips of those who must be told.
    """
    roles = _Roles(name_headings(view.market), item_headings(view.market))
    word, _, order = by.strip().partition(" by ")
    if word.lower() == SLIPS or by.lower() == "tell":
        name = order or ("person" if word.lower() == SLIPS else by)
        people = one_table(listing_named(view, name))
        if not ("choice" in people.own or _rounds_of(people)) or "seats" in people.own:
            people = view.listings()["person"]()
        return _page(view, "Slips", slips=_slips(people, roles, name.lower() == "tell"))
    found, name = listing_named(view, by), by.strip().lower()
    if isinstance(found, Grouping):
        return _page(view, f"Lists by {found.heading}", _sheets(found, roles, f"{found.heading}: "))
    if name in _DIVIDED_BY:
        by_item = Grouping.of(
            _with_slots_in(found, _DIVIDED_BY[name]), _DIVIDED_BY[name], is_sorted=False
        )
        return _page(
            view, _TITLES[name], _sheets(by_item, roles, "Waiting for " * (name == "waiting"))
        )
    title = _TITLES.get(name, "Everyone's result")
    return _page(view, title, [_sheet(title, found, roles)])


def _rounds_of(listing: Listing) -> tuple[str, ...]:
    return listing.rounds if isinstance(listing, RoundsListing) else ()


def _with_slots_in(listing: Listing, heading: str) -> Listing:
    """An item has a sheet for each of its slots."""
    own = dict(listing.own)
    if slots := own.pop("slot", None):
        own[heading] = [f"{item}, {slot}" for item, slot in zip(own[heading], slots, strict=True)]
    return replace(listing, own=own)


def _page(view: Listed, title: str, sheets: Any = (), slips: Any = ()) -> Iterator[str]:
    facts = dict(view.facts())
    changes = int(facts.get("Changes", facts.get("Left", 0)))
    return (
        environment(__package__)
        .get_template("printed.html")
        .generate(
            title=title,
            name=facts.get("Instance"),
            moment=f"After {counted(changes, 'change')}" if changes else "As drawn",
            sheets=sheets,
            slips=slips,
        )
    )


def _sheets(grouping: Grouping, roles: _Roles, prefix: str) -> Iterator[_Sheet]:
    return (_sheet(prefix + value, listing, roles) for value, listing in grouping.parts())


def _sheet(title: str, listing: Listing, roles: _Roles) -> _Sheet:
    own, details, facts = dict(listing.own), dict(listing.details), []
    if "seats" in own:  # the list of one item
        seats, people, pool = (own.pop(key)[0] for key in _ABOUT_THE_GROUP)
        facts += [f"{int(people):,} of {counted(seats, 'seat')} taken", pool]
        about_it = [key for key in details if key in roles.about_items]
        facts += [f"{key}: {text}" for key in about_it if (text := details.pop(key)[0])]
    if "item" in own:
        own["item"] = [item or "no seat" for item in own["item"]]
    if "status" in own and "from" not in own:
        own["status"] = [None if status == "unchanged" else status for status in own["status"]]
        own.pop("drawn", None)
    if "exception" in own and "agent" in own:
        own["exception"] = [rule and "yes" for rule in own["exception"]]
    if names := [details.pop(key) for key in roles.names if key in details]:
        # A list may hang on a door, and must not give away whose code is whose.
        people = zip(own["agent"], *names, strict=True)
        own["agent"] = [" ".join(filter(None, name)) or code for code, *name in people]
    headings = _HEADINGS | {heading: heading for heading in _rounds_of(listing)}
    columns = [(headings.get(key, key.capitalize()), cells) for key, cells in own.items()]
    filled = [(key, cells) for key, cells in (*columns, *details.items()) if any(cells)]
    rows = list(zip(*(cells for _, cells in filled), strict=True))
    return _Sheet(title, [*filter(None, facts)], [key for key, _ in filled], rows)


def _slips(people: Listing, roles: _Roles, has_left_too: bool) -> Iterator[dict[str, Any]]:
    names = roles.names
    for cells in zip(*people.columns.values(), strict=True):
        her = dict(zip(people.columns, cells, strict=True))
        if her.get("status") == "left" and not has_left_too:
            continue
        details = [(key, her[key]) for key in people.details if her[key] and key not in names]
        yield {
            "id": her["agent"],
            "name": " ".join(filter(None, map(her.get, names))),
            "item": her.get("item"),
            "timetable": [(heading, her[heading]) for heading in _rounds_of(people)],
            "choice": her.get("choice") and ordinal(her["choice"]),
            "news": _NEWS.get(her.get("status", "")),
            "is_exception": bool(her.get("exception")),
            "waiting": her.get("waiting"),
            "about_her": [pair for pair in details if pair[0] not in roles.about_items],
            "about_it": [pair for pair in details if pair[0] in roles.about_items],
        }
