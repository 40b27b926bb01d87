"""The options that several commands share."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import NamedBytes, file_at
from fairassign_cli.views.output import choose_format, is_standard_output, require_writable

if TYPE_CHECKING:
    from fairassign_cli.service.options import Options

RESULT_FORMATS = ("table", "json", "yaml", "csv")
LISTED_FORMATS = (*RESULT_FORMATS, "xlsx")
OUTCOME_FORMATS = (*LISTED_FORMATS, "html")
_OWN_LISTS = ("item", "waiting", "moves", "changes", "tell")
INSTANCE_FORMATS = ("yaml", "json")


def _algorithm_names(incomplete: str) -> list[str]:
    from fairassign_cli.service.options import ALGORITHM_NAMES

    return [name for name in ALGORITHM_NAMES if name.startswith(incomplete)]


Instance = Annotated[
    str, Argument(metavar="INSTANCE", help="A YAML or JSON instance; - reads standard input.")
]
Instances = Annotated[
    list[str],
    Argument(metavar="INSTANCE", help="Instance files or folders; - reads standard input."),
]
Algo = Annotated[
    str | None,
    Option(
        "--algo",
        "-a",
        metavar="NAME",
        autocompletion=_algorithm_names,
        help="ce (priority first; the default), ute (chances in proportion), rsd (taking turns) or "
        "ps (equal chances). For comparison there are the baselines naive, random-naive, rooney "
        "and random-rooney.",
    ),
]
Submitted = Annotated[
    str | None,
    Option(
        "--assignment",
        metavar="FILE",
        help="Use the odds that `solve` wrote; or a lottery, a draw or a table of who got what.",
    ),
]
Beside = Annotated[
    str | None,
    Option(
        "--assignment",
        metavar="FILE",
        help="Also show these odds, or this table of who got what, as `current`.",
    ),
]
Exact = Annotated[bool, Option("--exact", help="Work in exact fractions, such as 1/3.")]
Samples = Annotated[
    int | None,
    Option(
        "--samples",
        metavar="N",
        min=1,
        help="How many orders of people rsd and the baselines try, where there are too many to try "
        "all (default: 1000, or the instance's own).",
    ),
]
SampleSeed = Annotated[
    int | None,
    Option(
        "--sample-seed", metavar="N", min=0, help="Fixes that sample. It is not the seed of a draw."
    ),
]
Repeats = Annotated[
    int | None,
    Option(
        "--repeats",
        metavar="N",
        min=1,
        help="With slots or picks, the trial draws that estimate the later rounds (default: 100, "
        "and fewer for a large market).",
    ),
]
Protected = Annotated[
    list[str] | None,
    Option(
        "--protected",
        metavar="GROUP",
        help="A group that rooney and random-rooney move up the order; may be repeated (default: "
        "those with a bias).",
    ),
]
Tolerance = Annotated[
    float | None,
    Option(
        "--tolerance",
        metavar="T",
        help="How far each probability may be off, for odds that were published rounded "
        "(default: 1e-9 for decimals, 0 for fractions).",
    ),
]
WorkLimit = Annotated[
    int | None,
    Option(
        "--work-limit",
        metavar="STEPS",
        min=1,
        help="How long a check may search before it answers unknown. A step is roughly a "
        "millisecond (default: 30000).",
    ),
]
ProcedureVersion = Annotated[
    int | None,
    Option(
        "--procedure-version",
        metavar="N",
        help="Give 1 only to honour a draw that was announced with fairassign 0.1.0 (default: 2, "
        "or 3 if the instance needs it). A file with a fingerprint brings its own version.",
    ),
]
Jobs = Annotated[
    int, Option("--jobs", "-j", metavar="N", min=0, help="Processes to use; 0 is one per core.")
]
Format = Annotated[
    str | None,
    Option("--format", "-f", metavar="FORMAT", help="table (the default), json, yaml or csv."),
]
ListedFormat = Annotated[
    str | None,
    Option(
        "--format", "-f", metavar="FORMAT", help="table (the default), json, yaml, csv or xlsx."
    ),
]
OutcomeFormat = Annotated[
    str | None,
    Option(
        "--format",
        "-f",
        metavar="FORMAT",
        help="table (the default), json, yaml, csv, xlsx or html.",
    ),
]
By = Annotated[
    str | None,
    Option(
        "--by",
        metavar="LIST",
        help="The list to show: person (the default), item, waiting, or a detail such as Class; "
        "for a refill also moves, changes or tell. In HTML it is a page to print, and "
        "slips gives a slip for each person.",
    ),
]
Changes = Annotated[
    str | None,
    Option(
        "--changes",
        metavar="FILE",
        help="The changes since the draw: YAML, JSON, or a table with a row for each.",
    ),
]
PublishedSeed = Annotated[
    str | None, Option("--seed", metavar="TEXT", help="The published seed, to check as well.")
]
PublishedFingerprint = Annotated[
    str | None,
    Option("--fingerprint", metavar="HEX", help="The published fingerprint, or its start."),
]
InstanceFormat = Annotated[
    str | None, Option("--format", "-f", metavar="FORMAT", help="yaml (the default) or json.")
]
Output = Annotated[
    str | None,
    Option("--output", "-o", metavar="FILE", help="Write here; the extension gives the format."),
]


def listed_format(
    given: str | None, output: str | None, allowed: tuple[str, ...] = LISTED_FORMATS
) -> str:
    """The format of a result that may be a workbook."""
    chosen = choose_format(given, output, allowed)
    if chosen == "xlsx" and is_standard_output(output):
        raise InputError("a workbook needs a file; add -o results.xlsx")
    return chosen


def listing_named(by: str | None, format_name: str) -> str | None:
    """None for the usual view, which is by person. Only the result knows which other names fit."""
    if by is None or (by := by.strip()).lower() == "person":
        return None
    if format_name in ("json", "yaml") or (format_name == "xlsx" and by in _OWN_LISTS):
        raise InputError(f"--by is for a table or CSV; {format_name} holds the whole result")
    if format_name != "html" and by.lower().split(" by ")[0] == "slips":
        raise InputError("slips are a page to print; add -o slips.html")
    return by


def options_of(flags: Mapping[str, Any]) -> "Options":
    """The service's options among a command's arguments, which are named alike."""
    from fairassign_cli.service.options import Options

    given = {**flags, "algorithm": flags.get("algo")}
    values = {field.name: given.get(field.name) for field in fields(Options)}
    typed: dict[str, Any] = {n: tuple(v) if type(v) is list else v for n, v in values.items()}
    return Options(**{name: value for name, value in typed.items() if value is not None})


def require_paths(output: str | None, *inputs: str | None) -> None:
    """Refuse, before any work, files that cannot all be read or a result that cannot be written."""
    require_one_standard_input(list(inputs))
    require_writable(output, inputs)


def require_one_standard_input(paths: list[str | None]) -> None:
    """Standard input can be read only once."""
    if paths.count("-") > 1:
        raise InputError("only one file can come from standard input")


def file_if(path: str | None) -> NamedBytes | None:
    """The file that a flag names, if it was given."""
    return None if path is None else file_at(path)
