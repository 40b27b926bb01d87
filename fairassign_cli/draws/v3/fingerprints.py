"""SHA-256 of named *sections*, with a section only for what is used.

The section `base` is version 2's fingerprint. A later rule adds a section of its own, and so
changes no fingerprint of an instance that does not use it.
"""

from collections.abc import Mapping

import numpy as np

from fairassign_cli.draws.v2 import fingerprints as base
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, Receipt


def sections_digest(label: str, sections: Mapping[str, object]) -> str:
    """The fingerprint of a label and, by name, of each section that is not None."""
    used = sorted(name for name, section in sections.items() if section is not None)
    return base.digest(label, [(name, base.digest(sections[name])) for name in used])


def _teams(teams: Mapping[int, tuple[str, ...]]) -> object:
    return [(agent, sorted(teams[agent])) for agent in sorted(teams)] or None


def _nonzero(numbers: Ints) -> Ints:
    (agents,) = np.nonzero(numbers)
    return np.column_stack((agents, numbers[agents].astype(np.int64)))


def instance_fingerprint(market: Market) -> str:
    """A hash of all in the instance that can affect a result, however it was written."""
    market = market.stated
    rules = market.rules
    quotas = [(one.item, one.group, one.seats, one.minimum) for one in market.quotas]
    reserves = [(one.item, one.group, one.seats, int(one.is_first)) for one in market.reserves]
    sections = {
        "base": base.instance_fingerprint(market),
        "quotas": quotas or None,
        "reserves": reserves or None,
        "teams": _teams(rules.teams),
        "weights": rules.weights and [f"{weight:x}" for weight in rules.weights],
    }
    return sections_digest("fairassign-instance/3", sections)


def published_fingerprints(commitment: Commitment) -> dict[str, str]:
    """One fingerprint covers it all. A lottery's stands under both of the receipt's keys."""
    earlier, parts = base.published_fingerprints(commitment), None
    if layout := commitment.roster.parts:
        cells, terms = commitment.tickets.by_part, commitment.terms
        assert cells and cells.part is not None
        rows = np.column_stack((cells.agent, cells.item, cells.part, cells.share))
        parts = (
            [list(within) for within in layout.within],
            rows[np.lexsort((layout.ids(cells.item, cells.part), cells.agent))],
            [] if terms is None or terms.parts is None else list(map(_nonzero, terms.parts)),
        )
    sections = {"base": earlier["odds"], "parts": parts, "teams": _teams(commitment.roster.teams)}
    return dict.fromkeys(earlier, sections_digest("fairassign-odds/3", sections))


def draw_fingerprint(receipt: Receipt) -> str:
    """A hash of version 2's, and of everyone's part."""
    parts = None if receipt.parts is None else _nonzero(receipt.parts)
    return sections_digest(
        "fairassign-draw/3", {"base": base.draw_fingerprint(receipt), "parts": parts}
    )
