"""`fairassign solve`"""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.commands.failures import failure_with, gravest
from fairassign_cli.errors import InputError
from fairassign_cli.views.output import (
    EXTENSIONS,
    choose_format,
    is_standard_output,
    is_terminal,
    require_writable,
    write,
)

if TYPE_CHECKING:
    from fairassign_cli.views.odds import OddsView
    from fairassign_cli.views.rounds.odds import SeriesOddsView

Solver = Callable[[str], "OddsView | SeriesOddsView"]


def run(
    instances: common.Instances,
    algo: common.Algo = None,
    exact: common.Exact = False,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
    repeats: common.Repeats = None,
    procedure_version: common.ProcedureVersion = None,
    by: Annotated[
        str | None,
        Option(
            "--by",
            metavar="LIST",
            help="The list that a table or CSV shows: person (the default) or item.",
        ),
    ] = None,
    format_name: common.ListedFormat = None,
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="PATH",
            help="Write here; the extension gives the format. For several instances, a folder.",
        ),
    ] = None,
) -> int:
    """Compute each agent's odds of each item.

    Nobody gets a seat yet: publish the odds, and then give them to `draw`.
    Several instances give JSON Lines, or one file each in the folder named by -o.

    \b
    Examples:
      fairassign solve instance.yaml
      fairassign solve instance.yaml --algo ute --exact -o odds.json
      fairassign solve districts/*.yaml -o odds/
    """
    options = common.options_of(locals())
    from fairassign_cli.files.batches import instance_at, instance_paths
    from fairassign_cli.service.solving import solve

    def solved(path: str) -> "OddsView | SeriesOddsView":
        return solve(instance_at(path), options)

    common.require_one_standard_input([*instances])
    paths = instance_paths(instances)
    is_batch = len(paths) > 1 or paths != instances
    if output and _is_folder(output, is_batch):
        return _into_folder(paths, solved, format_name or "json", output, by)
    require_writable(output, paths)
    if is_batch or (output or "").endswith(".jsonl"):
        return _as_one_stream(paths, solved, format_name or "json", output, by)
    chosen = common.listed_format(format_name, output)
    by = common.listing_named(by, chosen)
    _write(solved(paths[0]), chosen, output, by)
    return 0


def _write(
    view: "OddsView | SeriesOddsView", format_name: str, path: str | None, by: str | None
) -> None:
    from fairassign_cli.views.showing import show

    if not is_standard_output(path):
        from fairassign_cli.service.solving import warn_of_publishing_odds

        warn_of_publishing_odds(view.market, "odds file", format_name)
    show(view, format_name, path, by)


def _is_folder(output: str, is_batch: bool) -> bool:
    from fairassign_cli.files.batches import ends_in_separator

    if os.path.isdir(output) or ends_in_separator(output):
        return True
    if not is_batch or is_standard_output(output) or output.endswith(".jsonl"):
        return False
    if output.lower().endswith(tuple(EXTENSIONS.values())):
        raise InputError(f"{output}: several instances need a folder, or a .jsonl file")
    return not os.path.exists(output) or os.path.isfile(output)  # but not /dev/null


def _into_folder(
    paths: list[str], solved: Solver, format_name: str, folder: str, by: str | None
) -> int:
    from fairassign_cli.files.batches import stem_of

    chosen = choose_format(format_name, None, common.LISTED_FORMATS)
    by = common.listing_named(by, chosen)
    targets = {path: os.path.join(folder, stem_of(path) + EXTENSIONS[chosen]) for path in paths}
    uses = Counter(target.casefold() for target in targets.values())  # as some disks do
    if clashing := [path for path in targets if uses[targets[path].casefold()] > 1]:
        raise InputError(f"{' and '.join(clashing)} would be written to the same file; rename one")
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    codes = []
    for path, target in targets.items():
        try:
            require_writable(target, paths)
            _write(solved(path), chosen, target, by)
        except Exception as error:
            codes.append(failure_with(path, error).report())
    return gravest(codes)


def _as_one_stream(
    paths: list[str], solved: Solver, format_name: str, output: str | None, by: str | None
) -> int:
    from fairassign_cli.views.formats import json_line, plain
    from fairassign_cli.views.output import visible
    from fairassign_cli.views.showing import text_of

    chosen = choose_format(format_name, None, common.LISTED_FORMATS)
    by = common.listing_named(by, chosen)
    if chosen not in ("json", "table"):
        raise InputError(f"several instances as {chosen} need one file each; add -o FOLDER")
    codes = []

    def chunks() -> Iterator[str]:
        for path in paths:
            try:
                view = solved(path)
            except Exception as error:
                codes.append(failure_with(path, error).report())
                continue
            if chosen == "json":
                yield json_line({"instance": view.market.source} | plain(view.document())) + "\n"
            else:
                yield from (
                    f"{visible(path)}\n",
                    *text_of(view, chosen, is_terminal(output), by),
                    "\n",
                )

    write(chunks(), output)
    return gravest(codes)
