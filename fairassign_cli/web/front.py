"""The server's side of the workbench: it guards each request, and passes it to the worker.

The pages are made in another process, the `worker`, so that long work can be cancelled. A reply
that comes within `PATIENCE` is passed straight back. Otherwise the job is kept under a random key,
and the browser is sent to /waiting/KEY, which shows the progress and a button to cancel.

When the job is over, the reply to a POST is shown there. For a GET the browser is sent back to the
address that it asked for, and gets the kept reply once, so that the page has its own address.
"""

import secrets
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Request, Response, jsonify, redirect, request, url_for
from werkzeug.wrappers import Response as AnyResponse

from fairassign_cli.files.text import MOST_BYTES
from fairassign_cli.views.html.templating import base_stylesheet, environment
from fairassign_cli.web.worker import Job, Worker

LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 2 * MOST_BYTES + 2**20  # the first form takes two files
PATIENCE = 1.5  # seconds before a request is answered with the page for waiting
_MOST_KEPT = 20  # jobs whose reply has yet to be fetched, or may be fetched again
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # the address holds the secret
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def refusal(asked: Request, secret: str) -> str | None:
    """Why a request is not served, if it is not."""
    port = asked.environ["SERVER_PORT"]
    hosts = [name + ("" if port == "80" else f":{port}") for name in (LOOPBACK, "localhost")]
    # Another site's name can be pointed at this computer (DNS rebinding), so it must be our own.
    if (host := asked.headers.get("Host", "").lower()) not in hosts:
        return "The workbench answers only under the address that it printed."
    given = asked.path.split("/")[1]
    if not secrets.compare_digest(given.encode(), secret.encode()):
        return "Open the address that fairassign printed. It is a new one each time it starts."
    # Another site may link here, but must not send a form (cross-site request forgery).
    is_foreign = asked.headers.get("Origin", f"http://{host}") != f"http://{host}"
    is_sent_across = asked.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if is_foreign or (is_sent_across and asked.method not in ("GET", "HEAD")):
        return "The workbench takes requests only from its own pages."
    return None


@dataclass(frozen=True)
class _SlowJob:
    """A request that took longer than `PATIENCE`."""

    job: Job
    address: str  # that was asked for
    back: str  # the page that asked for it

    @property
    def is_get(self) -> bool:
        return self.job.environ["REQUEST_METHOD"] == "GET"


def front(secret: str, worker: Worker) -> WSGIApplication:
    """The application that the server runs. Everything lives under /SECRET/."""
    app, templates = Flask(__package__), environment(__package__)
    slow: dict[str, _SlowJob] = {}
    fresh_gets: dict[str, str] = {}  # address: the key of its last GET since the last POST
    lock = threading.Lock()

    def page(name: str, status: int = 200, **values: Any) -> Response:
        return Response(
            templates.get_template(name).render(root=request.script_root, **values), status
        )

    def reply_to(job: Job, back: str) -> Response:
        if job.reply:
            return Response(job.reply.body, job.reply.status, job.reply.headers)
        return page("stopped.html", 200 if job.is_cancelled else 500, job=job, back=back)

    @app.get("/static/base.css")
    def shared_stylesheet() -> Response:
        return Response(base_stylesheet(), mimetype="text/css")

    @app.route("/", methods=["GET", "POST"])
    @app.route("/<path:_rest>", methods=["GET", "POST"])
    def forward(_rest: str = "") -> AnyResponse:
        address = request.script_root + request.environ["REQUEST_URI"].split(secret, 1)[-1]
        back = _back()
        with lock:
            if request.method == "POST":
                fresh_gets.clear()  # their pages may be out of date after it
            elif (key := fresh_gets.get(address, "")) in slow:  # never start it twice
                if slow[key].job.over.is_set():
                    return reply_to((found := slow.pop(key)).job, found.back)
                return redirect(url_for("waiting", key=key))
            key = secrets.token_hex(8)
            if request.method == "GET":
                fresh_gets[address] = key
        # Only the text in the environment can be sent to another process.
        plain = {name: value for name, value in request.environ.items() if type(value) is str}
        worker.submit(job := Job(plain, request.get_data()))
        if job.over.wait(PATIENCE):
            return reply_to(job, back)
        with lock:
            slow[key] = _SlowJob(job, address, back)
            for old in [key for key, one in slow.items() if one.job.over.is_set()][:-_MOST_KEPT]:
                del slow[old]
        return redirect(url_for("waiting", key=key), 303)

    @app.get("/waiting/<key>")
    def waiting(key: str) -> AnyResponse:
        if not (one := slow.get(key)):
            return redirect(url_for("forward"))
        if not one.job.over.is_set():
            return page("waiting.html", key=key, back=one.back, **_progress(one.job))
        return redirect(one.address) if one.is_get else reply_to(one.job, one.back)

    @app.get("/waiting/<key>/progress")
    def how_far(key: str) -> Response:
        one = slow.get(key)
        if one and not one.job.over.wait(0.3):
            return jsonify(_progress(one.job))
        headers = dict(one.job.reply.headers) if one and one.job.reply else {}
        return jsonify(is_over=True, is_file="attachment" in headers.get("Content-Disposition", ""))

    @app.post("/waiting/<key>/cancel")
    def cancel(key: str) -> AnyResponse:
        if one := slow.get(key):
            # While her job is queued, she may cancel the one that it waits for instead.
            is_for_other = request.form.get("which") == "earlier" and not one.job.is_running
            if job := worker.current if is_for_other else one.job:
                worker.cancel(job)
                job.over.wait(PATIENCE)
        return redirect(url_for("waiting", key=key), 303)

    def guarded(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if why := refusal(Request(environ), secret):
            response: AnyResponse = Response(why, 403, mimetype="text/plain")
        else:
            path = environ["PATH_INFO"].split(secret, 1)[1] or "/"
            response = Response.from_app(
                app, environ | {"SCRIPT_NAME": f"/{secret}", "PATH_INFO": path}
            )
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response(environ, start)

    return guarded


def _back() -> str:
    """The page that she came from, if it is one of ours."""
    came, root = urlsplit(request.referrer or ""), f"{request.script_root}/"
    is_ours = came.path.startswith(root) and not came.path.startswith(f"{root}waiting/")
    return came._replace(scheme="", netloc="").geturl() if is_ours else root


def _progress(job: Job) -> dict[str, Any]:
    stage, done = job.stage or ("", None)
    return {"is_over": False, "is_queued": not job.is_running, "stage": stage, "done": done}
