"""SHA-256 of what an instance or its odds mean. Receipts rest on these never changing."""

import json
from collections.abc import Iterable
from hashlib import sha256

import numpy as np

from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.beliefs import Distribution, Rankings
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery, Odds, Origin


def _digest(label: str, market: Market, parts: Iterable[bytes]) -> str:
    digest = sha256()
    for part in (label.encode(), _json([market.agents, market.items]), *parts):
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


def odds_fingerprint(market: Market, tickets: Odds, picked_by: Origin | None) -> str:
    """With the seed it must settle the draw, which for a picking algorithm takes more than odds."""
    order = np.argsort(tickets.agent << 32 | tickets.item, kind="stable")
    columns = (tickets.agent, tickets.item, tickets.share)
    parts = [_words(column[order]) for column in columns]
    if picked_by:
        parts.append(_json([instance_fingerprint(market), *_origin(picked_by)]))
    return _digest("fairassign-odds/1", market, parts)


def lottery_fingerprint(market: Market, terms: Lottery) -> str:
    parts = (_words(terms.weight_array), _words(terms.outcomes))
    return _digest("fairassign-lottery/1", market, parts)


def draw_fingerprint(market: Market, seed: str, procedure: str, origin: Origin) -> str:
    """Shows an edited seed even where the new one happens to draw the same outcome."""
    return _digest("fairassign-draw/1", market, [_json([seed, procedure, *_origin(origin)])])
