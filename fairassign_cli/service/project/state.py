"""What project.json holds: all that is known of a project beside its ordinary files."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError

from fairassign_cli.errors import InputError

PROJECT, INSTANCE, ODDS = "project.json", "instance.yaml", "odds.json"
RECEIPT, CHANGES, SHEETS = "receipt.json", "changes.yaml", "sheets"
OWN_FILES = (INSTANCE, ODDS, RECEIPT, CHANGES)


def _inside(name: str) -> str:
    """A project may come from someone else, so no name in it may lead out of its folder."""
    folder, _, rest = name.partition("/")
    is_sheet = folder == SHEETS and rest.strip(". ") and not set(rest) & set("/\\:\0")
    if name not in OWN_FILES and not is_sheet:
        raise ValueError(f"{name!r} is not a file of a project")
    return name


FileName = Annotated[str, AfterValidator(_inside)]
Revision = Annotated[int, Field(ge=0, lt=10**9)]


@dataclass(frozen=True)
class Kept:
    """One version of a file."""

    sha256: str
    revision: Revision  # the numbered folder of the history that has its copy


@dataclass(frozen=True)
class Edit:
    """Something typed into a form: the value at this path of the instance. None removes it."""

    path: Annotated[list[str], Field(min_length=1)]
    value: Any


@dataclass(frozen=True)
class Publication:
    """The odds that were announced, and where their seed is to come from."""

    fingerprint: str
    seed_source: str
    revision: Revision


@dataclass(frozen=True)
class PastDraw:
    """A real draw. None is ever dropped from the list, even when its receipt is replaced."""

    seed: str
    fingerprint: str
    revision: Revision
    reason: str = ""  # why an earlier draw did not stand


@dataclass(frozen=True)
class State:
    """A project at one revision."""

    format: Literal["fairassign-project/1"] = "fairassign-project/1"
    revision: Revision = 0
    did: str = ""  # what led to this revision
    undo: Revision | None = None  # the revision that undoing it goes back to
    name: str = ""
    noun: str = "option"  # her word for an item
    nouns: str = "options"
    source: FileName | None = None  # the answers, or an instance that was made elsewhere
    options: dict[str, Any] = field(default_factory=dict)  # of the import; a file by its name here
    edits: list[Edit] = field(default_factory=list)
    algorithm: str | None = None
    published: Publication | None = None
    draws: list[PastDraw] = field(default_factory=list)
    files: dict[FileName, Kept] = field(default_factory=dict)

    def as_json(self) -> bytes:
        """The content of project.json."""
        return _STATE.dump_json(self, indent=2) + b"\n"


_STATE = TypeAdapter(State)


def state_in(data: bytes) -> State:
    """Read project.json."""
    try:
        return _STATE.validate_json(data.removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(": ".join(filter(None, (PROJECT, place, first["msg"])))) from None
