"""The check of a draw, and of whatever was published of it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from fairassign_cli.errors import InputError
from fairassign_cli.files.published import (
    PublishedPage,
    read_receipt_or_page,
    read_tables,
)
from fairassign_cli.files.receipt import receipt_from_data
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations import verifying
from fairassign_cli.operations.checks import NEEDS_INSTANCE, Check
from fairassign_cli.operations.page_sections import page_sections
from fairassign_cli.operations.published_page import check_page, check_page_fingerprint
from fairassign_cli.operations.published_tables import check_tables
from fairassign_cli.service.inputs import Given, Instance, load, submission_of
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.verifications import VerificationView


def verify(
    instance: Instance | None,
    receipt: Given,
    *,
    seed: str | None = None,
    fingerprint: str | None = None,
    odds: Given | None = None,
    waiting: NamedBytes | None = None,
    page_fingerprint: str | None = None,
) -> VerificationView:
    """Repeat a draw from its receipt or its page, and compare it with whatever was published."""
    if waiting is not None and instance is None:
        raise InputError(
            f"waiting lists follow from the preferences, so {NEEDS_INSTANCE} to check them"
        )
    digits = None
    if page_fingerprint is not None:
        digits = verifying.require_fingerprint(page_fingerprint, verifying.BINDING_FINGERPRINT)
    market = None if instance is None else load(instance)
    if isinstance(receipt, NamedBytes):
        document, page = read_receipt_or_page(receipt)
    else:
        document, page = receipt_from_data(receipt), None
    read_odds = None if odds is None else partial(submission_of, odds=odds)
    tables = None if waiting is None else read_tables(waiting)
    found = verifying.verify(market, document, seed, fingerprint, read_odds)
    further: list[Check] = []
    if found.receipt and market and tables:
        from fairassign_cli.views.workbook import own_tables

        further.append(check_tables(tables, own_tables(DrawView(market, found.receipt))))
    if found.receipt and (page or digits):
        further += _of_the_page(market, found.receipt, page, digits)
    return VerificationView(replace(found, checks=(*found.checks, *further)))


def _of_the_page(
    market: Market | None, receipt: Receipt, page: PublishedPage | None, digits: str | None
) -> Iterator[Check]:
    from fairassign_cli.views.applicants.page import frame

    due = page_sections(market, receipt) if market else None
    shown = page.sections if page else None
    if page:
        yield check_page(receipt, page, due, frame(str((shown or {}).get("title", ""))))
    if digits:
        yield check_page_fingerprint(receipt, due or shown, digits)
