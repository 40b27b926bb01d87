"""Which instance files are valid, and what they hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fairassign_cli.files.text import encodable
from fairassign_cli.model.market import Market
from fairassign_cli.views.blocks import Block, Rows, Table
from fairassign_cli.views.wording import priority_in_words, size_of

Entry = dict[str, Any]


def valid_entry(market: Market) -> Entry:
    summary = f"{size_of(market)}; priority: {priority_in_words(market)}"
    return {"instance": market.source, "ok": True, "summary": summary}


def invalid_entry(instance: str, messages: Sequence[str]) -> Entry:
    return {"instance": encodable(instance), "ok": False, "error": encodable("\n".join(messages))}


@dataclass(frozen=True)
class ValidityView:
    entries: Sequence[Entry]

    def document(self) -> dict[str, Any]:
        return {"format": "fairassign-validation/1", "results": list(self.entries)}

    def rows(self) -> Rows:
        return ("instance", "ok", "detail"), (
            (entry["instance"], str(entry["ok"]).lower(), entry.get("summary") or entry["error"])
            for entry in self.entries
        )

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The errors have gone to standard error."""
        if valid := [entry for entry in self.entries if entry["ok"]]:
            yield Table(("", ""), [(one["instance"], f"valid: {one['summary']}") for one in valid])
