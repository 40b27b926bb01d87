"""The check of a draw, and of whatever was published of it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.files.changes import read_changes
from fairassign_cli.files.departures import left_by_name
from fairassign_cli.files.published import (
    PublishedPage,
    read_receipt_or_page,
    read_refill,
    read_tables,
)
from fairassign_cli.files.receipt import receipt_from_data
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.model.changes import ChangeList
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.notices import setting
from fairassign_cli.operations import verifying
from fairassign_cli.operations.checks import NEEDS_INSTANCE, Check
from fairassign_cli.operations.page_sections import page_sections
from fairassign_cli.operations.published_page import check_page, check_page_fingerprint
from fairassign_cli.operations.published_refill import check_refill
from fairassign_cli.operations.published_tables import check_tables
from fairassign_cli.operations.refilling import after_changes
from fairassign_cli.service.inputs import Given, Instance, load, submission_of
from fairassign_cli.service.refilling import Changes
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.refills import RefillView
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
    refill: Given | None = None,
    changes: Changes | None = None,
) -> VerificationView:
    """Repeat a draw from its receipt or its page, and compare it with whatever was published.

    With `changes` or a `refill`, the changes are repeated too, and any lists or page are taken to
    show how things stand after them.
    """
    if instance is None and (refill is not None or changes is not None):
        raise InputError(f"changes are repeated from the preferences, so {NEEDS_INSTANCE}")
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
    published = None if refill is None else read_refill(refill)
    shows_changes = page is not None and "changes" in (page.sections or {})
    if changes is not None and not (published or tables or shows_changes or digits):
        raise InputError(f"give {setting('refill')} too, for the changes to be compared with")
    listed = market and _changes_of(market, changes, published, shows_changes)
    found = verifying.verify(market, document, seed, fingerprint, read_odds)
    further: list[Check] = []
    now = None
    if found.receipt and market and listed:
        now = RefillView(after_changes(market, found.receipt, listed))
    if now and published:
        further.append(check_refill(published, now.document()))
    if found.receipt and market and tables:
        from fairassign_cli.views.workbook import own_tables

        further.append(check_tables(tables, own_tables(now or DrawView(market, found.receipt))))
    if found.receipt and (page or digits):
        section = now.page_section() if now and (shows_changes or not page) else None
        further += _of_the_page(market, found.receipt, page, digits, section)
    return VerificationView(replace(found, checks=(*found.checks, *further)))


def _changes_of(
    market: Market, changes: Changes | None, published: dict[str, Any] | None, is_on_page: bool
) -> ChangeList | None:
    """A refill of mere departures names them itself. Other changes are in the office's file."""
    if changes is not None:
        return read_changes(market, changes)
    if published is not None and "changes" not in published:
        return ChangeList.of_departures(market, left_by_name(market, published["left"]))
    if published is not None or is_on_page:
        what = "page" if published is None else "refill"
        raise InputError(f"this {what} follows from a list of changes; give {setting('changes')}")
    return None


def _of_the_page(
    market: Market | None,
    receipt: Receipt,
    page: PublishedPage | None,
    digits: str | None,
    changes: object,
) -> Iterator[Check]:
    from fairassign_cli.views.applicants.page import frame

    due = page_sections(market, receipt, changes) if market else None
    shown = page.sections if page else None
    if page:
        yield check_page(receipt, page, due, frame(str((shown or {}).get("title", ""))))
    if digits:
        yield check_page_fingerprint(receipt, due or shown, digits)
