"""The committee's page on a market of several seats each."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from fairassign_cli import __version__
from fairassign_cli.errors import counted
from fairassign_cli.fairness.properties import PROPERTIES
from fairassign_cli.model.results import Odds
from fairassign_cli.rounds.reporting import Means, SeriesReport
from fairassign_cli.rounds.series import Series
from fairassign_cli.solvers.algorithms import ALGORITHMS
from fairassign_cli.views.audits import findings
from fairassign_cli.views.blocks import Status, Table
from fairassign_cli.views.html import charts
from fairassign_cli.views.methods import plain_name, property_heading
from fairassign_cli.views.rounds.audits import series_audit_entry, whole_lines
from fairassign_cli.views.rounds.lists import round_figures
from fairassign_cli.views.rounds.odds import estimate_line, odds_table
from fairassign_cli.views.rounds.timetables import timetable_table
from fairassign_cli.views.rounds.words import closed_lines, later_rounds_line, total_seats
from fairassign_cli.views.wording import joined, people, priority_in_words

MOST_ROWS = 3_000
MOST_ITEMS_CHARTED = 60
_SUBMITTED = "As submitted"


@dataclass(frozen=True, eq=False)
class SeriesReportView:
    """The page, and its figures as data."""

    report: SeriesReport

    @property
    def market(self) -> Series:
        """The series that it is about."""
        return self.report.audit.series

    def _columns(self) -> dict[str, Means]:
        found = self.report
        own = (
            {}
            if found.estimate
            else {_SUBMITTED: Means.of(self.market, found.audit.timetable[None])}
        )
        return own | found.methods

    def document(self) -> dict[str, Any]:
        """The figures of each method, and the audit."""
        columns = [{"name": name} | asdict(means) for name, means in self._columns().items()]
        audit = series_audit_entry(self.report.audit)
        return {"format": "fairassign-rounds-report/1", "columns": columns, "audit": audit}

    def html(self) -> Iterator[str]:
        """The page, in pieces."""
        from fairassign_cli.views.html.templating import environment  # Jinja is slow to import
        from fairassign_cli.views.report.sentences import isolating

        series, found, estimate = self.market, self.report.audit, self.report.estimate
        entry, columns = series_audit_entry(found), self._columns()
        featured = next(iter(columns))
        odds = (
            estimate.odds
            if estimate
            else [Odds.of_outcome(series.first, row) for row in found.timetable]
        )
        listed = (
            odds_table(estimate) if estimate else timetable_table(series, found.timetable, False)
        )
        plan = estimate and estimate.start.plan
        rounds = zip(series.labels, series.markets, strict=True)
        template = environment(__package__, "fairassign_cli.views.report").get_template(
            "report.html"
        )
        return template.generate(
            version=__version__,
            market=series.first,
            sentence=isolating(series.first),
            people=f"{len(series.agents):,} " + ("people" if series.agents[1:] else "person"),
            seats=counted(total_seats(series), "seat"),
            how=_how(series),
            priority=priority_in_words(series.first),
            featured=_name(featured),
            is_outcome=not estimate,
            is_trial=found.is_trial,
            means=columns[featured],
            number=people,
            notes=[
                later_rounds_line(series, plan),
                *closed_lines(plan),
                estimate_line(estimate),
            ]
            if estimate and plan
            else [],
            warnings=found.doubts,
            status=found.status,
            bars=[
                (
                    label,
                    charts.choice_bar(round_figures(series, at, odds[at]), bool(estimate and at)),
                )
                for at, label in enumerate(series.labels)
            ],
            methods=[ALGORITHMS[name] for name in self.report.methods],
            plain_name=plain_name,
            compared=_compared(columns),
            off_list_rank=series.off_list_rank,
            checks=_checks(series, entry),
            meanings=[
                (property_heading(name), PROPERTIES[name].meaning) for name in entry["required"]
            ],
            failures=_failures(entry),
            whole=whole_lines(found),
            demand=[
                (label, _running(charts.demand_rows(market)))
                for label, market in (rounds if series.has_slots else [("", series.first)])
            ],
            listed=Table(("Person", *listed.columns[1:]), listed.rows[:MOST_ROWS], listed.numeric),
            more_rows=max(len(listed.rows) - MOST_ROWS, 0),
            fingerprint=plan and plan.fingerprint,
        )


def _name(column: str) -> str:
    return plain_name(column) if column in ALGORITHMS else column


def _how(series: Series) -> str:
    if series.has_slots:
        return f"Everyone gets at most one choice in each of {joined(series.names, most=12)}"
    return f"Everyone gets at most {counted(len(series.names), 'choice')}"


def _running(rows: list[charts.DemandRow]) -> list[charts.DemandRow]:
    return [row for row in rows if row.seats != "0"][:MOST_ITEMS_CHARTED]


def _compared(columns: dict[str, Means]) -> Table:
    header = (
        "Method",
        "Draws",
        "First choices",
        "People short of a seat",
        "Mean sum",
        "Spread",
        "Worst sum",
    )
    rows = [(_name(name), *map(people, asdict(means).values())) for name, means in columns.items()]
    return Table(header, rows, range(1, len(header)))


def _checks(series: Series, entry: dict[str, Any]) -> Table:
    """What is required, with a verdict for each round."""
    rounds = entry["rounds"]
    rows = [
        ("Keeps every rule", *(Status("pass" if one["feasible"] else "fail") for one in rounds))
    ]
    for name in entry["required"]:
        verdicts = ((one["properties"][name]["verdict"], name in one["required"]) for one in rounds)
        cells = (
            Status("unmet" if word == "fail" and not is_due else word) for word, is_due in verdicts
        )
        rows.append((property_heading(name), *cells))
    return Table(("Check", *series.labels), rows)


def _failures(entry: dict[str, Any]) -> list[str]:
    if not entry["feasible"]:
        return findings("“Keeps every rule”", entry["feasibility"])
    failed = (name for name in entry["required"] if entry["properties"][name]["verdict"] == "fail")
    return [
        line
        for name in failed
        for line in findings(f"“{property_heading(name)}”", entry["properties"][name])
    ]
