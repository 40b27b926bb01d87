"""Cut-offs: every item's in a result, and one applicant's in her explanation."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING, Any

from fairassign_cli.model.arrays import Number
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds, Origin
from fairassign_cli.model.rules import ItemTiers
from fairassign_cli.model.splitting import in_parts, odds_in_parts
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.cutoffs import Admission, Cutoff, admissions, pool_cutoffs
from fairassign_cli.solvers.algorithms import algorithm_named
from fairassign_cli.views.blocks import Block, Paragraph, Table
from fairassign_cli.views.wording import chance, number_data, percent

if TYPE_CHECKING:
    from fairassign_cli.operations.explaining import Choice

_MOST_ROWS_ON_A_TERMINAL = 40
_KEY_TO_RESERVES = " A reserve has its item's tiers twice: for its group, and then for all others."
TIERS_FIRST = "Each item takes its own tiers in order, and the turns decide within a tier."


def _cutoff_data(cutoff: Cutoff | None) -> dict[str, Any] | None:
    if cutoff is None:
        return None
    pool = {"pool": cutoff.pool} if cutoff.pool is not None else {}
    return {"tier": cutoff.tier, "time": number_data(cutoff.time), **pool}


def _admission_data(admission: Admission, has_clock: bool) -> dict[str, Any]:
    return {
        "tiers": admission.tiers,
        "last_admitted": admission.last_admitted,
        "first_refused": admission.first_refused,
        **({"cutoff": _cutoff_data(admission.cutoff)} if has_clock else {}),
    }


def _by_part(market: Market, odds: Odds) -> tuple[Market, ItemTiers, Odds] | None:
    """Each part of an item has its own cut-off. None without tiers, or without odds by part."""
    if not market.rules.prefers or not (by_part := odds_in_parts(market, odds)):
        return None
    split = in_parts(market)
    assert split.rules.prefers
    return split, split.rules.prefers, by_part


def cutoffs_data(market: Market, odds: Odds) -> dict[str, Any]:
    """The key `cutoffs` of a result, or nothing where no item has tiers."""
    if not (by_part := _by_part(market, odds)):
        return {}
    market, tiers, odds = by_part
    found, has_clock = admissions(market, tiers, odds), odds.cutoffs is not None
    items = {
        market.node_title(item): _admission_data(found[item], has_clock)
        for item in market.item_order.tolist()
    }
    pools = {name: _cutoff_data(one) for name, one in pool_cutoffs(market, odds).items()}
    return {"cutoffs": {"items": items, **({"pools": pools} if has_clock else {})}}


def _time(time: Number) -> str:
    return chance(time) if isinstance(time, Fraction) else f"{time:,.4f}".rstrip("0").rstrip(".")


def cutoff_table(market: Market, odds: Odds, is_outcome: bool) -> tuple[Table, str] | None:
    """A row for each item, and how to read it."""
    if not (by_part := _by_part(market, odds)):
        return None
    market, tiers, odds = by_part
    found = admissions(market, tiers, odds)
    items = [(market.node_title(item), found[item]) for item in market.item_order.tolist()]
    if odds.cutoffs is None:
        rows = [
            (name, *(f"{n:,}" if n else "none" for n in (one.tiers, *_ends(one))))
            for name, one in items
        ]
        columns = ("Item", "Tiers", "Last admitted", "First refused")
        return Table(columns, rows, {1, 2, 3}), _key_to_tiers(odds.origin, is_outcome)
    rows = [
        (name, f"{one.tiers:,}", f"{cut.tier:,}", _time(cut.time), cut.pool or "")
        if (cut := one.cutoff)
        else (name, f"{one.tiers:,}", "none", "", "")
        for name, one in items
    ]
    width = 5 if any(row[-1] for row in rows) else 4
    headings = ("Item", "Tiers", "Cut-off tier", "Time", "Set by pool")[:width]
    return Table(headings, [row[:width] for row in rows], {1, 2, 3}), _key_to_times(odds.origin)


def _ends(admission: Admission) -> tuple[int | None, int | None]:
    return admission.last_admitted, admission.first_refused


def _key_to_tiers(origin: Origin, is_outcome: bool) -> str:
    if is_outcome:
        return (
            "The last tier from which each item took someone, and the first in which someone who "
            "listed it ended with less."
        )
    if origin.estimate:
        return (
            "The last tier from which each item took someone in any sampled order, and the first "
            "from which it turned someone away. A draw can fall outside these."
        )
    return (
        "The last tier from which each item may take someone, and the first in which someone who "
        "listed it may end with less."
    )


def _key_to_times(origin: Origin) -> str:
    phase = algorithm_named(str(origin.algorithm)).phase_name
    clock = (
        f"The turn of {phase} n runs from time n - 1 to n" if phase else "All turns run from 0 to 1"
    )
    return (
        "An item is open to the tiers before its cut-off tier, open to that tier until the time, "
        f"and shut to later ones. {clock}."
    )


def cutoff_blocks(
    market: Market, odds: Odds, on_terminal: bool, is_outcome: bool = False
) -> Iterator[Block]:
    """The table of cut-offs and its key; nothing where no item has tiers."""
    if not (found := cutoff_table(market, odds, is_outcome)):
        return
    table, key = found
    key += _KEY_TO_RESERVES * bool(market.rules.reserves)
    shown = table.rows[:_MOST_ROWS_ON_A_TERMINAL] if on_terminal else table.rows
    rest = len(table.rows) - len(shown)
    yield Table(table.columns, shown, table.numeric)
    yield Paragraph([*[f"{rest:,} more rows; -o FILE.txt writes them all."] * bool(rest), key])


def application_data(choice: "Choice") -> dict[str, Any]:
    """The keys that tiers add to one choice of an explanation."""
    if not (found := choice.application):
        return {}
    access = {} if found.access is None else {"access": number_data(found.access)}
    return {"tier": found.tier, **_admission_data(found.admission, bool(access)), **access}


def application_text(choice: "Choice", origin: Origin) -> str | None:
    """Why she gets no more of a choice, unless the tiers had no part in that."""
    found = choice.application
    if not found or choice.cause in ("no-seats", "ruled-out", "not-needed"):
        return None
    where = f"You are in tier {found.tier:,} of {found.admission.tiers:,}."
    if found.access is None:
        return f"{where} {_in_orders(choice, found.admission, origin)}"
    if not (cutoff := found.admission.cutoff):
        return f"{where} It has no cut-off: there is room for all who want it. {_lasted(choice)}"
    whose = "Its cut-off" if cutoff.pool is None else f"The cut-off of its pool, {cutoff.pool},"
    if found.tier < cutoff.tier:
        return f"{where} {whose} is in tier {cutoff.tier:,}, after yours. {_lasted(choice)}"
    if found.tier > cutoff.tier:
        return f"{where} {whose} is in tier {cutoff.tier:,}, so it is shut to yours."
    phase = algorithm_named(str(origin.algorithm)).phase_name
    turn = max(1, ceil(cutoff.time - FLOAT_TOLERANCE))
    when = f" in the turn of {phase} {turn:,}," if phase else ""
    fell = f"{where} {whose} is in your tier,{when}"
    match choice.cause:
        case "lasted":
            return (
                f"{where} {whose} is in your tier, but not before your turn ends. {_lasted(choice)}"
            )
        case "gone-before":
            return f"{fell} before your turn begins."
        case "gone-meanwhile":
            return f"{fell} after {chance(found.access)} of your turn, all spent on better choices."
    earlier = f" The first {percent(choice.better)} goes to better choices." * bool(choice.better)
    return f"{fell} after {chance(found.access)} of your turn.{earlier}"


def _lasted(choice: "Choice") -> str:
    if choice.better:
        better = percent(choice.better)
        return f"You get it whenever you miss your better choices, which take {better}."
    return "You are sure of it."


def _in_orders(choice: "Choice", admission: Admission, origin: Origin) -> str:
    order = "sampled order" if origin.estimate else "order"
    last, first = _ends(admission)
    if first is None:
        cut = f"It turned nobody away in any {order}."
    else:
        refused = f"turned away nobody before tier {first:,}"
        taken = f"took nobody after tier {last:,}" if last else "took nobody"
        facts = [refused] * (first > 1) + [taken] * (last != admission.tiers)
        cut = f"In every {order} it {' and '.join(facts)}. " if facts else ""
    if choice.cause == "lasted":
        unless = " in which you missed your better choices" * bool(choice.better)
        return f"{cut.strip()} You got it in every {order}{unless}.".strip()
    missed = percent(1 - choice.better - choice.available)
    better = f"; in another {percent(choice.better)} you got a better choice" * bool(choice.better)
    return f"{cut}You were turned away in {missed} of the {order}s{better}."
