"""Checks an applicants' page, or its published fingerprint, against the draw."""

from collections.abc import Iterator

from fairassign_cli.errors import some_of
from fairassign_cli.files.published import PublishedPage
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.checks import NEEDS_INSTANCE, Check, checked, not_made
from fairassign_cli.operations.page_sections import Sections, compact_json, page_fingerprint


def check_page(receipt: Receipt, page: PublishedPage, due: Sections | None, frame: str) -> Check:
    """`due` is what the instance gives, if there is one, and `frame` the page's own wording."""
    unchecked = []
    if page.sections is None:
        unchecked.append("its waiting lists, which in so early a page have no fingerprint")
    elif faults := list(_faults(receipt, page, due)):
        return checked("page", *faults)
    elif due is None:
        unchecked.append(f"its choices and waiting lists, for which {NEEDS_INSTANCE}")
    if page.frame.strip() != frame.strip():
        unchecked.append(
            "its words and its script, which are not those that this version writes; they can "
            "show anything, so read the page by dropping it on your own check.html"
        )
    reasons = tuple(f"not checked: {what}" for what in unchecked)
    return Check("page", "not made", reasons, is_undecided=True) if reasons else checked("page")


def _faults(receipt: Receipt, page: PublishedPage, due: Sections | None) -> Iterator[str]:
    shown = page.sections or {}
    if page.fingerprint != page_fingerprint(receipt, shown):
        yield "what the page shows does not match the page's fingerprint"
    if due is None:
        return
    # As text, since in Python true equals 1.
    names = [n for n in {**due, **shown} if compact_json(shown.get(n)) != compact_json(due.get(n))]
    if names or list(shown) != list(due):
        yield f"the page differs from what the instance gives, in {some_of(names or [*shown])}"


def check_page_fingerprint(receipt: Receipt, sections: Sections | None, digits: str) -> Check:
    """Against the sections that the instance gives; without it, against those of a page."""
    name = "page fingerprint"
    if sections is None:
        return not_made(name, f"{NEEDS_INSTANCE}, or the page itself", is_undecided=True)
    actual = page_fingerprint(receipt, sections)
    why = f"the fingerprint of the page is {actual}, not the published one"
    return checked(name, None if actual.startswith(digits) else why)
