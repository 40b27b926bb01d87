"""The job after a draw: filling the seats that fall free."""

from collections.abc import Sequence
from functools import partial

from fairassign_cli.errors import InputError
from fairassign_cli.files.departures import left_by_name, left_in_files
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.notices import setting, warn
from fairassign_cli.operations import refilling
from fairassign_cli.service.inputs import Given, Instance, load, receipt_of
from fairassign_cli.views.refills import RefillView


def refill(
    instance: Instance,
    receipt: Given,
    *,
    left: Sequence[str] = (),
    left_files: Sequence[NamedBytes] = (),
    seed: str | None = None,
    fingerprint: str | None = None,
    is_table_read: bool = False,
) -> RefillView:
    """Verify the receipt, and fill the seats of those who left from the waiting lists.

    What the office must now decide is told as warnings, unless `is_table_read`: the result's own
    table says it too.
    """
    if left and left_files:
        either = f"{setting('left')} or {setting('left_file')}"
        raise InputError(f"give either {either}, so that the order of leaving is clear")
    read_left = (
        partial(left_in_files, files=left_files)
        if left_files
        else partial(left_by_name, names=left)
    )
    market = load(instance)
    view = RefillView(refilling.refill(market, receipt_of(receipt), read_left, seed, fingerprint))
    for line in () if is_table_read else view.warnings():
        warn(line)
    return view
