"""What can happen after a draw: the changes that an office records, and the moves they cause."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NoReturn, TypeAlias, get_args

from fairassign_cli.model.market import Market

Kind: TypeAlias = Literal[
    "leaves", "declines", "stays", "withdraws", "seats", "joins", "moves", "swaps", "closes"
]
KINDS: tuple[Kind, ...] = get_args(Kind)
NOTES = ("date", "reason", "override", "slot")  # what a change may say beside its kind


@dataclass(frozen=True)
class Change:
    """One entry of a list of changes. docs/reference/changes.md says what each kind does."""

    kind: Kind
    agents: tuple[int, ...] = ()  # two for `swaps`, none for `seats` and `closes`, otherwise one
    node: int | None = None  # the item that it names; for `seats`, an item or a pool
    seats: int | None = None
    override: bool = False  # the office's move may break a rule
    date: str | None = None
    reason: str | None = None
    slot: str | None = None
    member: str | None = None  # for `leaves`, if only this member of the team leaves


@dataclass(frozen=True, eq=False)
class ChangeList:
    """Changes in the order in which they are made, and a way to point at one in its file."""

    market: Market  # with everyone who joins, after the agents of the draw
    changes: tuple[Change, ...]
    refuse: Callable[[int, str], NoReturn]  # takes the change's index, and why it cannot be made
    # They are only the names of those who left. Offers then go by the order alone, as they did in
    # the first release, since offices replay moves that they have announced.
    is_of_departures: bool = False

    @classmethod
    def of_departures(cls, market: Market, left: Iterable[int]) -> "ChangeList":
        """For each of these different agents, that she leaves."""

        def refuse(index: int, why: str) -> NoReturn:
            raise AssertionError(f"departure {index} was refused: {why}")

        return cls(market, tuple(Change("leaves", (agent,)) for agent in left), refuse, True)


@dataclass(frozen=True)
class Move:
    """One agent's step from one item to another. Either may be `nothing`."""

    agent: int
    source: int
    target: int


@dataclass(frozen=True)
class Breach:
    """A rule that a move by the office breaks.

    A rule about one person (`only`, `barred`, `holds`) has her `agent`. A limit (`seats`,
    `minimum`) has the number that it sets, and the people that there are after the move.
    """

    rule: Literal["seats", "minimum", "only", "barred", "holds", "clashes"]
    node: int
    agent: int | None = None
    limit: int | None = None
    people: int | None = None
    group: str = ""  # if the limit is a quota's


@dataclass(frozen=True)
class Step:
    """One change, with all that came of it."""

    change: Change
    direct: tuple[Move, ...]  # what the change itself did to the people whom it names
    moves: tuple[Move, ...]  # those from the waiting lists that followed
    exceptions: tuple[Breach, ...] = ()  # the rules that it overrode
