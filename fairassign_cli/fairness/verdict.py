"""What a check returns: a verdict, and evidence as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from fairassign_cli.model.arrays import Number
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Lottery

MOST_WITNESSES = 5


@dataclass(frozen=True)
class ImpossibleTotal:
    """A total that is impossible: it is negative, or beyond a bound."""

    kind: Literal["negative", "agent", "item", "pool", "minimum", "weights"]
    amount: Number
    gap: Number  # from the bound, which a large amount in floats is too coarse to show
    agent: int | None = None
    node: int | None = None  # an item or a pool
    term: int | None = None


@dataclass(frozen=True)
class MissedGoal:
    """The odds, or one term, cost more by a goal's measure than the best assignment does."""

    goal: str
    measure: str  # the goal `placed` has two
    cost: Number
    best: int
    by_closing: bool = False  # the best needs other optional items closed
    term: int | None = None


@dataclass(frozen=True)
class Fact:
    """A witness that needs no view of its own. The sentence has a {field} for each key."""

    kind: str
    sentence: str
    agents: Mapping[str, int] = field(default_factory=dict)
    nodes: Mapping[str, int] = field(default_factory=dict)  # items or pools
    numbers: Mapping[str, Number] = field(default_factory=dict)
    term: int | None = None


@dataclass(frozen=True)
class Reassignment:
    """One agent gives up an item, or being unassigned, and gets another."""

    agent: int
    gives: int
    gets: int
    gains: bool  # False if she likes the two equally


@dataclass(frozen=True)
class Improvement:
    """Moves that leave nobody worse off and the first mover better off."""

    kind: Literal["unlisted", "wasted-seat", "cycle"]
    moves: tuple[Reassignment, ...]
    amount: Number  # the probability that can be moved so; for a term, its weight
    term: int | None = None
    room: int | None = None  # for a wasted seat, the item that has it


@dataclass(frozen=True)
class Envy:
    """The other holds more of the agent's classes up to `level` than the agent does."""

    agent: int
    other: int
    level: int
    own: Number
    theirs: Number
    limit: Number | None = None  # for lef and 1-lef: the probability that the other comes first
    exchangeable: Number | None = None  # the part of `theirs` that no rule excuses, if not all
    excuse: str | None = None  # for excused envy, the key of the rule


@dataclass(frozen=True)
class LikelyEnvy:
    """How often the agent prefers the other's outcome, against how often she may.

    Without a probability, the pair is one of several whose limits no lottery keeps together.
    """

    agent: int
    other: int
    probability: Number | None
    limit: Number
    excuse: str | None = None  # for excused envy, the key of the rule


@dataclass(frozen=True)
class Shortfall:
    """The agent holds less of her classes up to `level` than her chance of a rank within them."""

    agent: int
    level: int
    own: Number
    due: Number
    seats: int


@dataclass(frozen=True)
class Underfilled:
    """The agent does worse than the item more often than the item can be full."""

    agent: int
    item: int
    worse: Number
    filled: Number  # the expected number of its seats taken


Witness: TypeAlias = (
    ImpossibleTotal | MissedGoal | Fact | Improvement | Envy | LikelyEnvy | Shortfall | Underfilled
)


@dataclass(frozen=True)
class Verdict:
    """Whether the odds have one property, with the evidence."""

    status: Literal["pass", "fail", "unknown"]
    reason: str | None = None
    violations: int = 0
    witnesses: tuple[Witness, ...] = ()  # the worst few
    counts: str = "pair"  # what a violation is
    is_full_count: bool = True  # False if the work limit cut the count short
    proof: Lottery | None = None  # for a pass that rests on one particular lottery
    excused: int = 0  # pairs whose envy would be a violation if the rules allowed an exchange
    excuses: tuple[Witness, ...] | None = None  # the worst few; None if they were not counted
    # The work limit that left it unknown. A property that is not required may get a cheap one.
    exhausted: Literal["full", "cheap"] | None = None
    market: Market | None = None  # the plain market, if the witnesses' ids are those of that one


def verdict_from(violations: int, counts: str, witnesses: list[Witness]) -> Verdict:
    """A pass if there are no violations, and otherwise a failure with the first few witnesses."""
    if not violations:
        return Verdict("pass")
    return Verdict("fail", None, violations, tuple(witnesses[:MOST_WITNESSES]), counts)
