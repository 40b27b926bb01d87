"""SHA-256 of what an instance, its odds and a draw mean.

tests/draws/test_fingerprints.py declares every field of the model as hashed here or irrelevant.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from itertools import chain

import numpy as np

from fairassign_cli.model.arrays import Ints, pair_keys, split_keys
from fairassign_cli.model.beliefs import Distribution, Rankings, Sample, ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, Receipt, Roster
from fairassign_cli.model.results import Lottery

_AT_A_TIME = 2**13  # records; a copy of them all would set the peak of memory


@dataclass(frozen=True)
class _Records:
    """A list of records, as one array for each field."""

    columns: tuple[Ints, ...]


def _encoded(value: object) -> Iterator[bytes | memoryview]:
    """A number takes 8 bytes. Text and lists start with their length, and records do not.

    A list is a Python list or an array, whose rows are records. A record is a tuple.
    """
    if isinstance(value, int):
        yield value.to_bytes(8, "big")
    elif isinstance(value, float):
        yield struct.pack(">d", value + 0.0)  # -0.0 becomes 0.0
    elif isinstance(value, str):
        text = value.encode()
        yield len(text).to_bytes(8, "big") + text
    elif isinstance(value, np.ndarray):
        yield from _encoded(_Records((value,)))
    elif isinstance(value, _Records):
        yield (count := len(value.columns[0])).to_bytes(8, "big")
        for begin in range(0, count, _AT_A_TIME):
            some = np.column_stack([one[begin : begin + _AT_A_TIME] for one in value.columns])
            numbers = (some + 0).astype(">f8") if some.dtype == float else some.astype(">i8")
            yield numbers.ravel().data
    elif isinstance(value, bytes):  # already encoded
        yield value
    elif isinstance(value, list | tuple):
        if isinstance(value, list):
            yield len(value).to_bytes(8, "big")
        yield from chain.from_iterable(map(_encoded, value))
    else:
        raise TypeError(f"a fingerprint cannot hold {type(value).__name__}")


def digest(*record: object) -> str:
    """The SHA-256 of a record of numbers, texts, lists and records."""
    hashed = sha256()
    for part in _encoded(record):
        hashed.update(part)
    return hashed.hexdigest()


def _records(*columns: Ints, order: Ints | slice = slice(None)) -> _Records:
    return _Records(tuple(column[order] for column in columns))


def _names(names: tuple[str, ...]) -> bytes:
    """The encoding of a list of texts, made for all of them at once."""
    joined = "".join(names)
    lengths = map(len, names if joined.isascii() else map(str.encode, names))
    sizes = np.fromiter(lengths, np.int64, len(names))
    in_turn = np.column_stack((np.full_like(sizes, 8), sizes)).ravel()
    is_text = np.tile([False, True], len(names)).repeat(in_turn)
    encoded = np.empty(len(is_text), dtype=np.uint8)
    encoded[is_text] = np.frombuffer(joined.encode(), np.uint8)
    encoded[~is_text] = sizes.astype(">i8").view(np.uint8)
    return len(names).to_bytes(8, "big") + encoded.tobytes()


def _roster(roster: Roster) -> tuple[object, ...]:
    pools = [(name, list(items)) for name, items in roster.pools.items()]
    return _names(roster.agents), _names(roster.items), pools


def _sample(sample: Sample | None) -> str:
    return f"{sample.samples} {sample.seed}" if sample else ""


def _distribution(stated: Distribution | None) -> tuple[str, float, float]:
    return (stated.family, float(stated.first), float(stated.second)) if stated else ("", 0.0, 0.0)


def _priority(priority: Rankings | ScoreModel) -> tuple[object, ...]:
    if isinstance(priority, Rankings):
        weights = (f"{weight:x}" for weight in priority.weights)
        return "rankings", list(zip(weights, priority.ahead, strict=True))
    biases = [
        (group, int(bias.multiplicative), _distribution(bias.distribution))
        for group, bias in sorted(priority.biases.items())
    ]
    beliefs = _distribution(priority.noise), _distribution(priority.prior), biases
    return "scores", int(priority.highest_is_best), _sample(priority.sample), beliefs


def _rules(market: Market) -> tuple[object, ...]:
    limits, rules, items = market.limits, market.rules, market.nothing
    # The limits hold the pools inner first; here they stand by name.
    by_name = sorted(range(len(limits.pools)), key=limits.pools.__getitem__)
    nodes = np.array([*range(items), *(items + pool for pool in by_name)])
    holders = np.flatnonzero(market.is_holder)
    tiers: object = []
    if prefers := rules.prefers:
        node, agent = split_keys(prefers.keys)
        chooser = np.argsort(nodes)[node]
        tiers = _records(chooser, agent, prefers.tier, order=np.argsort(pair_keys(chooser, agent)))
    return (
        _records(limits.seats[nodes], limits.minimum[nodes]),
        list(rules.optional),
        [(item, list(groups)) for item, groups in sorted(rules.only.items())],
        _records(*split_keys(rules.barred)),
        [] if rules.holds is None else _records(holders, rules.holds[holders]),
        int(rules.unlisted_last),
        list(rules.goals),
        int(prefers is not None),
        tiers,
    )


def instance_fingerprint(market: Market) -> str:
    """A hash of all in the instance that can affect a result, however it was written."""
    market = market.stated
    lists = market.preferences
    scores = np.empty(0) if market.scores is None else market.scores
    scored = np.flatnonzero(~np.isnan(scores))
    return digest(
        "fairassign-instance/2",
        _roster(Roster.of(market)),
        _records(lists.owner, lists.level, lists.item),
        _rules(market),
        _priority(market.priority),
        scored,
        scores[scored].astype(float),
        [(group, np.flatnonzero(market.groups[group])) for group in sorted(market.groups)],
    )


def _changes(roster: Roster, terms: Lottery) -> Iterator[tuple[int, _Records]]:
    before = np.full(len(roster.agents), roster.nothing)
    for tickets, outcome in zip(terms.weights, terms.outcomes, strict=True):
        changed = np.flatnonzero(outcome != before)
        yield tickets, _records(changed, outcome[changed].astype(np.int64))
        before = outcome


def published_fingerprints(commitment: Commitment) -> dict[str, str]:
    """One fingerprint covers it all. A lottery's stands under both of the receipt's keys."""
    origin, roster, tickets = commitment.origin, commitment.roster, commitment.tickets
    by_cell = np.argsort(pair_keys(tickets.agent, tickets.item), kind="stable")
    found = digest(
        "fairassign-odds/2",
        commitment.procedure,
        commitment.fingerprints["instance"],
        (origin.algorithm or "", _sample(origin.priority), _sample(origin.estimate)),
        (list(origin.protected), list(origin.closed or ())),
        _roster(roster),
        _records(tickets.agent, tickets.item, tickets.share, order=by_cell),
        list(_changes(roster, commitment.terms)) if commitment.terms else [],
        commitment.order_by,
        [] if commitment.layers is None else commitment.layers,
    )
    return {"odds": found} | ({"lottery": found} if commitment.terms else {})


def draw_fingerprint(receipt: Receipt) -> str:
    """A hash of the published fingerprint, the seed, the outcome and the order."""
    published = receipt.commitment.fingerprint
    return digest("fairassign-draw/2", published, receipt.seed, receipt.outcome, receipt.order)
