"""The check of a draw, and of whatever was published of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.files.changes import read_changes
from fairassign_cli.files.departures import left_by_name
from fairassign_cli.files.document import Document, from_python
from fairassign_cli.files.published import (
    PublishedPage,
    read_receipt_or_page,
    read_refill,
    read_tables,
)
from fairassign_cli.files.receipt import checked_receipt
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.model.changes import ChangeList
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.notices import setting
from fairassign_cli.operations import verifying
from fairassign_cli.operations.checks import NEEDS_INSTANCE, Check
from fairassign_cli.operations.page_sections import Sections, page_sections
from fairassign_cli.operations.published_page import check_page, check_page_fingerprint
from fairassign_cli.operations.published_refill import check_refill
from fairassign_cli.operations.published_tables import check_tables
from fairassign_cli.operations.refilling import after_changes
from fairassign_cli.rounds.latecomers import SeriesChanges, read_series_changes
from fairassign_cli.rounds.receipts import RECEIPT_FORMAT
from fairassign_cli.rounds.refilling import after_changes as after_series_changes
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.stored import format_of, result_document
from fairassign_cli.rounds.verifying import verify_series
from fairassign_cli.service.inputs import Given, Instance, load_any, submission_of
from fairassign_cli.service.refilling import Changes
from fairassign_cli.views.listings import Listed
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.refills import RefillView
from fairassign_cli.views.rounds.page import SECTION, series_sections
from fairassign_cli.views.rounds.refills import SeriesRefillView
from fairassign_cli.views.rounds.timetables import SeriesDrawView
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
    market = None if instance is None else load_any(instance)
    if isinstance(receipt, NamedBytes):
        document, page = read_receipt_or_page(receipt)
    else:
        document, page = from_python(receipt), None
    has_rounds = format_of(document) == RECEIPT_FORMAT
    if has_rounds and isinstance(market, Market):
        raise InputError("the receipt is for `slots` or `picks`, and the instance has neither")
    tables = None if waiting is None else read_tables(waiting)
    published = None if refill is None else read_refill(refill)
    shown = (page and page.sections) or {}
    within = shown.get(SECTION) if has_rounds else shown
    shows_changes = isinstance(within, dict) and "changes" in within
    if changes is not None and not (published or tables or shows_changes or digits):
        raise InputError(f"give {setting('refill')} too, for the changes to be compared with")
    left = None if market is None or changes is not None else _left_in(published, shows_changes)
    if isinstance(market, Series) or (has_rounds and market is None):
        found = _of_rounds(market, document, seed, fingerprint, odds, changes, left)
    else:
        found = _of_one_market(market, document, seed, fingerprint, odds, changes, left)

    further: list[Check] = []
    if found.now and published:
        further.append(check_refill(published, found.now.document()))
    if found.drawn and tables:
        from fairassign_cli.views.workbook import own_tables

        view = found.now or found.drawn
        seat = list(view.listings()["person"]().own)[1] if has_rounds else "item"
        further.append(check_tables(tables, own_tables(view, seat)))
    if (stated := found.verification.receipt) and (page or digits):
        due = found.sections(shows_changes or not page) if found.drawn else None
        further += _of_the_page(stated, page, digits, due)
    checks = (*found.verification.checks, *further)
    return VerificationView(replace(found.verification, checks=checks))


@dataclass(frozen=True)
class _Repeated:
    """A receipt's checks and, if it is for the instance, what should have been published."""

    verification: verifying.Verification
    drawn: Listed | None = None
    now: Listed | None = None  # after the changes, if there are any
    sections: Callable[[bool], Sections] = lambda _: {}  # of the page, with the changes or without


def _of_one_market(
    market: Market | None,
    document: Document,
    seed: str | None,
    fingerprint: str | None,
    odds: Given | None,
    changes: Changes | None,
    left: list[str] | None,
) -> _Repeated:
    document, listed = checked_receipt(document), None
    if market and changes is not None:
        listed = read_changes(market, changes)
    elif market and left is not None:
        listed = ChangeList.of_departures(market, left_by_name(market, left))
    read_odds = None if odds is None else partial(submission_of, odds=odds)
    found = verifying.verify(market, document, seed, fingerprint, read_odds)
    if market is None or (receipt := found.receipt) is None:
        return _Repeated(found)
    now = RefillView(after_changes(market, receipt, listed)) if listed else None

    def sections(with_changes: bool) -> Sections:
        return page_sections(market, receipt, now.page_section() if now and with_changes else None)

    return _Repeated(found, DrawView(market, receipt), now, sections)


def _of_rounds(
    series: Series | None,
    document: Document,
    seed: str | None,
    fingerprint: str | None,
    odds: Given | None,
    changes: Changes | None,
    left: list[str] | None,
) -> _Repeated:
    listed = None
    if series and changes is not None:
        listed = read_series_changes(series, changes)
    elif series and left is not None:
        departures = ChangeList.of_departures(series.first, left_by_name(series.first, left))
        listed = SeriesChanges(series, departures)
    found = verify_series(
        series, document, seed, fingerprint, None if odds is None else result_document(odds)
    )
    if (drawn := found.drawn) is None:
        return _Repeated(found.verification)
    now = SeriesRefillView(after_series_changes(drawn, listed)) if listed else None

    def sections(with_changes: bool) -> Sections:
        return series_sections(drawn, now if with_changes else None)

    return _Repeated(found.verification, SeriesDrawView(drawn), now, sections)


def _left_in(published: dict[str, Any] | None, is_on_page: bool) -> list[str] | None:
    """A refill of mere departures names them itself. Other changes are in the office's file."""
    if published is not None and "changes" not in published:
        return list(published["left"])
    if published is not None or is_on_page:
        what = "page" if published is None else "refill"
        raise InputError(f"this {what} follows from a list of changes; give {setting('changes')}")
    return None


def _of_the_page(
    receipt: Receipt, page: PublishedPage | None, digits: str | None, due: Sections | None
) -> Iterator[Check]:
    from fairassign_cli.views.applicants.page import frame

    shown = page.sections if page else None
    if page:
        yield check_page(receipt, page, due, frame(str((shown or {}).get("title", ""))))
    if digits:
        yield check_page_fingerprint(receipt, due or shown, digits)
