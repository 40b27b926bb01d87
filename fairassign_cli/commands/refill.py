"""`fairassign refill`"""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.errors import InputError
from fairassign_cli.notices import warn
from fairassign_cli.views.output import is_standard_output, require_writable, tell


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
    from fairassign_cli.files.departures import left_by_name, left_in_files
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.files.receipt import open_receipt
    from fairassign_cli.operations.refilling import refill
    from fairassign_cli.views.refills import RefillView
    from fairassign_cli.views.showing import show

    if left and left_file:
        raise InputError("give either --left or --left-file, so that the order of leaving is clear")
    inputs: list[str | None] = [instance, receipt, *(left_file or ())]
    common.require_one_standard_input(inputs)
    chosen = common.listed_format(format_name, output)
    by = common.listing_named(by, chosen, (*common.DRAW_LISTINGS, "moves"))
    require_writable(output, inputs)
    read_left = (
        partial(left_in_files, paths=left_file)
        if left_file
        else partial(left_by_name, names=left or ())
    )
    market = load_file(instance)
    view = RefillView(refill(market, open_receipt(receipt), read_left, seed, fingerprint))
    show(view, chosen, output, by)
    if by or chosen != "table" or not is_standard_output(output):
        for line in view.warnings():
            warn(line)
    if not is_standard_output(output):
        tell(view.title())
