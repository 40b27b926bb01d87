"""`fairassign verify`"""

from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.commands.failures import EXIT_CODES
from fairassign_cli.files.text import file_at
from fairassign_cli.views.output import choose_format


def run(
    first: Annotated[
        str, Argument(metavar="INSTANCE", help="The instance; or the receipt, to check it alone.")
    ],
    second: Annotated[
        str | None, Argument(metavar="RECEIPT", help="The receipt or the page that `draw` wrote.")
    ] = None,
    seed: common.PublishedSeed = None,
    fingerprint: common.PublishedFingerprint = None,
    odds: Annotated[
        str | None, Option("--odds", metavar="FILE", help="The published odds or lottery.")
    ] = None,
    waiting: Annotated[
        str | None,
        Option("--waiting", metavar="FILE", help="The published waiting lists: CSV or workbook."),
    ] = None,
    page_fingerprint: Annotated[
        str | None,
        Option(
            "--page-fingerprint",
            metavar="DIGITS",
            help="The published fingerprint of the applicants' page.",
        ),
    ] = None,
    refill: Annotated[
        str | None,
        Option("--refill", metavar="FILE", help="What `refill` wrote, to repeat with --changes."),
    ] = None,
    changes: common.Changes = None,
    format_name: common.Format = None,
    output: common.Output = None,
) -> int:
    """Repeat a draw from its receipt, and confirm it.

    Lists each check as passed, failed or not made. Exits 1 if one fails, and 3 if the draw could
    not be repeated or a published file shows more than could be checked. Without the instance it
    cannot tell that the odds are the algorithm's.

    \b
    Examples:
      fairassign verify instance.yaml receipt.json --seed "4 8 15" --odds odds.json
      fairassign verify instance.yaml result.html
      fairassign verify instance.yaml receipt.json --refill now.json --changes changes.yaml
      fairassign verify receipt.json --seed "4 8 15" --odds odds.json
    """
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.verifying import verify
    from fairassign_cli.views.showing import show

    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    common.require_paths(output, first, second, odds, waiting, refill, changes)
    view = verify(
        None if second is None else instance_at(first),
        file_at(first if second is None else second),
        seed=seed,
        fingerprint=fingerprint,
        odds=common.file_if(odds),
        waiting=common.file_if(waiting),
        page_fingerprint=page_fingerprint,
        refill=common.file_if(refill),
        changes=common.file_if(changes),
    )
    show(view, chosen, output)
    return EXIT_CODES[view.verification.status]
