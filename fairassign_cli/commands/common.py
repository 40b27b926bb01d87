"""The options that several commands share."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.views.output import choose_format, is_standard_output

if TYPE_CHECKING:
    from fairassign_cli.draws.procedures import Version
    from fairassign_cli.model.market import Market
    from fairassign_cli.model.results import Submission
    from fairassign_cli.solvers.algorithms import Solution, SolverOptions

RESULT_FORMATS = ("table", "json", "yaml", "csv")
LISTED_FORMATS = (*RESULT_FORMATS, "xlsx")
DRAW_LISTINGS = ("person", "item", "waiting")
INSTANCE_FORMATS = ("yaml", "json")
DEFAULT_ALGORITHM = "ce"


def _algorithm_names(incomplete: str) -> list[str]:
    from fairassign_cli.solvers.algorithms import ALGORITHMS

    return [name for name in ALGORITHMS if name.startswith(incomplete)]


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
        help="ce (the default), ute, rsd, ps; or a baseline: naive, random-naive, rooney, "
        "random-rooney.",
    ),
]
Submitted = Annotated[
    str | None,
    Option(
        "--assignment",
        metavar="FILE",
        help="Use these odds, this lottery, this draw or this table of who got what.",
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
Exact = Annotated[bool, Option("--exact", help="Work in fractions instead of floats.")]
Samples = Annotated[
    int | None,
    Option(
        "--samples",
        metavar="N",
        min=1,
        help="Orders that rsd and the baselines sample where there are too many to go through "
        "(default: 1000, or the instance's own).",
    ),
]
SampleSeed = Annotated[
    int | None, Option("--sample-seed", metavar="N", min=0, help="The seed of that sample.")
]
Protected = Annotated[
    list[str] | None,
    Option(
        "--protected",
        metavar="GROUP",
        help="A group that the Rooney rule protects; may be repeated (default: those with a bias).",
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
        help="Effort on each search for a lottery; a step is roughly a millisecond "
        "(default: 30000).",
    ),
]
ProcedureVersion = Annotated[
    int | None,
    Option(
        "--procedure-version",
        metavar="N",
        help="The version of the draw: 2 (the default), or 1 to repeat an earlier draw. A file "
        "with a fingerprint brings its own.",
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
By = Annotated[
    str | None,
    Option(
        "--by",
        metavar="LIST",
        help="The list that a table or CSV shows: person (the default), item, waiting or, for a "
        "refill, moves.",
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
    chosen = choose_format(given, output, allowed)
    if chosen == "xlsx" and is_standard_output(output):
        raise InputError("a workbook needs a file; add -o results.xlsx")
    return chosen


def listing_named(by: str | None, format_name: str, known: tuple[str, ...]) -> str | None:
    """None for the usual view, which is by person."""
    if by is None or (by := require_one_of("list", by, known)) == "person":
        return None
    if format_name not in ("table", "csv"):
        raise InputError(f"--by is for a table or CSV; {format_name} holds the whole result")
    return by


def solver_options(
    exact: bool, samples: int | None, sample_seed: int | None, protected: list[str] | None
) -> "SolverOptions":
    from fairassign_cli.solvers.algorithms import SolverOptions

    return SolverOptions(exact, samples, sample_seed, tuple(protected or ()))


def require_one_source(algo: str | None, assignment: str | None, instances: list[str]) -> None:
    """Check the choice between an algorithm and submitted odds, before any file is read."""
    from fairassign_cli.solvers.algorithms import algorithm_named

    if algo is not None and assignment is not None:
        raise InputError("give either --algo or --assignment, not both")
    if algo is not None:
        algorithm_named(algo)
    require_one_standard_input([*instances, assignment])


def require_one_standard_input(paths: list[str | None]) -> None:
    if paths.count("-") > 1:
        raise InputError("only one file can come from standard input")


def subject_of(
    market: "Market", algo: str | None, assignment: str | None, options: "SolverOptions"
) -> "Solution | Submission":
    """The algorithm's run, or the submitted odds."""
    from fairassign_cli.files.submission import submission_from_file
    from fairassign_cli.solvers.algorithms import solve

    if assignment is None:
        return solve(market, algo or DEFAULT_ALGORITHM, options)
    return submission_from_file(market, assignment, options.exact)


def version_of(number: int | None) -> "Version | None":
    from fairassign_cli.draws.procedures import version_numbered

    return None if number is None else version_numbered(number)


def subject_to_draw(
    market: "Market",
    algo: str | None,
    assignment: str | None,
    options: "SolverOptions",
    version: "Version | None",
) -> "tuple[Market, Solution | Submission]":
    """`subject_of` for one version of the draw, with the market as that version samples it."""
    from fairassign_cli.operations.committing import solve_for

    if assignment is None:
        return solve_for(version, market, algo or DEFAULT_ALGORITHM, options)
    return market, subject_of(market, algo, assignment, options)
