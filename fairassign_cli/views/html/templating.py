"""Fills templates, so that users' text stays text."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from fairassign_cli.views.blocks import Status
from fairassign_cli.views.output import visible


def environment(*packages: str) -> Environment:
    """For the templates of these packages, and then the shared base.css and charts.html."""
    made = Environment(
        loader=ChoiceLoader([*map(PackageLoader, (*packages, __package__))]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    made.tests["status"] = lambda cell: isinstance(cell, Status)
    made.filters["thousands"] = "{:,}".format
    return made


def source(package: str, name: str) -> str:
    """The text of a script or a stylesheet among a package's templates."""
    return files(package).joinpath("templates", name).read_text(encoding="utf-8")


def base_stylesheet() -> str:
    """base.css, for a server to send as a file."""
    return source(__package__, "base.css")


def script_hash(script: str) -> str:
    """What lets a page's security policy allow this script and no other."""
    return b64encode(sha256(script.encode()).digest()).decode()
