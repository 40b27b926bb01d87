"""`fairassign verify`"""

from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.commands.failures import FAILED
from fairassign_cli.views.output import choose_format, require_writable


def run(
    instance: common.Instance,
    receipt: Annotated[str, Argument(metavar="RECEIPT", help="What `draw` wrote.")],
    seed: Annotated[
        str | None, Option("--seed", metavar="TEXT", help="The published seed, to check as well.")
    ] = None,
    fingerprint: Annotated[
        str | None,
        Option("--fingerprint", metavar="HEX", help="The published fingerprint, or its start."),
    ] = None,
    format_name: common.Format = None,
    output: common.Output = None,
) -> int:
    """Repeat a draw from its receipt, and confirm it.

    Exits 1, and says what differs, if the receipt does not verify.

    \b
    Examples:
      fairassign verify instance.yaml receipt.json
      fairassign verify instance.yaml receipt.json --seed "4 8 15 16 23 42"
    """
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.files.receipt import open_receipt
    from fairassign_cli.operations.verifying import verify
    from fairassign_cli.views.lotteries import VerificationView
    from fairassign_cli.views.showing import show

    common.require_one_standard_input([instance, receipt])
    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    require_writable(output, [instance, receipt])
    verification = verify(load_file(instance), open_receipt(receipt), seed, fingerprint)
    show(VerificationView(verification), chosen, output)
    return FAILED if verification.mismatches else 0
