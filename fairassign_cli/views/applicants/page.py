"""Fills the page. All its checks are made by its script, from the receipt as anyone gets it."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from importlib.resources import files
from itertools import groupby
from typing import Any
from unicodedata import ucd_3_2_0

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.waiting import WaitingLists, lists_of_the_draw
from fairassign_cli.views.formats import json_line, json_text
from fairassign_cli.views.listings import names_of
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.output import visible

_SCRIPTS = (
    "words",
    "json",
    "bytes",
    "draws",
    "fingerprints",
    "receipt",
    "checks",
    "waiting",
    "person",
    "page",
)
_LAST_TO_NORMALISE = 0x2FFFF  # past it, Unicode 3.2 has only characters that NFC leaves alone


def draw_page(market: Market, receipt: Receipt) -> Iterator[str]:
    data: dict[str, Iterable[str]] = {"receipt": json_text(DrawView(market, receipt).document())}
    if lists := lists_of_the_draw(market, receipt):
        data["waiting-lists"] = [json_line(_waiting_data(lists))]
    return _page(market.name or "The draw", data)


def empty_page() -> Iterator[str]:
    return _page("Check a draw", {})


def _page(title: str, data: Mapping[str, Iterable[str]]) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    script = _script()
    return environment.get_template("page.html").generate(
        title=visible(title),
        # Without "<", no name can end its block.
        data={
            name: (Markup(chunk.replace("<", "\\u003c")) for chunk in chunks)
            for name, chunks in data.items()
        },
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _script() -> str:
    folder = files(__package__).joinpath("templates")
    sources = (folder.joinpath(f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    runs = f"const RUNS_OF_UNICODE_3_2 = /[{_ranges_of_unicode_3_2()}]+/gu;\n"
    return "\n".join(['\n"use strict";\n', runs, *sources])


def _ranges_of_unicode_3_2() -> str:
    """The seed's standard form needs them, and JavaScript knows no character's age."""
    runs = groupby(range(_LAST_TO_NORMALISE + 1), lambda at: ucd_3_2_0.category(chr(at)) != "Cn")
    known = (list(run) for is_known, run in runs if is_known)
    return "".join(f"\\u{{{run[0]:x}}}-\\u{{{run[-1]:x}}}" for run in known)


def _waiting_data(lists: WaitingLists) -> dict[str, Any]:
    """Each list has those who named its item. The others on it are among `anywhere`."""
    market, places, starts = lists.market, lists.place.tolist(), lists.start.tolist()
    names = names_of(market.agents, lists.agent)
    spans = zip(market.items, lists.length.tolist(), starts, starts[1:], strict=False)
    return {
        "by_tiers": market.rules.prefers is not None,
        "anywhere": names_of(market.agents, lists.anywhere),
        "lists": {
            item: {"length": length, "agents": names[start:end], "places": places[start:end]}
            for item, length, start, end in spans
            if length
        },
    }
