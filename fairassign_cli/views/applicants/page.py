"""Fills the page. All its checks are made by its script, from the data as anyone gets it."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any
from unicodedata import ucd_3_2_0

from markupsafe import Markup

from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.page_sections import (
    Sections,
    compact_json,
    page_fingerprint,
    page_sections,
)
from fairassign_cli.solvers.algorithms import ALGORITHMS, is_picking
from fairassign_cli.views.formats import json_text
from fairassign_cli.views.html.templating import environment, script_hash, source
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.methods import plain_name

_SCRIPTS = (
    *("words", "elements", "json", "bytes"),
    *("draws", "fingerprints", "receipt", "parts", "checks"),  # the receipt
    *("sections", "choices", "waiting", "changes"),  # the sections, in the order of a person's card
    "rounds",
    *("search", "person", "verdict", "page"),
)
_LAST_TO_NORMALISE = 0x2FFFF  # past it, Unicode 3.2 has only characters that NFC leaves alone


@dataclass(frozen=True, eq=False)
class ApplicantsPage:
    """The page of one draw."""

    document: Callable[[], Mapping[str, Any]]  # gives the receipt as its file has it
    receipt: Receipt
    sections: Sections

    @classmethod
    def of_draw(cls, market: Market, receipt: Receipt, changes: object = None) -> "ApplicantsPage":
        """The page of one market, straight after the draw or with the section of its changes."""
        return cls(
            DrawView(market, receipt).document, receipt, page_sections(market, receipt, changes)
        )

    @cached_property
    def fingerprint(self) -> str:
        """Of all that it shows. The organiser publishes it apart from the page."""
        return page_fingerprint(self.receipt, self.sections)

    def html(self) -> Iterator[str]:
        """The file, in pieces."""
        shown = {"fingerprint": self.fingerprint, "sections": self.sections}
        receipt = json_text(self.document())
        return _page(
            self.sections.get("title"), {"receipt": receipt, "page": [compact_json(shown)]}
        )


def frame(title: str | None) -> str:
    """The page of a draw with its two blocks of data left empty: its own words and its script."""
    return "".join(_page(title, {"receipt": [], "page": []}))


def empty_page() -> Iterator[str]:
    """The page on which anyone can drop a receipt or another page."""
    return _page("Check a draw", {})


def _page(title: str | None, data: Mapping[str, Iterable[str]]) -> Iterator[str]:
    script, template = _script(), environment(__package__).get_template("page.html")
    return template.generate(
        title=title or "The draw",
        # Without "<", no name can end its block.
        data={
            name: (Markup(chunk.replace("<", "\\u003c")) for chunk in chunks)
            for name, chunks in data.items()
        },
        script=Markup(script),
        script_hash=script_hash(script),
    )


def _script() -> str:
    sources = (source(__package__, f"{name}.js") for name in _SCRIPTS)
    runs = f"const RUNS_OF_UNICODE_3_2 = /[{_ranges_of_unicode_3_2()}]+/gu;\n"
    return "\n".join(['\n"use strict";\n', runs, _algorithms(), *sources])


def _algorithms() -> str:
    """Each algorithm's name for a reader, the method that draws from it, and its order."""
    rows = [(None, (None, "rounding", "lot"))] + [
        (name, (f"{plain_name(name)} ({one.title})", method, one.order_by))
        for name, one in ALGORITHMS.items()
        for method in ["ranking" if is_picking(name) else "rounding"]
    ]
    return (
        "const ALGORITHMS = new Map([\n" + "".join(f"  {json.dumps(r)},\n" for r in rows) + "]);\n"
    )


def _ranges_of_unicode_3_2() -> str:
    """The seed's standard form needs them, and JavaScript knows no character's age."""
    runs = groupby(range(_LAST_TO_NORMALISE + 1), lambda at: ucd_3_2_0.category(chr(at)) != "Cn")
    known = (list(run) for is_known, run in runs if is_known)
    return "".join(f"\\u{{{run[0]:x}}}-\\u{{{run[-1]:x}}}" for run in known)
