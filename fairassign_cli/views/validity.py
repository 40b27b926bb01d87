"""Which instance files are valid, and what they hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fairassign_cli.files.text import encodable
from fairassign_cli.model.market import Market
from fairassign_cli.rounds.series import Series
from fairassign_cli.views.blocks import Block, Rows, Table
from fairassign_cli.views.wording import priority_in_words, size_of

Entry = dict[str, Any]


def valid_entry(market: Market | Series) -> Entry:
    """The JSON entry for an instance that loaded, with its size and its kind of priority."""
    priority = priority_in_words(market.first if isinstance(market, Series) else market)
    summary = f"{size_of(market)}; priority: {priority}"
    return {"instance": market.source, "ok": True, "summary": summary}


def invalid_entry(instance: str, messages: Sequence[str]) -> Entry:
    """The JSON entry for an instance that did not load, with its errors."""
    return {"instance": encodable(instance), "ok": False, "error": encodable("\n".join(messages))}


@dataclass(frozen=True)
class ValidityView:
    """Whether each of several instance files is valid."""

    entries: Sequence[Entry]

    def document(self) -> dict[str, Any]:
        """The entries, as they are."""
        return {"format": "fairassign-validation/1", "results": list(self.entries)}

    def rows(self) -> Rows:
        """A row for each instance."""
        return ("instance", "ok", "detail"), (
            (entry["instance"], str(entry["ok"]).lower(), entry.get("summary") or entry["error"])
            for entry in self.entries
        )

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """A line for each valid instance. The others' errors have gone to standard error."""
        if valid := [entry for entry in self.entries if entry["ok"]]:
            yield Table(("", ""), [(one["instance"], f"valid: {one['summary']}") for one in valid])
