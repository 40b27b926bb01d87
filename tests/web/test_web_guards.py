"""The server holds children's data. Each guard is tried on a server that the test has started."""

import json
import re
import signal
import socket
import sys
import time
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit

import pytest
from support import run_process
from werkzeug.test import Client
from workbench import Server, Tab, example, started

from fairassign_cli.files import text
from fairassign_cli.service.project.folder import open_project
from fairassign_cli.web import front
from fairassign_cli.web.front import MOST_REQUEST_BYTES
from fairassign_cli.web.worker import Reply

slow = pytest.mark.slow


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("shelf"))
    example(started.folder)
    yield started
    assert "Traceback" not in started.stop()


def ask(server, path=None, form=None, **headers):
    """The answer to one request. A path that starts with no slash lies under the secret."""
    address = urlsplit(server.address)
    path = path if (path or "").startswith("/") else address.path + (path or "")
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    headers |= {"Content-Type": "application/x-www-form-urlencoded"} if form else {}
    connection = HTTPConnection(address.hostname, address.port, timeout=60)
    connection.request("POST" if form else "GET", path, form and urlencode(form), headers)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def waited(server, *arguments, **options):
    """The same, through any redirections and pages for waiting."""
    response = ask(server, *arguments, **options)
    for _ in range(600):
        if progress := re.search('data-progress="(.*?)/progress"', response.text):
            ask(server, f"{progress[1]}/progress")
            response = ask(server, progress[1])
        elif response.status in (302, 303):
            response = ask(server, response.headers["Location"])
        else:
            return response
    raise AssertionError("the work never ended")


@slow
@pytest.mark.skipif(sys.platform != "linux", reason="it reads the kernel's table of sockets")
def test_it_listens_on_the_loopback_address_only(server):
    port = f":{urlsplit(server.address).port:04X}"
    tables = (Path("/proc/net") / name for name in ("tcp", "tcp6"))
    rows = [row.split() for one in tables if one.exists() for row in one.read_text().splitlines()]
    listening = [row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"]
    assert listening == [f"0100007F{port}"]


@slow
def test_nothing_is_served_without_the_secret(server):
    secret = urlsplit(server.address).path.strip("/")
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{22}/", server.address)
    inner = [
        "",
        "static/base.css",
        "static/icon.svg",
        "projects/project-week-1/files/instance.yaml",
    ]
    for path in inner:
        assert waited(server, path).status == 200
        for wrong in ("/", f"/{secret[:-1]}/", f"/{secret}x/", f"/x/{secret}/", "/%C3%A9/"):
            response = ask(server, wrong + path)
            assert response.status == 403 and secret not in response.text + str(response.headers)


@slow
@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "rebound.invalid:{port}"}, 403),
        ({"Host": "127.0.0.1.invalid:{port}"}, 403),
        ({"Host": "127.0.0.1:1"}, 403),
        ({"Origin": "http://elsewhere.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec_Fetch_Site": "cross-site"}, 403),
        ({"Origin": "http://127.0.0.1:{port}", "Sec_Fetch_Site": "same-origin"}, 200),
        ({"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}, 200),
    ],
)
def test_host_and_origin_must_be_its_own(server, headers, status):
    port, before = urlsplit(server.address).port, len(list(server.folder.iterdir()))
    headers = {name: value.format(port=port) for name, value in headers.items()}
    assert waited(server, form={"do": "example-theses"}, **headers).status == status
    assert len(list(server.folder.iterdir())) - before == (status == 200)


@slow
def test_every_answer_has_a_policy_and_is_not_kept(server):
    for path in ("", "/", "nowhere", "static/workbench.js", "projects/project-week-1/answers"):
        headers = waited(server, path).headers
        policy = headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and "http" not in policy
        assert headers["Referrer-Policy"] == "same-origin"
        assert headers["Cache-Control"] in ("no-store", "no-cache")


@slow
def test_no_address_leads_out_of_the_folder(server):
    outside = server.folder.with_name("outside")
    example(outside.mkdir() or outside)
    (server.folder / "link").symlink_to(outside / "project-week-1")
    for path in (
        "projects/link/answers",
        "projects/..%2Foutside%2Fproject-week-1/answers",
        "projects/../answers",
        "projects/project-week-1/files/..%2F..%2F..%2Foutside%2Fproject-week-1%2Finstance.yaml",
        "projects/project-week-1/files/project.json",
        "static/../app.py",
        "static/..%2Fapp.py",
    ):
        response = waited(server, path)
        assert response.status in (400, 404) and "Amara" not in response.text, path


