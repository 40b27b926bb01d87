"""Gathers what the report shows, and fills the templates."""

import gzip
from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

from markupsafe import Markup
from pydantic_core import to_json

from fairassign_cli import __version__
from fairassign_cli.errors import counted
from fairassign_cli.model.market import Market
from fairassign_cli.operations.comparing import SUBMITTED, Compared, GoalComparison, fingerprints_of
from fairassign_cli.operations.recommending import recommend
from fairassign_cli.solvers.algorithms import ALGORITHMS
from fairassign_cli.views import comparisons, rule_costs, wording
from fairassign_cli.views.cutoffs import cutoff_table
from fairassign_cli.views.html import charts
from fairassign_cli.views.html.templating import environment, script_hash, source
from fairassign_cli.views.methods import plain_name, reasons
from fairassign_cli.views.odds import odds_table, summary_table
from fairassign_cli.views.output import visible
from fairassign_cli.views.report import checks
from fairassign_cli.views.report.graph import dominance_drawing
from fairassign_cli.views.report.heat_map import heat_map
from fairassign_cli.views.report.sentences import isolating

MOST_IN_HEAT_MAP = 40, 12  # agents, items
MOST_AGENTS_IN_GRAPH = 24
MOST_AGENTS_LISTED = 1_000  # the search finds the others
MOST_ITEMS_CHARTED = 60
MOST_GROUPS_SHOWN = 24


def report_html(
    market: Market, columns: Sequence[Compared], featured: str, goals: GoalComparison | None
) -> Iterator[str]:
    """The page, in pieces. It compares all the columns, and shows the featured one in full."""
    chosen = next(column for column in columns if column.name == featured)
    ordered = sorted(columns, key=lambda column: column is not chosen)
    script = source(__package__, "search.js")
    template = environment(__package__).get_template("report.html")
    is_small = len(market.agents) <= MOST_AGENTS_IN_GRAPH
    return template.generate(
        version=__version__,
        market=market,
        people=_people(len(market.agents)),
        seats=counted(market.stated.limits.total_seats, "seat"),
        choices=counted(len(market.items), "choice"),
        sentence=isolating(market),
        priority=wording.priority_in_words(market),
        whose=_title(chosen),
        is_outcome=chosen.is_outcome,
        is_estimate=comparisons.is_estimate(chosen),
        origin=wording.origin_lines(chosen.odds.origin),
        summary=summary_table(market, chosen.odds),
        fingerprints=fingerprints_of(market, chosen),
        warnings=[why for one in columns for why in one.warnings],
        audits=[
            checks.audit_section(market, one) | {"title": _title(one)}
            for one in ordered
            if one.name in (featured, SUBMITTED)
        ],
        cutoffs=cutoff_table(market, chosen.odds, chosen.is_outcome),
        demand=charts.demand_rows(market, chosen.filling),
        most_items=MOST_ITEMS_CHARTED,
        graph=dominance_drawing(market) if is_small else None,
        # The page may run this script and no other, whatever the names in it say.
        script=Markup(script),
        script_hash=script_hash(script),
        **_methods(market, columns, chosen),
        **_comparison(columns, chosen),
        **_rules(market, ordered, goals),
        **_odds(market, chosen),
    )


def _title(column: Compared) -> str:
    if column.name != SUBMITTED:
        return f"“{plain_name(column.name)}”"
    if column.is_outcome:
        return "the submitted outcome"
    confirmed = column.audit.provenance and column.audit.provenance.origin.algorithm
    whose = f", which are those of “{plain_name(confirmed)}”" if confirmed else ""
    return f"the submitted odds{whose}"


def _rules(
    market: Market, columns: Sequence[Compared], goals: GoalComparison | None
) -> dict[str, Any]:
    shown = _renamed([columns[0], *(one for one in columns[1:] if not _is_baseline(one))])
    return {
        "pools": rule_costs.pool_table(market, shown),
        "minimums": rule_costs.minimum_lines(market, shown[:1]),
        "goals": goals
        and {
            "under": f"“{plain_name(goals.algorithm)}”",
            "table": rule_costs.goal_table(market, goals),
            "own": rule_costs.goal_label(market, market.rules.goals),
            "notes": rule_costs.goal_notes(market, goals),
        },
    }


def _people(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"


def _name(column: Compared) -> str:
    return "As submitted" if column.name == SUBMITTED else plain_name(column.name)


def _renamed(columns: Sequence[Compared]) -> list[Compared]:
    """For the tables and lines that the report shares with `compare`."""
    return [replace(one, name=_name(one)) for one in columns]


def _is_baseline(column: Compared) -> bool:
    return column.name in ALGORITHMS and ALGORITHMS[column.name].is_baseline


def _methods(market: Market, columns: Sequence[Compared], chosen: Compared) -> dict[str, Any]:
    found = recommend(market, columns)
    return {
        "methods": [ALGORITHMS[one.name] for one in columns if one.name != SUBMITTED],
        "plain_name": plain_name,
        "recommended": found and found.algorithm,
        "reasons": reasons(found) if found else [],
        "shown": chosen.name,
    }


def _comparison(columns: Sequence[Compared], chosen: Compared) -> dict[str, Any]:
    named, groups = _renamed(columns), list(islice(chosen.by_group.items(), MOST_GROUPS_SHOWN))
    labels = [f"{name or 'In no group'}: {_people(figures.agents)}" for name, figures in groups]
    is_estimate = comparisons.is_estimate
    return {
        "featured": _name(chosen),
        "bars": [(one.name, charts.choice_bar(one.figures, is_estimate(one))) for one in named],
        "properties": checks.property_table(named),
        "figures": comparisons.figure_table(named, lambda column: column.figures),
        "footnotes": comparisons.footnotes(named, for_page=True),
        "group_bars": [
            (label, charts.choice_bar(figures, is_estimate(chosen)))
            for label, (_, figures) in zip(labels, groups, strict=True)
        ],
        "group_tables": [
            (label, table)
            for label, (_, table) in zip(labels, comparisons.group_tables(named), strict=False)
        ],
        "more_groups": len(chosen.by_group) - len(groups),
    }


def _odds(market: Market, chosen: Compared) -> dict[str, Any]:
    most_agents, most_items = MOST_IN_HEAT_MAP
    if len(market.agents) <= most_agents and len(market.items) <= most_items:
        items = [market.items[item] for item in market.item_order.tolist()]
        return {"heat_map": heat_map(market, chosen), "items": items}

    rows, name = [], ""
    for agent, *holding in odds_table(market, chosen.odds).rows:
        name = agent or name
        rows.append((name, holding))
    by_agent = [
        (visible(agent), [holding for _, holding in hers])
        for agent, hers in groupby(rows, key=lambda row: row[0])
    ]
    return {"heat_map": None, "listed": by_agent[:MOST_AGENTS_LISTED], "packed": _packed(by_agent)}


def _packed(by_agent: list[tuple[str, list[list[str]]]]) -> str:
    """Everyone's odds for the search. Compared by column they compress best."""
    holdings = [holding for _, hers in by_agent for holding in hers]
    choices, items, odds = zip(*holdings, strict=True)
    number_of = {item: number for number, item in enumerate(dict.fromkeys(items))}
    data = {
        "agents": [agent for agent, _ in by_agent],
        "counts": [len(hers) for _, hers in by_agent],
        "itemNames": [*map(visible, number_of)],
        "items": [number_of[item] for item in items],
        "choices": choices,
        "odds": odds,
    }
    return b64encode(gzip.compress(to_json(data), compresslevel=6, mtime=0)).decode()
