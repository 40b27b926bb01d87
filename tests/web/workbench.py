"""Ways to use the workbench in tests: as a process, and without a browser, by its forms."""

import io
import os
import signal
import subprocess
from dataclasses import dataclass, field
from html.parser import HTMLParser

from support import COMMAND, SAMPLES
from werkzeug.datastructures import MultiDict
from werkzeug.test import Client

from fairassign_cli.commands.flags import as_flag
from fairassign_cli.web.app import workbench


class Server:
    """`fairassign serve`, on a free port."""

    def __init__(self, folder):
        self.folder = folder
        arguments = ["serve", str(folder), "--port", "0", "--no-browser"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.process = subprocess.Popen([*COMMAND, *arguments], text=True, **pipes)
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()

    def stop(self, how=signal.SIGTERM):
        """What it has printed to standard error, once it and its worker are both gone."""
        if self.process.poll() is None:
            os.kill(self.process.pid, how)
        return self.process.communicate(timeout=60)[1]


@dataclass
class Control:
    form: str
    name: str
    kind: str
    id: str = ""
    label: str = ""
    value: str = ""
    is_on: bool = True
    options: dict = field(default_factory=dict)  # label: value
    is_invalid: bool = False


class _Forms(HTMLParser):
    """The controls of a page, as a browser would hold them."""

    def __init__(self):
        super().__init__()
        self.controls, self.actions, self.labels, self.links, self.words = [], {}, {}, {}, []
        self._form, self._text, self._open = None, "", {}

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        self.words.append(" " * (tag not in ("bdi", "strong", "a", "code", "em")))
        if tag in ("label", "option", "textarea", "a"):
            self._text, self._open[tag] = "", own | {"from": len(self.controls)}
        if tag == "form":
            self._form = own.get("id") or f"form {len(self.actions)}"
            self.actions[self._form] = own.get("action")
        elif tag in ("input", "select", "textarea") and "name" in own:
            kind = own.get("type", tag)
            self.controls.append(
                Control(
                    own.get("form", self._form),
                    own["name"],
                    kind,
                    own.get("id", ""),
                    own.get("aria-label", ""),
                    None if tag == "select" else own.get("value", ""),
                    "checked" in own or kind not in ("checkbox", "radio", "file"),
                    is_invalid="aria-invalid" in own,
                )
            )

    def handle_data(self, text):
        self._text += text
        self.words.append(text)

    def handle_endtag(self, tag):
        own, text = self._open.pop(tag, {}), self._text.strip()
        if tag == "label" and "for" in own:
            self.labels[own["for"]] = text
        elif tag == "label" and self.controls[own["from"] :]:
            self.controls[-1].label = text
        elif tag == "textarea":
            self.controls[-1].value = text
        elif tag == "a":
            self.links[text] = own["href"]
        elif tag == "option" and self.controls[-1].kind == "select" and text:
            menu = self.controls[-1]
            menu.options[text] = own["value"]
            if menu.value is None or "selected" in own:
                menu.value = own["value"]


class Tab:
    """A page of the workbench, whose forms are filled in by their labels."""

    def __init__(self, client, response):
        self.client = client
        self._show(response)

    @classmethod
    def start(cls, folder):
        client = Client(workbench(folder, as_flag))
        return cls(client, client.get("/"))

    def _show(self, response):
        self.status, self.html, self._page = response.status_code, response.text, _Forms()
        self.address = response.request.full_path
        assert self.status < 500, self.html[-1500:]
        self._page.feed(self.html)
        for control in self._page.controls:
            control.label = control.label or self._page.labels.get(control.id, "")
        self.text = " ".join("".join(self._page.words).split())
        return self

    def another(self):
        return Tab(self.client, self.client.get(self.address, follow_redirects=True))

    def go(self, address):
        return self._show(self.client.get(address, follow_redirects=True))

    def link(self, text):
        return next(href for label, href in self._page.links.items() if text in label)

    def click(self, text):
        return self.go(self.link(text))

    def download(self, text):
        response = self.client.get(self.link(text))
        assert response.status_code == 200, response.text
        return response.data

    def controls(self, do):
        every = self._page.controls
        form = next((one.form for one in every if (one.name, one.value) == ("do", do)), None)
        assert form, f"no form {do!r} in: {self.text[:1500]}"
        return [one for one in every if one.form == form]

    def field(self, do, label):
        found = [one for one in self.controls(do) if one.label.startswith(label)]
        assert found, f"no field {label!r} among {[one.label for one in self.controls(do)]}"
        return next((one for one in found if one.label == label), found[0])

    def send(self, do, typed=None, status=200, **further):
        """Fill in a form and send it. A file is a path, or a pair of a name and bytes."""
        for label, value in (typed or {}).items():
            control = self.field(do, label)
            if control.kind in ("checkbox", "radio"):
                for other in self.controls(do) if control.kind == "radio" else ():
                    other.is_on &= other.name != control.name
                control.is_on = value
            elif control.kind == "file":
                name, data = value if type(value) is tuple else (value.name, value.read_bytes())
                control.value, control.is_on = (io.BytesIO(data), name), True
            elif control.kind == "select":
                control.value = next(
                    v for text, v in control.options.items() if text.startswith(value)
                )
            else:
                control.value = str(value)
        controls = self.controls(do)
        data = MultiDict(
            [*((one.name, one.value) for one in controls if one.is_on), *further.items()]
        )
        action = self._page.actions[controls[0].form]
        self._show(self.client.post(action, data=data, follow_redirects=True))
        assert self.status == status, self.text[:1500]
        return self


def started(folder, answers=SAMPLES / "wide-form.csv", seats=SAMPLES / "seats.csv"):
    """A new project from these files, at its Answers."""
    tab = Tab.start(folder).send("file", {"Choose a file": answers})
    return tab.send("more", {"Table of seats": seats}) if seats else tab


def example(folder, key="project-week"):
    return Tab.start(folder).send(f"example-{key}")


def with_odds(tab, method="Equal chances"):
    return tab.click("Priority and method").go(_method_page(tab)).send("method", {method: True})


def _method_page(tab):
    return tab.link("Priority and method").removesuffix("priority") + "method"


def drawn(tab, seed="4 8 15"):
    """From the odds to the real draw."""
    tab.send("publish", {"Where the seed": "Saturday's lottery"}).click("Next: the draw")
    return tab.send("draw", {"The public seed": seed, "The seed once more": seed})
