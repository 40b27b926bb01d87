"""`fairassign refill`"""

from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.errors import InputError
from fairassign_cli.files.text import file_at
from fairassign_cli.views.output import is_standard_output, tell


def run(
    instance: common.Instance,
    receipt: Annotated[str, Argument(metavar="RECEIPT", help="What `draw` wrote.")],
    changes: common.Changes = None,
    left: Annotated[
        list[str] | None,
        Option("--left", metavar="NAME", help="Someone who has left; may be repeated."),
    ] = None,
    left_file: Annotated[
        list[str] | None,
        Option(
            "--left-file",
            metavar="FILE",
            help="Those who have left: a name on each line, or a table with a column of them.",
        ),
    ] = None,
    since: Annotated[
        int,
        Option(
            "--since",
            metavar="N",
            min=0,
            show_default=False,
            help="For the list of who must be told: everyone knows of the first N changes.",
        ),
    ] = 0,
    seed: common.PublishedSeed = None,
    fingerprint: common.PublishedFingerprint = None,
    by: common.By = None,
    format_name: common.OutcomeFormat = None,
    output: common.Output = None,
) -> None:
    """Make changes after a draw, and fill the free seats.

    It verifies the receipt, and then offers each free seat down its waiting list. Give every change
    since the draw, in order: a further one never undoes a move. A change is one of leaves,
    declines, stays, withdraws, seats, joins, moves, swaps and closes.

    \b
    Examples:
      fairassign refill instance.yaml receipt.json --changes changes.yaml -o results.xlsx
      fairassign refill instance.yaml receipt.json --changes changes.csv --by tell --since 12
      fairassign refill instance.yaml receipt.json --left ana --left ben
    """
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.printing import write_outcome
    from fairassign_cli.service.refilling import refill

    chosen = common.listed_format(format_name, output, common.OUTCOME_FORMATS)
    by = common.listing_named(by, chosen)
    if since and chosen != "xlsx" and (by or "").lower() != "tell":
        raise InputError("--since is for the list of who must be told; add --by tell")
    common.require_paths(output, instance, receipt, changes, *(left_file or ()))
    view = refill(
        instance_at(instance),
        file_at(receipt),
        changes=common.file_if(changes),
        since=since,
        left=left or (),
        left_files=[*map(file_at, left_file or ())],
        seed=seed,
        fingerprint=fingerprint,
        is_table_read=not by and chosen == "table" and is_standard_output(output),
    )
    of_the_page = write_outcome(view, chosen, output, by)
    if not is_standard_output(output):
        tell(view.title())
    if of_the_page:
        tell(f"Fingerprint of the page: {of_the_page}")
