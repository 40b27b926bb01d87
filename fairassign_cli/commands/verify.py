"""`fairassign verify`"""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.commands.failures import EXIT_CODES
from fairassign_cli.views.output import choose_format, require_writable


def run(
    first: Annotated[
        str, Argument(metavar="INSTANCE", help="The instance; or the receipt, to check it alone.")
    ],
    second: Annotated[str | None, Argument(metavar="RECEIPT", help="What `draw` wrote.")] = None,
    seed: common.PublishedSeed = None,
    fingerprint: common.PublishedFingerprint = None,
    odds: Annotated[
        str | None, Option("--odds", metavar="FILE", help="The published odds or lottery.")
    ] = None,
    waiting: Annotated[
        str | None,
        Option("--waiting", metavar="FILE", help="The published waiting lists: CSV or workbook."),
    ] = None,
    format_name: common.Format = None,
    output: common.Output = None,
) -> int:
    """Repeat a draw from its receipt, and confirm it.

    Lists each check as passed, failed or not made. Exits 1 if one fails, and 3 if the draw could
    not be repeated. Without the instance it cannot tell that the odds are the algorithm's.

    \b
    Examples:
      fairassign verify instance.yaml receipt.json --seed "4 8 15" --odds odds.json
      fairassign verify receipt.json --seed "4 8 15" --odds odds.json
    """
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.files.receipt import open_receipt
    from fairassign_cli.files.submission import submission_from_file
    from fairassign_cli.files.waiting_table import read_waiting_table
    from fairassign_cli.operations.verifying import verify
    from fairassign_cli.views.showing import show
    from fairassign_cli.views.verifications import VerificationView

    common.require_one_standard_input([first, second, odds, waiting])
    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    require_writable(output, [first, second, odds, waiting])
    market = None if second is None else load_file(first)
    receipt = open_receipt(first if second is None else second)
    read_odds = None if odds is None else partial(submission_from_file, path=odds)
    lists = None if waiting is None else read_waiting_table(waiting)
    verification = verify(market, receipt, seed, fingerprint, read_odds, lists)
    show(VerificationView(verification), chosen, output)
    return EXIT_CODES[verification.status]