@pytest.mark.parametrize("name", ["../../up.csv", "..\\..\\up.csv", "/up.csv", "..", "C:up\0.csv"])
@pytest.mark.slow
def test_an_uploads_name_cannot_lead_out_of_the_project(name, tmp_path):
    (shelf := tmp_path / "in" / "shelf").mkdir(parents=True)
    started(shelf, (name, b"Name,1st\nAna,a\nBen,b\n"), None)
    (project,) = shelf.iterdir()
    written = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert written and all(project in path.parents for path in written)


def test_a_project_from_someone_else_reaches_nothing_outside_itself(tmp_path):
    (shelf := tmp_path / "shelf").mkdir()
    (private := tmp_path / "private.csv").write_text("Name,1st\nHidden,a\n")
    tab, folder = example(shelf), shelf / "project-week-1"
    state = json.loads(true := (folder / "project.json").read_text())
    for forged in (
        {"source": "sheets/../../../private.csv"},
        {"options": {"roster": str(private)}},
    ):
        (folder / "project.json").write_text(json.dumps(state | forged))
        assert tab.go(tab.address).status == 400 and "Hidden" not in tab.text
    (folder / "project.json").write_text(true)
    (folder / "odds.json").symlink_to(private)
    assert "leads out of the project" in tab.go(tab.address).text
    assert private.read_text() == "Name,1st\nHidden,a\n"


def test_an_upload_has_the_limit_of_import(tmp_path, monkeypatch):
    monkeypatch.setattr(text.NamedBytes.read, "__defaults__", (2**20,))
    tab = Tab.start(tmp_path).send("file", {"Choose": ("big.csv", b"a,b\n" * 2**19)}, status=400)
    assert "big.csv: the file is larger than 1 MiB" in tab.text and not any(tmp_path.iterdir())


@slow
def test_a_larger_request_is_refused_before_it_is_read(server):
    assert ask(server, form={"a": "b"}, Content_Length=str(MOST_REQUEST_BYTES + 1)).status == 413


@slow
def test_a_port_in_use_is_an_error_that_names_it(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run_process("serve", tmp_path, "--port", port, "--no-browser", code=2)
    assert f"cannot listen on port {port}" in done.stderr and not done.stdout


@slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal that Windows lacks")
def test_long_work_can_be_cancelled_and_ends_with_a_killed_server(tmp_path):
    # So many orders of 300 people take far longer than the test waits.
    people = {f"p{n}": {"preferences": ["a"], "score": n} for n in range(300)}
    model = {"noise": {"distribution": "normal", "sd": 50}, "samples": 300_000}
    data = {"items": {"a": 100}, "agents": people, "priority": {"scores": model}}
    started(tmp_path, ("slow.json", json.dumps(data).encode()), None)
    server, before = Server(tmp_path), open_project(tmp_path / "slow-1").state
    try:
        waited(server)
        waiting = ask(server, "projects/slow-1/method").headers["Location"]
        assert "Cancel" in ask(server, waiting).text
        deadline = time.monotonic() + 60
        while not json.loads(ask(server, f"{waiting}/progress").text)["stage"]:
            assert time.monotonic() < deadline
        assert "Cancelled" in waited(server, f"{waiting}/cancel", {"which": "own"}).text
        assert "p0" in waited(server, "projects/slow-1/people").text
        assert "/waiting/" in ask(server, "projects/slow-1/method").headers["Location"]
    finally:
        # This returns only when the worker, which shares the server's streams, is gone as well.
        assert "Traceback" not in server.stop(signal.SIGKILL)
    assert open_project(tmp_path / "slow-1").state == before


def test_a_slow_page_from_before_a_save_is_not_shown_after_it(monkeypatch):
    monkeypatch.setattr(front, "PATIENCE", 0)
    jobs = []
    client = Client(front.front("secret", SimpleNamespace(submit=jobs.append)))
    asked = {"base_url": "http://localhost"}
    client.get("/secret/page", **asked), client.get("/secret/page", **asked)
    assert len(jobs) == 1
    client.post("/secret/form", **asked)
    jobs[0].reply = Reply("200 OK", [], b"before the save")
    jobs[0].over.set()
    assert client.get("/secret/page", **asked).status_code == 303 and len(jobs) == 3
