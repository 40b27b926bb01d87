"""The tables of the draw's versions and procedures. Nothing else branches on their names."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias
from unicodedata import normalize

import numpy as np

from fairassign_cli.draws.v1 import digits as digits_1
from fairassign_cli.draws.v1 import drawing as drawing_1
from fairassign_cli.draws.v1 import fingerprints as fingerprints_1
from fairassign_cli.draws.v1 import picking as picking_1
from fairassign_cli.draws.v1 import tickets as tickets_1
from fairassign_cli.draws.v1.samples import version_1_samplings
from fairassign_cli.draws.v2 import drawing as drawing_2
from fairassign_cli.draws.v2 import fingerprints as fingerprints_2
from fairassign_cli.draws.v2 import fitting, seeds
from fairassign_cli.draws.v2 import tickets as tickets_2
from fairassign_cli.draws.v3 import drawing as drawing_3
from fairassign_cli.draws.v3 import fingerprints as fingerprints_3
from fairassign_cli.draws.v3 import tickets as tickets_3
from fairassign_cli.errors import InfeasibleError, InputError
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, Receipt, Roster
from fairassign_cli.model.results import Lottery, Odds, Origin
from fairassign_cli.model.splitting import in_parts, lottery_in_parts, lottery_of_items
from fairassign_cli.solvers.algorithms import ALGORITHMS, Solution, SolverOptions, solve
from fairassign_cli.solvers.picking import pick_in_turn

Source: TypeAlias = Literal["odds", "order", "lottery"]  # what a procedure draws from


@dataclass(frozen=True)
class Version:
    """One version of the draw: every function on which its fingerprints and receipts rest."""

    number: int
    supports: tuple[str, ...]  # the rules that a market may have
    standard_seed: Callable[[str], str]
    samplings: Callable[[Market], list[Market]]  # the market as it may have been sampled
    pick: Callable[[Market, Ints], Ints]
    solve: Callable[[Market, str, SolverOptions], Solution]
    order_from: Callable[[str, Rankings], Ints]
    tickets_for: Callable[[Market, Odds, float], Odds]
    keeps_limits: Callable[[Market, Odds], bool]  # of tickets
    terms_in_tickets: Callable[[Lottery], Lottery]
    instance_fingerprint: Callable[[Market], str]
    published_fingerprints: Callable[[Commitment], dict[str, str]]
    draw_fingerprint: Callable[[Receipt], str]
    # Its files list the items and pools, its receipts hold an order, and its terms add up exactly.
    is_self_contained: bool
    presumed: str | None = None  # the algorithm that odds without a name are tried for
    weakness: str | None = None  # of its rounding

    def can_draw(self, market: Market) -> bool:
        """Whether this version keeps every rule that the market has."""
        return set(market.rule_keys) <= set(self.supports)

    def require_support(self, market: Market) -> None:
        """Raise InputError, naming the rules, if the market has any that it cannot keep."""
        if not self.can_draw(market):
            keys = ", ".join(f"`{key}`" for key in market.rule_keys if key not in self.supports)
            raise InputError(
                f"version {self.number} of the draw cannot keep an instance's {keys}; "
                f"solve it again for version {version_for(market).number}, which is the default"
            )


VERSIONS = {
    1: Version(
        number=1,
        supports=(),
        standard_seed=partial(normalize, "NFC"),
        samplings=version_1_samplings,
        pick=picking_1.pick_in_turn,
        solve=digits_1.solve,
        order_from=drawing_1.draw_order,
        tickets_for=lambda market, odds, _: tickets_1.in_tickets(market, odds),
        keeps_limits=tickets_1.keeps_limits,
        terms_in_tickets=drawing_1.terms_in_tickets,
        instance_fingerprint=fingerprints_1.instance_fingerprint,
        published_fingerprints=fingerprints_1.published_fingerprints,
        draw_fingerprint=fingerprints_1.draw_fingerprint,
        is_self_contained=False,
        presumed="rsd",
        weakness="pairs people in the order of their names: each has her odds, but neighbours "
        "in the alphabet may never win together",
    ),
    2: Version(
        number=2,
        supports=(
            "pools",
            "minimum",
            "optional",
            "only",
            "barred",
            "holds",
            "unlisted",
            "goals",
            "prefers",
        ),
        standard_seed=seeds.standard_seed,
        samplings=lambda market: [market],
        pick=pick_in_turn,
        solve=solve,
        order_from=drawing_2.order_from,
        tickets_for=fitting.tickets_for,
        keeps_limits=fitting.keeps_limits,
        terms_in_tickets=tickets_2.terms_in_tickets,
        instance_fingerprint=fingerprints_2.instance_fingerprint,
        published_fingerprints=fingerprints_2.published_fingerprints,
        draw_fingerprint=fingerprints_2.draw_fingerprint,
        is_self_contained=True,
    ),
}
VERSIONS[3] = replace(
    VERSIONS[2],
    number=3,
    supports=(*VERSIONS[2].supports, "quotas", "reserves", "weight", "members"),
    tickets_for=tickets_3.tickets_for,
    keeps_limits=tickets_3.keeps_limits,
    terms_in_tickets=tickets_3.terms_in_tickets,
    instance_fingerprint=fingerprints_3.instance_fingerprint,
    published_fingerprints=fingerprints_3.published_fingerprints,
    draw_fingerprint=fingerprints_3.draw_fingerprint,
)
CURRENT = VERSIONS[2]  # for every market that it can draw: see `version_for`
UNNAMED = VERSIONS[1]  # of a file that has a fingerprint and names no procedure


@dataclass(frozen=True)
class Procedure:
    """One way to draw an assignment, such as `rounding/2`, as a receipt names it."""

    name: str
    version: Version
    source: Source
    # The id of each agent's part. None where agents pick in an order, which takes the instance.
    outcome: Callable[[Commitment, str], Ints] | None


_ROWS = (
    Procedure("rounding/1", VERSIONS[1], "odds", drawing_1.by_rounding),
    Procedure("ranking/1", VERSIONS[1], "order", None),
    Procedure("term/1", VERSIONS[1], "lottery", drawing_1.by_term),
    Procedure("rounding/2", VERSIONS[2], "odds", drawing_2.by_rounding),
    Procedure("ranking/2", VERSIONS[2], "order", None),
    Procedure("term/2", VERSIONS[2], "lottery", drawing_2.by_term),
    Procedure("rounding/3", VERSIONS[3], "odds", drawing_3.by_rounding),
    Procedure("ranking/3", VERSIONS[3], "order", None),
    Procedure("term/3", VERSIONS[3], "lottery", drawing_3.by_term),
)
PROCEDURES = {procedure.name: procedure for procedure in _ROWS}


def version_for(market: Market) -> Version:
    """The version that draws this market unless another is asked for: the earliest from 2 on that
    can, so that a new rule changes nobody else's fingerprints.
    """
    return CURRENT if CURRENT.can_draw(market) else VERSIONS[3]


def version_numbered(number: object) -> Version:
    """The version with this number. Raises InputError for anything else."""
    if type(number) is not int or number not in VERSIONS:
        *earlier, last = map(str, VERSIONS)
        known = f"{', '.join(earlier)} or {last}"
        raise InputError(f"the procedure's version must be {known}, not {number!r}")
    return VERSIONS[number]


def procedure_for(version: Version, source: Source) -> Procedure:
    """The procedure by which this version draws from odds, an order or a lottery."""
    (found,) = (row for row in _ROWS if row.version is version and row.source == source)
    return found


def terms_and_tickets(
    market: Market, version: Version, lottery: Lottery, odds: Odds | None
) -> tuple[Lottery, Odds]:
    """A lottery in tickets, and its odds in tickets. `odds` are its marginals, if at hand."""
    if market.parts.divides:
        if not (by_part := lottery_in_parts(market, lottery)):
            raise InfeasibleError(fitting.NO_FLOW)
        lottery = lottery_of_items(market, by_part)
    terms = version.terms_in_tickets(lottery)
    if not version.is_self_contained:
        return terms, version.tickets_for(market, odds or lottery.odds(market), 0)
    summed = tickets_3.tickets_of_terms(Roster.of(market), terms)
    tickets = Odds.of(market, summed.agent, summed.item, summed.share)
    return terms, replace(tickets, by_part=summed.by_part)


def sealed(commitment: Commitment) -> Commitment:
    """With the fingerprints that its content has, given that of its instance."""
    found = PROCEDURES[commitment.procedure].version.published_fingerprints(commitment)
    return replace(
        commitment, fingerprints={"instance": commitment.fingerprints["instance"], **found}
    )


def drawn_order(market: Market | None, commitment: Commitment, seed: str) -> Ints | None:
    """The order of the waiting lists; None if there is none, or it takes the missing instance."""
    agents = len(commitment.roster.agents)
    match commitment.order_by:
        case None:
            return None
        case "lot":
            return drawing_2.order_within(seed, np.zeros(agents, dtype=np.int64))
        case "layer":
            assert commitment.layers is not None
            return drawing_2.order_within(seed, commitment.layers)
        case "ranking":
            version = PROCEDURES[commitment.procedure].version
            return _ranking(market, version, commitment.origin, seed) if market else None


def drawn_outcome(market: Market | None, commitment: Commitment, seed: str) -> Ints | None:
    """[agent]: her item or `nothing`; None if that takes the missing instance."""
    drawn = drawn_with_parts(market, commitment, seed)
    return drawn[0] if drawn else None


def drawn_with_parts(
    market: Market | None, commitment: Commitment, seed: str
) -> tuple[Ints, Ints | None] | None:
    """Each agent's item or `nothing`, and the number of her part if the roster has parts.

    None if that takes the missing instance.
    """
    placed, parts = _placed(market, commitment, seed), commitment.roster.parts
    if placed is None:
        return None
    return (parts.item[placed], parts.number[placed]) if parts else (placed, None)


def _placed(market: Market | None, commitment: Commitment, seed: str) -> Ints | None:
    procedure = PROCEDURES[commitment.procedure]
    if procedure.outcome:
        return procedure.outcome(commitment, seed)
    if market is None:
        return None
    order = _ranking(market, procedure.version, commitment.origin, seed)
    return procedure.version.pick(in_parts(market), order[None, :])[0]


def _ranking(market: Market, version: Version, origin: Origin, seed: str) -> Ints:
    algorithm = ALGORITHMS[str(origin.algorithm)]
    if (weights := market.rules.weights) and isinstance(market.priority, Rankings):
        order = drawing_3.order_from_the_hat(seed, market.priority, weights)
    else:
        source = algorithm.source(market)
        own = source.orders(origin.estimate).rankings if source.sample else source.rankings
        order = version.order_from(seed, own)
    return algorithm.reorder(market, order[None, :], origin.protected)[0]
