"""The draw, and its check."""

from functools import partial

from fairassign_cli.draws.procedures import UNNAMED
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.files.waiting_table import read_waiting_table
from fairassign_cli.operations import drawing, verifying
from fairassign_cli.service.inputs import (
    Given,
    Instance,
    OddsGiven,
    load,
    receipt_of,
    subject_of,
    submission_of,
)
from fairassign_cli.service.options import Options
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.verifications import VerificationView


def draw(instance: Instance, odds: OddsGiven, seed: str, options: Options) -> DrawView:
    """Draw one assignment with the odds. The same odds and seed always give the same result."""
    drawing.require_seed(seed, UNNAMED)  # what no version takes is refused before any work
    market, subject = subject_of(instance, odds, options)
    return DrawView(market, drawing.draw(market, subject, seed, options.standards, options.version))


def verify(
    instance: Instance | None,
    receipt: Given,
    *,
    seed: str | None = None,
    fingerprint: str | None = None,
    odds: Given | None = None,
    waiting: NamedBytes | None = None,
) -> VerificationView:
    """Repeat a draw from its receipt, and compare it with whatever was published."""
    market = None if instance is None else load(instance)
    document = receipt_of(receipt)
    read_odds = None if odds is None else partial(submission_of, odds=odds)
    lists = None if waiting is None else read_waiting_table(waiting)
    return VerificationView(verifying.verify(market, document, seed, fingerprint, read_odds, lists))
