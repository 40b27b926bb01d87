"""The form of one item, shared limit, person or ranking."""

from typing import Any

from flask import Blueprint, abort, request
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import path_text
from fairassign_cli.service.project.editing import revised
from fairassign_cli.service.project.edits import Data, Place, names_in, value_at
from fairassign_cli.web.fields import Field, changes_in, filled, same, values_in
from fairassign_cli.web.pages import BOTH, acting, page, project, then
from fairassign_cli.web.paging import paged
from fairassign_cli.web.rule_forms import SECTIONS
from fairassign_cli.web.steps.seats import drafted
from fairassign_cli.web.words import Words

routes = Blueprint("rules", __name__)


@routes.get("/people")
def people() -> Response:
    """Find the person to whom a rule is to apply."""
    names = names_in(drafted()[1], "agents")
    return page("people.html", people=paged("people", names, lambda name: [name]))


@routes.route("/together", methods=BOTH)
def together() -> Response:
    """Make teams of people who each have an answer of their own."""
    draft, _ = drafted()
    stated = project().state.options.get("together", [])
    names = {
        person.name: "" for person in (draft.imported.people if draft.imported else ())[:3_000]
    }
    labels = ("One person", "Another", "A third, if any", "A fourth, if any")
    people = [
        Field((f"person{at}",), label, is_required=at < 2, suggestions=names)
        for at, label in enumerate(labels)
    ]
    kept = Field(
        ("together",), "Already kept together", "some", "Untick to part them.", same(stated), stated
    )

    def saved(teams: list[str]) -> str:
        done = revised(
            project(), "Changed who is kept together", options={"together": teams}, is_strict=True
        )
        return then(done, "seats.show", _anchor="rules")

    done = acting(
        add=lambda: saved(
            [*stated, "; ".join(filter(None, values_in(people, request.form).values()))]
        ),
        part=lambda: saved(kept.read(request.form) or []),
    )
    return done or page("together.html", people=people, kept=kept)


@routes.route("/edit/<section>", methods=BOTH)
def edit(section: str) -> Response:
    """The entry that the address names, or else a new one."""
    kind, (draft, data), state = SECTIONS.get(section) or abort(404), drafted(), project().state
    words, within = Words(state.noun, state.nouns), tuple(section.split("."))
    at, is_new = _place(data, within, kind.is_list)
    naming = [Field(("entry",), "Name", is_required=True)] if is_new and not kind.is_list else []
    # A new entry has no name until the form is sent, so its fields stand under a blank one.
    fields = [*naming, *filled(kind.fields(at, data, words), data)]
    back = "priority.show" if within[0] == "priority" else "seats.show"
    what = kind.title(words).lower()

    def saved() -> str:
        values = changes_in(fields, request.form)
        if naming:
            values = _new_entry(data, within, values)
        elif within[0] == "priority" and is_new:  # rankings and marks exclude each other
            values = {("priority", "scores"): None, **values}
        try:
            done = revised(project(), f"{'Added' if is_new else 'Changed'}: {what}", values=values)
        except InputError as error:
            raise _about_the_blank(error, within, values) if naming else error from None
        return then(done, back, _anchor="rules")

    def removed() -> str:
        return then(
            revised(project(), f"Removed: {what}", values={at: None}), back, _anchor="rules"
        )

    def joined() -> str:
        other = values_in(spelling, request.form).get(("same",)) or abort(404)
        spellings = [*state.options.get("same", ()), f"{at[-1]}={other}"]
        done = revised(
            project(), "Joined two spellings", options={"same": spellings}, is_strict=True
        )
        return then(done, back)

    others = same(name for name in names_in(data, "items") if name != at[-1])
    # Only where the items were found in the answers can one of them be a mere spelling.
    is_guessed = (
        section == "items" and not is_new and draft.imported and "items" not in state.options
    )
    label = "Or is this only another name for one of the others?"
    spelling = [Field(("same",), label, "one", "", others, is_required=True)] if is_guessed else []
    may_remove = kind.may_remove and not is_new
    return acting(entry=saved, same=joined, **{"remove": removed} if may_remove else {}) or page(
        "entry.html",
        names=names_in(data, "items"),
        title=f"Add: {what}" if is_new else f"{kind.title(words)}: {_label(at)}",
        about=kind.about,
        fields=fields,
        may_remove=may_remove,
        spelling=spelling,
        back=back,
    )


def _place(data: Data, within: Place, is_list: bool) -> tuple[Place, bool]:
    entries, given = value_at(data, within) or (), request.args.get("entry")
    if given is None:
        return (*within, len(entries) if is_list else ""), True
    known = {str(step): step for step in (range(len(entries)) if is_list else entries)}
    return (*within, known[given] if given in known else abort(404)), False


def _label(at: Place) -> str:
    return at[-1] if isinstance(at[-1], str) else f"number {at[-1] + 1}"


def _new_entry(data: Data, within: Place, values: dict[Place, Any]) -> dict[Place, Any]:
    name = values.pop(("entry",))
    if name in (value_at(data, within) or ()):
        raise InputError(f"entry: there already is one named {name!r}")
    return {(*within, name): {place[-1]: value for place, value in values.items()}}


def _about_the_blank(error: InputError, within: Place, values: dict[Place, Any]) -> InputError:
    """The same problems, at the places of the form's own fields."""
    named, blank = path_text(next(iter(values))), path_text((*within, ""))
    texts = (one.text for one in error.notices)
    return InputError(
        *(blank + t.removeprefix(named) if t.startswith(f"{named}.") else t for t in texts)
    )
