"""`fairassign audit`"""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.commands.failures import EXIT_CODES, failure_with, gravest
from fairassign_cli.errors import InputError
from fairassign_cli.notices import collected, warn
from fairassign_cli.views.output import (
    choose_format,
    is_standard_output,
    require_writable,
    tell,
    write,
)

if TYPE_CHECKING:
    from fairassign_cli.files.batches import Results
    from fairassign_cli.service.options import Options


def run(
    instances: common.Instances,
    algo: common.Algo = None,
    assignment: Annotated[
        str | None,
        Option(
            "--assignment",
            metavar="PATH",
            help="Judge these odds, this lottery, this draw or this table of who got what; "
            "or a folder with one for each instance.",
        ),
    ] = None,
    require: Annotated[
        list[str] | None,
        Option(
            "--require",
            metavar="P,P",
            help="Of oe, ex-post, sef, lef, 1-lef, prop and, where items have tiers, stable; or "
            "all, or none (default: the algorithm's guarantees).",
        ),
    ] = None,
    tolerance: common.Tolerance = None,
    work_limit: common.WorkLimit = None,
    exact: common.Exact = False,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
    jobs: common.Jobs = 1,
    quiet: Annotated[
        bool, Option("--quiet", "-q", help="Print only errors; the exit code tells the rest.")
    ] = False,
    format_name: Annotated[
        str | None,
        Option(
            "--format",
            "-f",
            metavar="FORMAT",
            help="table (the default), json, yaml, csv or junit.",
        ),
    ] = None,
    output: common.Output = None,
) -> int:
    """Prove or refute each fairness property, with evidence.

    No algorithm has every property, so only those that it guarantees are required by default.
    Exits 1 if a required property fails, and 3 if one could not be decided.

    \b
    Examples:
      fairassign audit instance.yaml --algo ute
      fairassign audit instance.yaml --assignment current.csv --require sef
      fairassign audit instances/ --jobs 4 -o audit.xml
    """
    options = common.options_of(locals())
    from fairassign_cli.files.batches import Results, instance_paths
    from fairassign_cli.parallel import in_parallel
    from fairassign_cli.service.inputs import require_one_source
    from fairassign_cli.views.audits import AuditsView, conclusion
    from fairassign_cli.views.junit import junit_text
    from fairassign_cli.views.showing import show

    require_one_source(options, assignment is not None)
    chosen = choose_format(format_name, output, (*common.RESULT_FORMATS, "junit"))
    paths = instance_paths(instances)
    common.require_paths(output, *paths, assignment)
    results = None if assignment is None else Results(assignment)
    require_writable(output, results.paths if results else ())
    audit_one = partial(_audit_one, results, options)
    outcomes = []
    # Only this process has standard input.
    for outcome in in_parallel(audit_one, paths, 1 if "-" in paths else jobs, _killed):
        outcomes.append(outcome)
        for warning in () if quiet else outcome.warnings:
            warn(warning)
        for message in outcome.errors:
            tell(f"error: {message}")

    entries = [outcome.entry for outcome in outcomes]
    only_errors = chosen == "table" and all(outcome.errors for outcome in outcomes)
    if output is not None or not (quiet or only_errors):
        if chosen == "junit":
            write(junit_text(entries), output)
        else:
            show(AuditsView(entries), chosen, output)
    if not (quiet or is_standard_output(output)):  # so that a CI log says why it is red
        for entry in entries:
            if not entry["ok"] and "error" not in entry:
                tell(f"{entry['instance']}: {conclusion(entry)}")
    return gravest(outcome.code for outcome in outcomes)


@dataclass(frozen=True)
class _Outcome:
    entry: dict[str, Any]
    code: int
    errors: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _audit_one(results: "Results | None", options: "Options", path: str) -> _Outcome:
    """Runs in a worker, so it prints nothing and raises nothing."""
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.auditing import audit
    from fairassign_cli.service.inputs import load_any

    with collected() as heard:
        try:
            market = load_any(instance_at(path))
            found = audit(market, results.for_instance(path) if results else None, options)
            outcome = _Outcome(found.entry, EXIT_CODES[found.status])
        except Exception as error:
            outcome = _failed(path, error)
    return replace(outcome, warnings=tuple(notice.text for notice in heard))


def _failed(path: str, error: Exception) -> _Outcome:
    from fairassign_cli.views.validity import invalid_entry

    failure = failure_with(path, error)
    return _Outcome(invalid_entry(path, failure.messages), failure.code, failure.messages)


def _killed(path: str) -> _Outcome:
    return _failed(path, InputError("its process was killed, perhaps for lack of memory"))
