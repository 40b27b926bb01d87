"""The application that the worker runs: every step's routes, and the pages for errors."""

import os
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, abort, g, redirect, request, url_for
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response as AnyResponse

from fairassign_cli.errors import InputError
from fairassign_cli.notices import Spelling, collected
from fairassign_cli.service.project.shelf import project_named
from fairassign_cli.views.html.templating import environment
from fairassign_cli.views.methods import plain_name
from fairassign_cli.views.wording import percent
from fairassign_cli.web import pages, words
from fairassign_cli.web.fields import name_of
from fairassign_cli.web.steps import (
    afterwards,
    answers,
    downloads,
    draw,
    history,
    method,
    odds,
    priority,
    rules,
    seats,
    start,
)

_OF_A_PROJECT = (
    answers,
    seats,
    rules,
    priority,
    method,
    odds,
    draw,
    afterwards,
    history,
    downloads,
)


def workbench(shelf: Path, as_flag: Spelling) -> WSGIApplication:
    """The pages for the projects in this folder."""
    app, templates = Flask(__package__), environment(__package__)
    templates.globals.update(
        url_for=url_for, here=pages.here, request=request, name_of=name_of, zip=zip
    )
    templates.filters.update(
        capital=words.capital, a=words.with_article, percent=percent, method=plain_name
    )
    app.config.update(SHELF=shelf, AS_FLAG=as_flag, TEMPLATES=templates)
    app.config.update(MAX_FORM_MEMORY_SIZE=None, MAX_FORM_PARTS=None)  # the server limits the whole
    app.register_blueprint(start.routes)
    for step in _OF_A_PROJECT:
        app.register_blueprint(step.routes, url_prefix="/projects/<key>")

    @app.url_value_preprocessor
    def take_key(_endpoint: str | None, values: dict[str, Any] | None) -> None:
        g.key = values.pop("key", None) if values else None

    @app.url_defaults
    def add_key(endpoint: str, values: dict[str, Any]) -> None:
        if app.url_map.is_endpoint_expecting(endpoint, "key"):
            values.setdefault("key", g.key)

    @app.before_request
    def open_the_project() -> AnyResponse | None:
        g.heard, g.is_conflict = request.environ["fairassign.heard"], False
        if g.key is None:
            return None
        g.project = project_named(shelf, g.key) or abort(404)
        # A form that was filled in before is still shown again, with all that she typed.
        if g.project.changed_outside and request.method == "GET" and request.blueprint != "history":
            return redirect(url_for("history.outside"))
        return None

    app.register_error_handler(Exception, _error_page)

    def listening(environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        with collected() as heard:
            return app(environ | {"fairassign.heard": heard}, respond)

    return listening


def _error_page(error: Exception) -> AnyResponse:
    if isinstance(error, HTTPException):
        if isinstance(error.response, AnyResponse):
            return error.response
        return _error("There is nothing at this address", [], error.code or 404)
    if isinstance(error, InputError):
        return _error("This cannot be shown yet", list(error.notices), 400)
    if isinstance(error, MemoryError):
        return _error("This is too large for the computer's memory", [], 507)
    if os.environ.get("FAIRASSIGN_DEBUG"):
        traceback.print_exception(error)
    why = [f"{type(error).__name__}: {error}", "Please report it. Your saved work is safe."]
    return _error("This is a bug in fairassign", why, 500)


def _error(title: str, messages: list[Any], status: int) -> Response:
    g.heard = []
    return pages.page("error.html", status=status, title=title, messages=messages)
