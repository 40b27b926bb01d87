"""A form for each kind of change after the draw."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fairassign_cli.model.market import Market
from fairassign_cli.service.project.codes import id_for, latecomer_entry, names_by_code
from fairassign_cli.web.fields import Field, same
from fairassign_cli.web.rule_forms import TIERS_HELP
from fairassign_cli.web.words import Words, capital, with_article

_MOST_SUGGESTED = 3_000  # names; a browser is slow with more


@dataclass(frozen=True)
class ChangeForm:
    """One kind. `stated` turns its fields' values into what the list of changes holds."""

    title: str
    about: str
    fields: list[Field]
    stated: Callable[[dict[str, Any]], Any] = dict

    def change(self, market: Market, kind: str, values: Mapping[Any, Any]) -> dict[str, Any]:
        """The entry of the list that these values make."""
        given = {place[0]: value for place, value in values.items() if value is not None}
        given |= {key: id_for(market, given[key]) for key in ("agent", "with") if key in given}
        notes = {
            key: given.pop(key) for key in ("slot", "override", "date", "reason") if key in given
        }
        return {kind: self.stated(given), **notes}


def change_forms(
    market: Market, words: Words, today: str, slots: list[str]
) -> dict[str, ChangeForm]:
    """By kind, in the order in which an office needs them."""
    noun, items = words.noun, same(market.items[item] for item in market.item_order.tolist())
    names = dict.fromkeys(market.agents, "") | names_by_code(market)
    names = names if len(names) <= _MOST_SUGGESTED else {}

    def person(key: str = "agent", label: str = "Who") -> Field:
        return Field((key,), label, is_required=True, suggestions=names)

    def item(key: str, label: str, choices: Mapping[str, str] = items) -> Field:
        return Field((key,), label, "one", choices=choices, is_required=True)

    def form(title: str, about: str, *fields: Field, **more: Any) -> ChangeForm:
        notes = [
            Field(("date",), "Date", value=today),
            Field(("reason",), "Reason (never published)"),
        ]
        when = [Field(("slot",), "Time slot", "one", "", same(slots), blank="All")] if slots else []
        return ChangeForm(title, about, [*fields, *when, *notes], **more)

    only = {"stated": lambda given: next(iter(given.values()))}
    exception = Field(("override",), "Make an exception if this breaks a rule", "flag")
    latecomer = [
        Field(("name",), "Name", is_required=True),
        Field(("preferences",), "Choices", "tiers", f"One on each line, best first. {TIERS_HELP}"),
        *[Field(("groups",), "Groups", "some", "", same(sorted(market.groups)))]
        * bool(market.groups),
        Field(("details",), "Details", "pairs", "One on each line, such as Class: 5a."),
    ]
    if market.rules.prefers:
        tier = f"Where {words.nouns} have their own order: 1 is the best category. By default last."
        latecomer.append(Field(("tier",), "Category", "number", tier))
    return {
        "leaves": form(
            "Leaves", "Someone gives up their seat and every waiting list.", person(), **only
        ),
        "declines": form(
            "Declines a seat",
            "Someone gives up their seat for good, and still waits for what they prefer to it.",
            person(),
            **only,
        ),
        "stays": form(
            "Stays put", "Someone keeps what they have, and comes off every list.", person(), **only
        ),
        "withdraws": form(
            "Comes off one list",
            "Someone no longer waits for one of their choices.",
            person(),
            item("from", "No longer waits for"),
        ),
        "joins": form(
            "Joins late",
            "Someone new takes a free seat, or waits behind everyone else.",
            *latecomer,
            stated=lambda given: latecomer_entry(
                market, given.pop("name"), {"preferences": [], **given}
            ),
        ),
        "moves": form(
            "Is moved by you",
            "You put someone somewhere else, and they then stay there.",
            person(),
            item("to", "Moves to"),
            exception,
        ),
        "swaps": form(
            "Two swap",
            "Two people exchange their seats.",
            person(),
            person("with", "With whom"),
            exception,
        ),
        "seats": form(
            "Seats change",
            "New seats are offered to those who wait. Fewer seats turn nobody out.",
            item("item", capital(noun), items | same(market.limits.pools)),
            Field(("seats",), "New number of seats", "number", is_required=True),
            stated=lambda given: {given["item"]: given["seats"]},
        ),
        "closes": form(
            f"{capital(with_article(noun))} is cancelled",
            "Its people lose their seats, and wait for everything else on their lists.",
            item("item", capital(noun)),
            **only,
        ),
    }
