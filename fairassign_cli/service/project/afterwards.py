"""A project after its draw: the list of changes, and how things stand."""

from collections.abc import Mapping
from typing import Any

from fairassign_cli.files.text import NamedBytes, decode, in_memory
from fairassign_cli.model.market import Market
from fairassign_cli.rounds.series import Series
from fairassign_cli.service import refilling
from fairassign_cli.service.attempts import remembered
from fairassign_cli.service.project.deciding import market_of, publication_of, required
from fairassign_cli.service.project.folder import Project, Stored
from fairassign_cli.service.project.state import CHANGES, RECEIPT
from fairassign_cli.views.refills import RefillView
from fairassign_cli.views.rounds.refills import SeriesRefillView


def refill_with(
    market: Market | Series, receipt: NamedBytes, changes: bytes, fingerprint: str, since: int = 0
) -> RefillView | SeriesRefillView:
    """How things stand after these changes to the draw of the published odds."""
    given = in_memory(CHANGES, changes)
    return refilling.refill(market, receipt, changes=given, fingerprint=fingerprint, since=since)


@remembered
def _refill(
    market: Market | Series, receipt: Stored, changes: bytes, *rest: Any
) -> RefillView | SeriesRefillView:
    return refill_with(market, receipt.named(), changes, *rest)


def _changes(project: Project, further: Mapping[str, Any] | None) -> bytes:
    stored = project.file(CHANGES)
    data = stored.read() if stored else b"[]"
    return refilling.with_change(decode(data, CHANGES), further).encode() if further else data


def standing(
    project: Project, further: Mapping[str, Any] | None = None, since: int = 0
) -> RefillView | SeriesRefillView:
    """How things stand, or would with one further change. Nothing is saved.

    Everyone has been told of the first `since` changes.
    """
    receipt, fingerprint = required(project, RECEIPT), publication_of(project).fingerprint
    return _refill(market_of(project), receipt, _changes(project, further), fingerprint, since)


def recorded(project: Project, change: Mapping[str, Any]) -> Project:
    """Add a change to the end of the list. One that cannot be made is refused."""
    number = len(standing(project, change).history())
    return project.saved(f"Recorded change {number}", {CHANGES: _changes(project, change)})
