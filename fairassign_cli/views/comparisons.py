"""The algorithms side by side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.model.market import Market
from fairassign_cli.operations.comparing import Compared
from fairassign_cli.operations.figures import Figures
from fairassign_cli.views.audits import audit_entry
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Status, Table
from fairassign_cli.views.wording import joined, percent, size_of

NO_GROUP = "(no group)"
FIGURE_TITLES = ("First choice", "Top three", "Unassigned", "Mean rank")
_FIGURES = ("first_choice", "top_three", "unassigned", "mean_rank")


def _figures_data(figures: Figures) -> dict[str, Any]:
    # Twelve places, so that the order of a sum does not show.
    values = {name: getattr(figures, name) for name in _FIGURES}
    return {"agents": figures.agents} | {n: v and round(v, 12) for n, v in values.items()}


def figure_cells(figures: Figures) -> tuple[str, ...]:
    shares = (figures.first_choice, figures.top_three, figures.unassigned)
    return *map(percent, shares), f"{figures.mean_rank:.2f}" if figures.mean_rank else "–"


def _envy_pairs(column: Compared) -> int | None:
    sef = column.audit.verdicts["sef"]
    return sef.violations if sef.status != "unknown" and sef.is_full_count else None


def _label(column: Compared) -> str:
    return column.name + " *" * column.audit.is_sampled


def property_table(columns: Sequence[Compared]) -> Table:
    def envy(column: Compared) -> str:
        sef = column.audit.verdicts["sef"]
        return (
            "?"
            if sef.status == "unknown"
            else "≥" * (not sef.is_full_count) + f"{sef.violations:,}"
        )

    rows = [
        (_label(one), *(Status(v.status) for v in one.audit.verdicts.values()), envy(one))
        for one in columns
    ]
    names = columns[0].audit.verdicts
    return Table(("Rule", *names, "Envy pairs"), rows, {len(names) + 1})


def figure_table(columns: Sequence[Compared], figures_of: Callable[[Compared], Figures]) -> Table:
    rows = [(column.name, *figure_cells(figures_of(column))) for column in columns]
    return Table(("Rule", *FIGURE_TITLES), rows, range(1, 5))


def group_tables(columns: Sequence[Compared]) -> Iterator[tuple[str, Table]]:
    for group, figures in columns[0].by_group.items():

        def in_group(column: Compared, group: str | None = group) -> Figures:
            return column.by_group[group]

        title = f"{NO_GROUP if group is None else group}: {counted(figures.agents, 'agent')}"
        yield title, figure_table(columns, in_group)


def footnotes(columns: Sequence[Compared]) -> list[str]:
    lines = [
        "An envy pair is an agent who would rather have, in part, the odds of someone whose "
        "priority is no better. Mean rank is the mean choice of those who get a seat."
    ]
    if any(column.audit.is_sampled for column in columns):
        lines.append("* An estimate, judged against the orders that it sampled.")
    if infeasible := [c.name for c in columns if c.audit.feasibility.status == "fail"]:
        lines.append(f"{joined(infeasible)} is infeasible; `fairassign audit` shows where.")
    elif any(v.status == "unknown" for c in columns for v in c.audit.verdicts.values()):
        lines.append("unknown: not decided cheaply; `fairassign audit --require` spends more.")
    return lines


@dataclass(frozen=True, eq=False)
class ComparisonView:
    market: Market
    columns: Sequence[Compared]

    def _column_data(self, column: Compared) -> dict[str, Any]:
        entry = audit_entry(self.market, column.audit)
        kept = ("algorithm", "priority", "estimate", "protected", "basis", "feasible")
        groups = {name: _figures_data(figures) for name, figures in column.by_group.items()}
        ungrouped = {"ungrouped": groups.pop(None)} if None in groups else {}
        return {
            "name": column.name,
            **{key: entry[key] for key in kept if key in entry},
            "properties": {name: one.status for name, one in column.audit.verdicts.items()},
            "envy_pairs": _envy_pairs(column),
            **_figures_data(column.figures),
            "groups": groups,
            **ungrouped,
        }

    def document(self) -> dict[str, Any]:
        columns = [self._column_data(column) for column in self.columns]
        return {"format": "fairassign-comparison/1", "columns": columns}

    def rows(self) -> Rows:
        names = self.columns[0].audit.verdicts
        rows: list[Sequence[object]] = []
        for column in self.columns:
            verdicts = (verdict.status for verdict in column.audit.verdicts.values())
            overall = _figures_data(column.figures).values()
            rows.append((column.name, None, *overall, _envy_pairs(column), *verdicts))
            for group, figures in column.by_group.items():
                cells = (group or NO_GROUP, *_figures_data(figures).values())
                rows.append((column.name, *cells, *[None] * (len(names) + 1)))
        return ("algorithm", "group", "agents", *_FIGURES, "envy_pairs", *names), rows

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        yield Heading(f"Comparison: {size_of(self.market)}")
        yield property_table(self.columns)
        yield figure_table(self.columns, lambda column: column.figures)
        for title, table in group_tables(self.columns):
            yield from (Heading(title), table)
        yield Paragraph(footnotes(self.columns))
