"""Afterwards: each change is shown with its moves before it is recorded."""

import json
from datetime import date
from typing import Any

from flask import Blueprint, abort, g, request, url_for
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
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
        return url_for("afterwards.confirm", change=json.dumps(change))

    if done := acting(change=proposed):
        return done
    told = {"by": "tell", "since": since}
    return page(
        "afterwards.html",
        names=(*market.items, *market.agents),
        by_code=names_by_code(market),
        kinds=forms,
        kind=kind,
        fields=forms[kind].fields if kind in forms else [],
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
    view = standing(project(), change)
    g.heard.clear()
    market = view.market
    return page(
        "confirm.html",
        names=(*market.items, *market.agents),
        by_code=names_by_code(market),
        entry=view.history()[-1],
        cautions=[line for line in view.warnings() if line not in known],
    )


def _proposal() -> dict[str, Any]:
    try:
        change = json.loads(request.args.get("change", ""))
    except (ValueError, RecursionError):
        abort(404)
    is_sound = isinstance(change, dict) and change and all(key.isalpha() for key in change)
    return change if is_sound else abort(404)
