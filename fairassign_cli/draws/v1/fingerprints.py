"""SHA-256 of what an instance, its odds and a draw mean.

tests/draws/test_fingerprints.py declares each field of the model hashed, irrelevant or refused.
"""

import json
from collections.abc import Iterable
from hashlib import sha256

import numpy as np

from fairassign_cli.model.arrays import Ints, pair_keys
from fairassign_cli.model.beliefs import Distribution, Rankings
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, Receipt, Roster
from fairassign_cli.model.results import Origin


def _digest(label: str, names: Market | Roster, parts: Iterable[bytes]) -> str:
    digest = sha256()
    for part in (label.encode(), _json([names.agents, names.items]), *parts):
        digest.update(len(part).to_bytes(8, "big"))
        digest.update(part)
    return digest.hexdigest()


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def _words(values: Ints) -> bytes:
    return values.astype(">i8").tobytes()


def _stated(distribution: Distribution | None) -> object:
    if distribution is None:
        return None
    return [distribution.family, (distribution.first + 0).hex(), (distribution.second + 0).hex()]


def _origin(origin: Origin) -> list[object]:
    samples = (one and [one.samples, one.seed] for one in (origin.priority, origin.estimate))
    return [origin.algorithm, *samples, origin.protected]


def instance_fingerprint(market: Market) -> str:
    """A hash of the names, seats, lists, priority, scores and groups, however they were written."""
    lists, priority = market.preferences, market.priority
    parts = [
        _words(values)
        for values in (market.limits.item_seats, lists.length, lists.item, lists.level)
    ]
    if isinstance(priority, Rankings):
        parts += [_json(["rankings", [f"{w:x}" for w in priority.weights]]), _words(priority.ahead)]
    else:
        biases = [
            [group, bias.multiplicative, _stated(bias.distribution)]
            for group, bias in sorted(priority.biases.items())
        ]
        settings = [priority.highest_is_best, priority.sample.samples, priority.sample.seed]
        beliefs = [_stated(priority.noise), _stated(priority.prior), biases]
        parts.append(_json(["scores", *settings, *beliefs]))
    scores = np.empty(0) if market.scores is None else market.scores + 0  # -0.0 becomes 0.0
    parts.append(np.where(np.isnan(scores), np.inf, scores).astype(">f8").tobytes())
    for group in sorted(market.groups):
        parts += [_json(group), _words(np.flatnonzero(market.groups[group]))]
    return _digest("fairassign-instance/1", market, parts)


def published_fingerprints(commitment: Commitment) -> dict[str, str]:
    """The hash of the tickets under `odds`, and that of any terms under `lottery`."""
    roster, tickets = commitment.roster, commitment.tickets
    order = np.argsort(pair_keys(tickets.agent, tickets.item), kind="stable")
    parts = [_words(column[order]) for column in (tickets.agent, tickets.item, tickets.share)]
    if commitment.procedure == "ranking/1":  # the odds alone do not settle that draw
        parts.append(_json([commitment.fingerprints["instance"], *_origin(commitment.origin)]))
    found = {"odds": _digest("fairassign-odds/1", roster, parts)}
    if terms := commitment.terms:
        parts = [_words(terms.weight_array), _words(terms.outcomes)]
        found["lottery"] = _digest("fairassign-lottery/1", roster, parts)
    return found


def draw_fingerprint(receipt: Receipt) -> str:
    """Shows an edited seed even where the new one happens to draw the same outcome."""
    commitment = receipt.commitment
    settings = [receipt.seed, commitment.procedure, *_origin(commitment.origin)]
    return _digest("fairassign-draw/1", commitment.roster, [_json(settings)])
