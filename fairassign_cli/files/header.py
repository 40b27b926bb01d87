"""Reads what any result says about how it was made."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from fairassign_cli.draws.procedures import PROCEDURES
from fairassign_cli.errors import some_of
from fairassign_cli.files.document import Document
from fairassign_cli.files.numbers import MOST_CHARACTERS
from fairassign_cli.files.schema import Samples, Text, whole
from fairassign_cli.model.beliefs import Sample
from fairassign_cli.model.results import Origin


class _Sample(TypedDict):
    samples: Samples
    seed: Annotated[int, whole(0, 10**MOST_CHARACTERS)]  # --sample-seed has no limit of its own


class Header(TypedDict, total=False):
    """What any result may say about how it was made."""

    format: str
    algorithm: Text | None
    priority: _Sample | None
    estimate: _Sample | None
    protected: list[Text]
    closed: list[Text]


def origin_of(header: Any) -> Origin:
    """How a result says that it was made, from its validated `Header`."""
    priority, estimate = (
        header.get(key) and Sample(**header[key]) for key in ("priority", "estimate")
    )
    algorithm = header.get("algorithm") and header["algorithm"].strip().lower()
    closed = tuple(header["closed"]) if "closed" in header else None
    return Origin(algorithm, priority, estimate, tuple(header.get("protected", ())), closed)


def check_procedure(document: Document) -> None:
    """Note a problem if the result names a procedure of the draw that this release lacks."""
    name = document.data.get("procedure")
    if name is not None and not (isinstance(name, str) and name in PROCEDURES):
        document.problem(
            ("procedure",),
            f"unknown procedure {name!r:.40}; this release has {some_of(list(PROCEDURES), 9)}, "
            "and a later one may be needed",
        )
