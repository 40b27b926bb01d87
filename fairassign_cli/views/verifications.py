"""The check of a draw."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fairassign_cli.model.results import Origin
from fairassign_cli.operations.verifying import CHECKS, Verification
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Status, Table
from fairassign_cli.views.lotteries import terms_of_the_draw
from fairassign_cli.views.wording import origin_data, origin_lines, title_of

_MEANINGS = {
    "instance": "it is the one drawn from",
    "fingerprints": "they match the receipt's content",
    "procedure": "it is the one for these odds",
    "rules": "the odds and the result are permitted",
    "algorithm": "the odds are its own",
    "result": "the seed draws it",
    "order": "the seed draws it, for waiting lists",
    "rounds": "each follows from those before it",
    "published seed": "it is the receipt's",
    "published fingerprint": "it is the receipt's",
    "published odds": "they are the receipt's",
    "published lists": "they follow from the result and the order",
    "refill": "the changes give it",
    "page": "all that it shows follows from the instance",
    "page fingerprint": "it is that of this draw's page",
}


@dataclass(frozen=True)
class VerificationView:
    """Whether a receipt verifies, check by check."""

    verification: Verification

    def document(self) -> dict[str, Any]:
        """Each check with its status and reasons."""
        found, receipt = self.verification, self.verification.receipt
        return {
            "format": "fairassign-verification/1",
            "ok": found.status == "pass",
            **origin_data(receipt.commitment.origin if receipt else Origin()),
            "seed": receipt and receipt.seed,
            "fingerprints": receipt and receipt.fingerprints,
            "checks": [
                {"check": one.name, "status": one.status, "reasons": list(one.reasons)}
                for one in found.checks
            ],
            "mismatches": list(found.mismatches),
            "notes": list(found.notes),
        }

    def _objections(self) -> list[str]:
        found = self.verification
        undecided = [
            f"{c.name}: {why}" for c in found.checks if c.is_undecided for why in c.reasons
        ]
        return list(found.mismatches) or undecided

    def rows(self) -> Rows:
        """A row for each objection, or one row that says there is none."""
        return ("ok", "mismatch"), [("false", why) for why in self._objections()] or [
            ("true", None)
        ]

    def conclusion(self) -> str:
        """One sentence on what has been shown."""
        found, receipt = self.verification, self.verification.receipt
        if found.status == "unknown":
            if not any(one.is_undecided for one in found.checks if one.name in CHECKS):
                return "The draw was repeated, but not all that was published could be checked."
            return "The receipt could be neither confirmed nor refuted."
        if found.status == "fail" or not receipt:
            failed = {one.name for one in found.checks if one.status == "failed"}
            return f"The {'refill' if failed == {'refill'} else 'receipt'} does not verify."
        name = receipt.commitment.origin.algorithm
        is_own = any(one.name == "algorithm" and one.status == "passed" for one in found.checks)
        odds = f"the odds of {title_of(name)}" if is_own else "the receipt's own odds"
        has_refill = any(one.name == "refill" for one in found.checks)
        then = ", and the changes give the refill" * has_refill
        return f"Verified: the seed draws this result from {odds}{then}."

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The conclusion, any objections, and the table of checks."""
        found, receipt = self.verification, self.verification.receipt
        yield Heading(self.conclusion())
        if objections := self._objections():
            yield Paragraph([f"- {why}" for why in objections])
        rows = []
        for one in found.checks:
            is_told = one.status == "failed" or one.is_undecided
            remark = one.reasons[0] if one.reasons else _MEANINGS[one.name]
            rows.append((one.name, Status(one.status), "see above" if is_told else remark))
        yield Table(("Check", "Status", ""), rows)
        if found.status == "fail" or not receipt:
            return
        lines = [
            *terms_of_the_draw(receipt),
            *origin_lines(receipt.commitment.origin),
            *found.notes,
        ]
        passed = {one.name for one in found.checks if one.status == "passed"}
        if (
            "published seed" not in passed
            or not {"published fingerprint", "published odds"} & passed
        ):
            lines.append("Check that the seed and the fingerprint are the published ones.")
        yield Paragraph(lines)
