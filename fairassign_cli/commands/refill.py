"""`fairassign refill`"""

from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.files.text import file_at
from fairassign_cli.views.output import is_standard_output, tell


def run(
    instance: common.Instance,
    receipt: Annotated[str, Argument(metavar="RECEIPT", help="What `draw` wrote.")],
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
    seed: common.PublishedSeed = None,
    fingerprint: common.PublishedFingerprint = None,
    by: common.By = None,
    format_name: common.ListedFormat = None,
    output: common.Output = None,
) -> None:
    """Fill the seats of people who left, from the waiting lists.

    Verifies the receipt first. Name everyone who has left since the draw, in the order in which
    they left: a further name never undoes a move, and nobody who stays is worse off.

    \b
    Examples:
      fairassign refill instance.yaml receipt.json --left ana --left ben
      fairassign refill instance.yaml receipt.json --left-file left.txt -o results.xlsx
    """
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.refilling import refill
    from fairassign_cli.views.showing import show

    chosen = common.listed_format(format_name, output)
    by = common.listing_named(by, chosen, (*common.DRAW_LISTINGS, "moves"))
    common.require_paths(output, instance, receipt, *(left_file or ()))
    view = refill(
        instance_at(instance),
        file_at(receipt),
        left=left or (),
        left_files=[*map(file_at, left_file or ())],
        seed=seed,
        fingerprint=fingerprint,
        is_table_read=not by and chosen == "table" and is_standard_output(output),
    )
    show(view, chosen, output, by)
    if not is_standard_output(output):
        tell(view.title())
