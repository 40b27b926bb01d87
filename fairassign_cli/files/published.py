"""Reads what an organiser published of a draw, to be checked: its tables, or the applicants' page.

Other readers forgive what they can. These leave nothing out, since a reader sees all of a file.
"""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document, from_python, parse, without_garbage_collection
from fairassign_cli.files.names import unguard_formula
from fairassign_cli.files.ranked_lists import are_all
from fairassign_cli.files.tables import Row, Sheet, read_sheets
from fairassign_cli.files.text import MOST_RESULT_BYTES, WORKBOOK_MARKS, NamedBytes, decode

WAITING_SHEET = "Waiting lists"

_BLOCK = re.compile(r'(<script type="application/json" id="([a-z-]+)">\n)([^<]*)(?=</script>)')
# What can make a sheet show something other than the values of its cells, by its XML element.
_DISGUISES = {
    "drawing": "pictures or text boxes",
    "picture": "pictures or text boxes",
    "legacyDrawing": "comments",
    "f": "formulas",
    "mergeCell": "merged cells",
    "conditionalFormatting": "conditional formats",
    "hyperlink": "links",
}
_PRINTED_MARGINS = re.compile("(odd|even|first)(Header|Footer)")
_SMALLEST = {"ht": 6, "defaultRowHeight": 6, "width": 2, "sz": 6}  # at which text can be read


@dataclass(frozen=True)
class PublishedTables:
    """Every sheet of a file, hidden ones too."""

    sheets: list[Sheet]
    unread: list[str]  # what it shows beside the values of its cells


@dataclass(frozen=True)
class PublishedPage:
    """What an applicants' page holds beside its receipt."""

    frame: str  # the file without its blocks of data
    sections: dict[str, Any] | None  # None in a page from before they had a fingerprint
    fingerprint: str | None  # as it states it


def read_tables(file: NamedBytes) -> PublishedTables:
    """A CSV file or a workbook."""
    data = file.read(MOST_RESULT_BYTES)
    sheets = read_sheets(data, file.label)
    if data.startswith(WORKBOOK_MARKS):
        return PublishedTables(sheets, sorted(set(_unread(data))))
    rows = [Row(row.number, list(map(unguard_formula, row.cells))) for row in sheets[0].rows]
    return PublishedTables([Sheet(sheets[0].label, rows)], [])


def _unread(workbook: bytes) -> Iterator[str]:
    try:
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            archive.getinfo("xl/workbook.xml")
            for name in archive.namelist():
                if name.endswith((".rels", "sharedStrings.xml")):
                    continue
                with archive.open(name) as part:
                    if part.read(200).lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
                        part.seek(0)
                        yield from _disguises(part)
                    elif name.endswith(".xml"):
                        raise KeyError(name)
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        yield "hidden rows, pictures and the like, which are found only in a sound xlsx file"


def _disguises(part: Any) -> Iterator[str]:
    for _, element in ElementTree.iterparse(part):
        tag, said = element.tag.rpartition("}")[2], element.attrib
        if tag in ("c", "v", "t", "is"):
            continue
        if tag in _DISGUISES:
            yield _DISGUISES[tag]
        elif tag in ("row", "col", "sheetFormatPr"):
            is_hidden = {said.get("hidden"), said.get("zeroHeight")} & {"1", "true"}
            if is_hidden or any(_is_tiny(key, value) for key, value in said.items()):
                yield "hidden rows or columns"
            element.clear()
        elif tag == "numFmt" and said.get("formatCode", "").lower() not in ("general", "@", "0"):
            yield "number formats"
        elif _PRINTED_MARGINS.fullmatch(tag) and element.text:
            yield "printed headers or footers"
        elif (tag == "font" and any(map(_may_hide, element))) or said.get("patternType") == "solid":
            yield "colours or type, which can hide text"


def _is_tiny(measure: str, value: str) -> bool:
    whole = value.partition(".")[0]
    return measure in _SMALLEST and whole.isdecimal() and int(whole) < _SMALLEST[measure]


def _may_hide(style: ElementTree.Element) -> bool:
    """Whether a font's property makes it tiny, struck out, or other than black."""
    tag, said = style.tag.rpartition("}")[2], style.attrib
    if tag == "color":
        is_black = said.get("theme") == "1" or said.get("rgb", "").endswith("000000")
        return not is_black or said.get("tint", "0") not in ("0", "0.0")
    is_struck = tag == "strike" and said.get("val") not in ("0", "false")
    return is_struck or _is_tiny(tag, said.get("val", ""))


def read_receipt_or_page(file: NamedBytes) -> tuple[Document, PublishedPage | None]:
    """A receipt, not yet checked, which may stand in an applicants' page. No page is run."""
    label, text = file.label, decode(file.read(MOST_RESULT_BYTES), file.label)
    with without_garbage_collection():
        if text.lstrip().startswith("<"):
            return _read_page(text, label)
        return parse(text, label), None


def read_refill(given: NamedBytes | Mapping[str, Any]) -> dict[str, Any]:
    """What `refill` wrote as JSON or YAML. Nothing that it says is checked here."""
    if not isinstance(given, NamedBytes):
        document = from_python(given)
    elif (content := given.read(MOST_RESULT_BYTES)).startswith((*WORKBOOK_MARKS, b"<")):
        document = Document(given.label, None)
    else:
        with without_garbage_collection():
            document = parse(decode(content, given.label), given.label)
    data = document.data
    if not isinstance(data, dict) or not str(data.get("format")).endswith("-refill/1"):
        document.problem((), "expected what `refill` writes as JSON or YAML")
    elif not isinstance(data.get("left"), list) or not are_all(str, data["left"]):
        document.problem(("left",), "expected a list of names")
    document.report()
    return dict(data)


def _read_page(text: str, label: str) -> tuple[Document, PublishedPage]:
    found = [(match[2], match[3]) for match in _BLOCK.finditer(text)]
    blocks = dict(found)
    if "receipt" not in blocks:
        raise InputError(f"{label}: this page holds no receipt; give the file that `draw` wrote")
    if len(blocks) < len(found):
        raise InputError(f"{label}: this page holds its data twice, so it says two things")
    receipt = parse(blocks["receipt"], f"{label}[receipt]")
    shown = _page_block(blocks["page"], label) if "page" in blocks else {}
    frame = _BLOCK.sub(r"\1", text)
    return receipt, PublishedPage(frame, shown.get("sections"), shown.get("fingerprint"))


def _page_block(text: str, label: str) -> dict[str, Any]:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(made := dict(pairs)) < len(pairs):
            raise ValueError("a key stands twice")
        return made

    try:
        data = json.loads(text, object_pairs_hook=mapping)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label}: the page's sections cannot be read: {error}") from None
    shape = {key: type(value) for key, value in data.items()} if isinstance(data, dict) else {}
    if shape != {"fingerprint": str, "sections": dict}:
        raise InputError(f"{label}: expected the page's `fingerprint` and `sections`")
    return data
