"""What every page of a project shares: its frame, and the way in which a form is saved."""

import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias
from urllib.parse import urlencode

from flask import Response, abort, current_app, g, redirect, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import NamedBytes, in_memory
from fairassign_cli.notices import Notice
from fairassign_cli.service.project.folder import ConflictError, Project
from fairassign_cli.service.project.state import INSTANCE, RECEIPT
from fairassign_cli.web.fields import Field
from fairassign_cli.web.words import Words

BOTH = ("GET", "POST")
# It saves, and returns the address to go to, or None for the same page.
Action: TypeAlias = Callable[[], "str | Project | None"]


@dataclass(frozen=True)
class Step:
    """One entry of the bar at the top."""

    title: str
    endpoint: str
    is_open: bool
    is_done: bool


def project() -> Project:
    """The project that the address names."""
    return g.project


def steps() -> list[Step]:
    """The steps after Start, and how far this project has come."""
    state = project().state
    has_instance, is_drawn = INSTANCE in state.files, RECEIPT in state.files
    has_method, is_published = has_instance and bool(state.algorithm), bool(state.published)
    has_seats = has_method or (has_instance and bool(state.edits or "items" in state.options))
    return [
        Step("Answers", "answers.show", True, has_instance),
        Step("Seats and rules", "seats.show", has_instance or bool(state.edits), has_seats),
        Step("Priority and method", "priority.show", has_instance or bool(state.edits), has_method),
        Step("Odds", "odds.show", has_method, is_published),
        Step("Draw", "draw.show", has_method, is_drawn),
        Step("Afterwards", "afterwards.show", is_drawn, False),
    ]


def require_step(endpoint: str) -> None:
    """Send her to the last step that is open, if this one is not yet."""
    if not next(step for step in steps() if step.endpoint == endpoint).is_open:
        last = [step for step in steps() if step.is_open][-1]
        abort(redirect(url_for(last.endpoint), 303))


def acting(**actions: Action) -> AnyResponse | None:
    """Do what the form that was sent asks for. After an error the caller shows its page again."""
    if request.method != "POST":
        return None
    if not (action := actions.get(request.form.get("do", ""))):
        _note_stale()
        return None
    try:
        if "project" in g:
            project().require_seen(request.form.get("seen", ""))
        target = action()
    except InputError as error:
        g.problems, g.is_conflict = error.notices, isinstance(error, ConflictError)
        g.heard.clear()
        return None
    return redirect(target if isinstance(target, str) else here(saved=1), 303)


def _note_stale() -> None:
    """A form that its page no longer has comes from before some other change."""
    g.problems, g.is_conflict = (Notice("This page was out of date, so nothing was saved."),), True


def then(_saved: Project, endpoint: str, **arguments: Any) -> str:
    """The address to go to after a save."""
    return url_for(endpoint, saved=1, **arguments)


def upload(name: str) -> NamedBytes | None:
    """The file that was sent in this field, if one was."""
    sent = request.files.get(name)
    return in_memory(sent.filename, sent.read()) if sent and sent.filename else None


def here(**changes: Any) -> str:
    """This page's address with other arguments. None removes one."""
    arguments = {**request.args.to_dict(), "saved": None, **changes}
    query = urlencode({name: value for name, value in arguments.items() if value is not None})
    path = url_for(str(request.endpoint), **request.view_args or {})
    return f"{path}?{query}" if query else path


def command(name: str, *arguments: str, **options: Any) -> str:
    """The command that does the same in the project's folder."""
    as_flag = current_app.config["AS_FLAG"]
    flags = [as_flag(option, value) for option, value in options.items() if value is not None]
    return " ".join(["fairassign", name, *map(shlex.quote, arguments), *flags])


class Forms:
    """What templates ask about the form that was just refused, if one was."""

    def __init__(self, words: Words) -> None:
        self._words, self.problems = words, g.get("problems", ())

    def was_refused(self, do: str) -> bool:
        """Whether it is this one."""
        return bool(self.problems) and request.form.get("do") == do

    def texts(self, field: Field, do: str) -> list[str]:
        """What a field shows: what she typed, so that an error loses none of it."""
        return field.typed(request.form) if self.was_refused(do) else field.shown

    def notes(self, field: Field, do: str) -> list[str]:
        """What is wrong with it, or what another tab has saved in it."""
        if not self.was_refused(do):
            return []
        if g.is_conflict and field.shown and field.typed(request.form) != field.shown:
            labels = dict(field.options) if field.choices else {}
            return [f"Saved now: {', '.join(labels.get(one, one) for one in field.shown[:5])}."]
        return [self._words.plain(text) for one in self.problems if (text := field.problem_in(one))]

    def summary(self, fields: Iterable[Field]) -> list[tuple[str, Field | None]]:
        """Each problem in words, with the field that it is about."""
        found: list[tuple[str, Field | None]] = []
        for notice in self.problems:
            about = ((text, one) for one in fields if (text := one.problem_in(notice)))
            text, field = next(about, (notice.text, None))
            found.append((self._words.plain(text), field))
        return found


def page(
    template: str,
    *,
    names: Iterable[str] = (),
    by_code: Mapping[str, str] | None = None,
    status: int = 200,
    **values: Any,
) -> Response:
    """Fill a template. `names` are her own, which messages must leave as they are."""
    own = g.get("project")
    words = Words(own.state.noun, own.state.nouns, names, by_code or {}) if own else Words()
    forms, fields = Forms(words), list(_fields_in(values.values()))
    text = (
        current_app.config["TEMPLATES"]
        .get_template(template)
        .render(
            root=request.script_root,
            project=own,
            steps=steps() if own else [],
            words=words,
            forms=forms,
            problems=forms.summary(fields),
            warnings=list(dict.fromkeys(g.heard)),
            **values,
        )
    )
    return Response(text, (409 if g.is_conflict else 400) if forms.problems else status)


def _fields_in(values: Iterable[Any]) -> Iterable[Field]:
    """The fields among a template's values, which may stand in lists and mappings."""
    for value in values:
        if isinstance(value, Field):
            yield value
        elif g.get("problems") and isinstance(value, list | tuple | Mapping):
            yield from _fields_in(value.values() if isinstance(value, Mapping) else value)
