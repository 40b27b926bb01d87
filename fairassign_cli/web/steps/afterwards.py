"""Afterwards: each change is shown with its moves before it is recorded."""

import json
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import parse_qsl, urlencode

from flask import Blueprint, abort, g, request, url_for
from werkzeug.datastructures import MultiDict
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.notices import collected
from fairassign_cli.service.project import outputs
from fairassign_cli.service.project.afterwards import recorded, standing
from fairassign_cli.service.project.chances import markets_of
from fairassign_cli.service.project.codes import names_by_code
from fairassign_cli.service.project.deciding import market_of
from fairassign_cli.service.project.state import CHANGES, INSTANCE, RECEIPT
from fairassign_cli.web.change_forms import change_forms
from fairassign_cli.web.fields import Field, values_in
from fairassign_cli.web.pages import BOTH, acting, command, page, project, require_step, then
from fairassign_cli.web.paging import paged
from fairassign_cli.web.results import results_of, tiles_of
from fairassign_cli.web.steps.downloads import link, result_links
from fairassign_cli.web.words import Words

routes = Blueprint("afterwards", __name__)


@routes.route("/afterwards", methods=BOTH)
def show() -> Response:
    """The form for a change, the history, who must be told, and the lists as they stand."""
    require_step("afterwards.show")
    state, since = project().state, request.args.get("since", 0, type=int)
    with collected() as heard:
        view = standing(project(), since=since)
    market, history = view.market, view.history()
    slots = [slot for slot, _ in markets_of(market_of(project())) if slot]
    forms = change_forms(market, Words(state.noun, state.nouns), date.today().isoformat(), slots)
    kind = request.args.get("change", "")

    def proposed() -> str:
        form = forms.get(kind) or abort(404)
        change = form.change(market, kind, values_in(form.fields, request.form))
        try:
            standing(project(), change)
        except InputError as error:
            raise InputError(*(_beside(one.text, form.fields) for one in error.notices)) from None
        typed = urlencode(
            [(one.name, text) for one in form.fields for text in one.typed(request.form)]
        )
        return url_for("afterwards.confirm", change=json.dumps(change), typed=typed)

    if done := acting(change=proposed):
        return done
    told = {"by": "tell", "since": since}
    return page(
        "afterwards.html",
        names=(*market.items, *market.agents),
        by_code=names_by_code(market),
        # The history shows each exception where it was made.
        cautions=[one for one in heard if "made an exception" not in one.text],
        kinds=forms,
        kind=kind,
        fields=_as_typed(forms[kind].fields) if kind in forms else [],
        history=paged("history", history[::-1], lambda one: [one.sentence, *one.moves], size=10),
        since=since,
        to_tell=len(view.to_tell().own["agent"]),
        telling=[
            link(
                "Table for a mail merge",
                "Their details, and what has changed.",
                outputs.TABLE,
                **told,
            ),
            link("Slips for them", "To print, cut and hand out.", outputs.LISTS, **told),
        ],
        tiles=tiles_of(view),
        results=results_of(view),
        public=outputs.public_page(view),
        files=result_links(view, since),
        commands=[command("refill", INSTANCE, RECEIPT, changes=CHANGES if history else None)],
    )


def _as_typed(fields: list[Field]) -> list[Field]:
    """With what she had typed, if she has come back from the page that asks her to confirm."""
    typed = MultiDict(parse_qsl(request.args.get("typed", "")))
    return [replace(one, value=one.read(typed)) for one in fields] if typed else fields


def _beside(problem: str, fields: list[Field]) -> str:
    """A problem without its place in the list of changes, and at the field whose text it quotes."""
    why = problem.split(": ", 2)[-1] if problem.startswith(CHANGES) else problem
    quoted = (one for one in fields if any(repr(text) in why for text in one.typed(request.form)))
    return next((f"{one.place[0]}: {why}" for one in quoted), why)


@routes.route("/afterwards/confirm", methods=BOTH)
def confirm() -> Response:
    """Who would move. Nothing is recorded until she confirms."""
    require_step("afterwards.show")
    change = _proposal()
    done = acting(confirm=lambda: then(recorded(project(), change), "afterwards.show"))
    if done:
        return done
    known = set(standing(project()).warnings())
    try:
        view = standing(project(), change)
    except InputError as error:  # as when she goes back to a change that she has confirmed
        why = [_beside(one.text, []) for one in error.notices]
        return page(
            "error.html", title="This is already recorded, or no longer possible", messages=why
        )
    finally:
        g.heard.clear()
    market, kind = view.market, next(iter(change))
    cautions = [
        line for line in view.warnings() if line not in known and "made an exception" not in line
    ]
    if (
        kind == "joins"
        and market.groups
        and not any(own.get("groups") for own in change[kind].values())
    ):
        cautions.append("the latecomer is in no group, so no rule for a group applies")
    return page(
        "confirm.html",
        names=(*market.items, *market.agents),
        by_code=names_by_code(market),
        entry=view.history()[-1],
        cautions=cautions,
        back=url_for(
            "afterwards.show", change=kind, typed=request.args.get("typed"), _anchor="change"
        ),
    )


def _proposal() -> dict[str, Any]:
    try:
        change = json.loads(request.args.get("change", ""))
    except (ValueError, RecursionError):
        abort(404)
    is_sound = isinstance(change, dict) and change and all(key.isalpha() for key in change)
    return change if is_sound else abort(404)
