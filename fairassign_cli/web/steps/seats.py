"""Seats and rules: demand beside seats, and every rule in one list."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from flask import Blueprint, abort, redirect, request, url_for
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.service.project.chances import markets_of
from fairassign_cli.service.project.deciding import market_of
from fairassign_cli.service.project.editing import Draft, draft_of, revised
from fairassign_cli.service.project.edits import Data, Place, entries_with, names_in
from fairassign_cli.service.project.folder import Project
from fairassign_cli.service.project.roles import ITEM_ROLES
from fairassign_cli.service.project.state import INSTANCE
from fairassign_cli.views.html.charts import demand_rows
from fairassign_cli.views.wording import joined
from fairassign_cli.web.fields import Field, changes_in, filled, values_in
from fairassign_cli.web.option_fields import option_field, saved_options
from fairassign_cli.web.pages import BOTH, acting, command, page, project, then
from fairassign_cli.web.paging import paged
from fairassign_cli.web.rule_forms import SECTIONS, general_fields, has_rounds, several_fields
from fairassign_cli.web.steps.answers import role_fields, saved_roles
from fairassign_cli.web.words import Words

routes = Blueprint("seats", __name__)
_OF_A_PERSON = {
    "barred": "may not have",
    "holds": "already has",
    "members": "stands for the team of",
    "in": "is there only in",
    "picks": "wants at most",
}
_OF_AN_ITEM = {"only": "is only for", "in": "runs only in"}
_SAME_FOR_ALL = [
    Field(("seats",), "Seats in each", "number"),
    Field(("minimum",), "Fewest people in each", "number"),
    Field(("optional",), "Any may be cancelled", "flag"),
]


@dataclass(frozen=True)
class Rule:
    """One line in the list of rules, and the entry whose form sets it."""

    subject: str
    text: str
    section: str
    entry: str | int


def drafted() -> tuple[Draft, Data]:
    """The draft and its instance. While the answers give none, she is sent back to them."""
    draft = draft_of(project())
    return (draft, draft.data) if draft.data else abort(redirect(url_for("answers.show"), 303))


def saved_fields(did: str, fields: list[Field]) -> Project:
    """Save a form whose fields are places in the instance."""
    changes = changes_in(fields, request.form)
    return revised(project(), did, values=changes) if changes else project()


@routes.route("/seats", methods=BOTH)
def show() -> Response:
    """The table of seats, and the rules."""
    (draft, data), state = drafted(), project().state
    items = paged("items", names_in(data, "items"), lambda name: [name], size=50)
    table = {name: filled(_row(name), data) for name in items.rows}
    cells = [field for row in table.values() for field in row]
    words = Words(state.noun, state.nouns)
    general = filled(general_fields(words), data)
    several = filled(several_fields(), data)
    file = [option_field("items", label="File with the seats")] if draft.imported else []
    roles = role_fields("items", draft.items_sheet, ITEM_ROLES)

    def saved_both() -> Project | str:
        saved = saved_fields("Changed the seats and rules", [*cells, *general, *several])
        return then(saved, "priority.show") if "next" in request.form else saved

    def set_for_all() -> Project:
        given = {place[0]: one for place, one in values_in(_SAME_FOR_ALL, request.form).items()}
        if wrong := [key for key in ("seats", "minimum") if type(given[key] or 0) is not int]:
            raise InputError(f"{wrong[0]}: expected a whole number")
        values: dict[Place, Any] = {
            ("items", name, str(key)): value
            for name in names_in(data, "items")
            for key, value in given.items()
            if value is not None
        }
        return revised(project(), "Changed all the seats", values=values)

    done = acting(
        seats=saved_both,
        same=set_for_all,
        file=partial(saved_options, "Changed the file of seats", file),
        item_roles=partial(saved_roles, draft.items_sheet, roles),
    )
    if done:
        return done
    markets = dict(markets_of(market_of(project()))) if INSTANCE in state.files else {}
    slot = request.args.get("slot", "")
    slot = slot if slot in markets else next(iter(markets), "")
    market = markets.get(slot)
    return page(
        "seats.html",
        names=names_in(data, "items"),
        draft=draft,
        market=market,
        slots=list(filter(None, markets)),
        slot=slot,
        several=several,
        demand={row.item: row for row in demand_rows(market)} if market else {},
        items=items,
        table=table,
        general=general,
        same_for_all=_SAME_FOR_ALL,
        has_no_seats=draft.imported
        and not state.options.keys() & {"items", "capacity"}
        and not any(edit.path[-1] == "seats" for edit in state.edits),
        file=file,
        item_roles=roles,
        addable={
            key: one.title(words)
            for key, one in SECTIONS.items()
            if one.is_a_rule and (key != "clashes" or has_rounds(data))
        },
        rules=paged(
            "rules",
            [*_group_rules(data, words), *_rules(data)],
            lambda rule: (rule.subject, rule.text),
            size=10,
        ),
        commands=[command("validate", INSTANCE)],
    )


def _row(name: str) -> list[Field]:
    at = ("items", name)
    return [
        Field((*at, "seats"), f"Seats in {name}", "number", is_required=True),
        Field((*at, "minimum"), f"Fewest people in {name}", "number"),
        Field((*at, "optional"), f"{name} may be cancelled", "flag"),
    ]


def _listed(names: Any) -> str:
    return joined([*map(str, names)] if isinstance(names, list) else [str(names)])


def _rules(data: Data) -> Iterator[Rule]:
    """Those that the table of seats and the general form do not show."""
    first = "has its own order of who comes first"
    for name, pool in (data.get("pools") or {}).items():
        parts = [f"takes {_limits(pool)}"] * bool(_limits(pool)) + [first] * ("prefers" in pool)
        yield Rule(name, f"{', and '.join(parts)} in {_listed(pool['items'])}", "pools", name)
    for at, clash in enumerate(data.get("clashes") or ()):
        yield Rule(_listed(clash), "clash: nobody gets two of them", "clashes", at)
    for name, item in entries_with(data, "items", *_OF_AN_ITEM, "prefers").items():
        parts = [
            f"{text} {_listed(item[key])}" for key, text in _OF_AN_ITEM.items() if item.get(key)
        ]
        yield Rule(name, ", and ".join(parts + [first] * ("prefers" in item)), "items", name)
    for name, person in entries_with(data, "agents", *_OF_A_PERSON, "weight").items():
        parts = [
            f"{text} {_listed(person[key])}"
            for key, text in _OF_A_PERSON.items()
            if person.get(key)
        ]
        parts += [f"has {person.get('weight')} tickets in the lottery"] * ("weight" in person)
        yield Rule(name, ", and ".join(parts), "agents", name)


def _group_rules(data: Data, words: Words) -> Iterator[Rule]:
    def where(rule: dict[str, Any]) -> str:
        return _listed(rule["items"]) if rule.get("items") else f"every {words.noun}"

    for at, quota in enumerate(data.get("quotas") or ()):
        each = " each" * (isinstance(quota["groups"], list) and len(quota["groups"]) > 1)
        text = f"may{each} have {_limits(quota)} of the seats in {where(quota)}"
        yield Rule(_listed(quota["groups"]), text, "quotas", at)
    for at, reserve in enumerate(data.get("reserves") or ()):
        more = ", on top of what it wins anyway" * (reserve.get("order") == "last")
        text = f"comes first for {reserve['seats']} of the seats in {where(reserve)}{more}"
        yield Rule(reserve["group"], text, "reserves", at)


def _limits(rule: dict[str, Any]) -> str:
    bounds = {"at least": rule.get("minimum"), "at most": rule.get("seats")}
    return " and ".join(f"{word} {bound}" for word, bound in bounds.items() if bound is not None)
