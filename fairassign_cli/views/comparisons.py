"""The algorithms side by side."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.model.market import Market
from fairassign_cli.operations.comparing import Compared, GoalComparison
from fairassign_cli.operations.figures import Figures
from fairassign_cli.operations.resampling import LARGE_MOVE
from fairassign_cli.views import rule_costs
from fairassign_cli.views.audits import audit_entry
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Status, Table
from fairassign_cli.views.wording import estimated, joined, percent, size_of, title_of

NO_GROUP = "(no group)"
_FIGURES = ("first_choice", "top_three", "unassigned", "mean_rank")


def _figures_data(figures: Figures) -> dict[str, Any]:
    # Twelve places, so that the order of a sum does not show.
    values = {name: getattr(figures, name) for name in (*_FIGURES, "off_list")}
    return {"agents": figures.agents} | {n: v and round(v, 12) for n, v in values.items()}


def _groups_data(by_group: Mapping[str | None, Figures]) -> dict[str, Any]:
    groups = {name: _figures_data(figures) for name, figures in by_group.items()}
    ungrouped = {"ungrouped": groups.pop(None)} if None in groups else {}
    return {"groups": groups, **ungrouped}


def is_estimate(column: Compared) -> bool:
    """Whether the column's odds come from sampled orders, and so are not exact."""
    return column.odds.origin.estimate is not None and not column.is_outcome


def share_text(share: float, column: Compared) -> str:
    """A share as a percentage, in which an estimate never shows as certain."""
    return estimated(share) if is_estimate(column) else percent(share)


def _has_off_list(columns: Sequence[Compared]) -> bool:
    return any(column.figures.off_list for column in columns)


def _envy_pairs(column: Compared) -> int | None:
    sef = column.audit.verdicts["sef"]
    return sef.violations if sef.status != "unknown" and sef.is_full_count else None


def _excused(column: Compared) -> int | None:
    return None if _envy_pairs(column) is None else column.audit.verdicts["sef"].excused


def _label(column: Compared) -> str:
    return column.name + " *" * is_estimate(column)


def property_table(columns: Sequence[Compared]) -> Table:
    """A row for each algorithm, with its verdict on each property and its envy pairs."""

    def envy(column: Compared) -> str:
        sef = column.audit.verdicts["sef"]
        return (
            "?"
            if sef.status == "unknown"
            else "≥" * (not sef.is_full_count) + f"{sef.violations:,}"
        )

    names = list(columns[0].audit.verdicts)
    rows = [
        (_label(one), *(Status(one.audit.verdicts[name].status) for name in names), envy(one))
        for one in columns
    ]
    return Table(("Algorithm", *names, "Envy pairs"), rows, {len(names) + 1})


def figure_table(columns: Sequence[Compared], figures_of: Callable[[Compared], Figures]) -> Table:
    """A row for each algorithm, with the figures that `figures_of` picks from its column."""
    shares = {"first_choice": "First choice", "top_three": "Top three"}
    shares |= {"off_list": "Off list"} if _has_off_list(columns) else {}
    shares |= {"unassigned": "Unassigned"}

    def row(column: Compared) -> tuple[str, ...]:
        figures = figures_of(column)
        cells = (share_text(getattr(figures, name), column) for name in shares)
        return _label(column), *cells, f"{figures.mean_rank:.2f}" if figures.mean_rank else "–"

    titles = ("Algorithm", *shares.values(), "Mean rank")
    return Table(titles, list(map(row, columns)), range(1, len(titles)))


def group_tables(columns: Sequence[Compared]) -> Iterator[tuple[str, Table]]:
    """A title and a table of figures for each group of agents."""
    with_and_without = []
    for one in columns:
        with_and_without.append(one)
        if one.unreserved:
            name = f"{one.name}, no reserves"
            with_and_without.append(replace(one, name=name, by_group=one.unreserved))
    for group, figures in columns[0].by_group.items():

        def in_group(column: Compared, group: str | None = group) -> Figures:
            return column.by_group[group]

        title = f"{NO_GROUP if group is None else group}: {counted(figures.agents, 'agent')}"
        yield title, figure_table(with_and_without, in_group)


def _by_column(columns: Sequence[Compared], count_of: Callable[[Compared], int | None]) -> str:
    counts = ((column.name, count_of(column)) for column in columns)
    return ", ".join(f"{name} {count:,}" for name, count in counts if count is not None)


def footnotes(columns: Sequence[Compared], for_page: bool = False) -> list[str]:
    """What the tables' terms and marks mean. A page speaks of people, and names no command."""
    one, many = ("a person", "People") if for_page else ("an agent", "Agents")
    seat = "something" if for_page else "an item"
    lines = [
        f"An envy pair is {one} who would rather have, in part, the odds of someone whose "
        f"priority is no better. Mean rank is the mean choice of those who get {seat} on their "
        "list." + " Off list are those who get one that they did not list." * _has_off_list(columns)
    ]
    if any(map(_excused, columns)):
        excused = _by_column(columns, _excused)
        lines.append(f"Further envy pairs, which the market's rules excuse: {excused}.")
    if moved := _by_column(columns, lambda column: column.moved):
        lines.append(
            f"{many} whose odds move by over {100 * LARGE_MOVE:g} points under the sample with the "
            f"next seed: {moved}."
        )
    if estimates := [column for column in columns if is_estimate(column)]:
        judged = [column.name for column in estimates if column.audit.is_sampled]
        which = "Each" if len(judged) == len(estimates) else f"Of these, {joined(judged)}"
        verb = "are" if len(estimates) > len(judged) > 1 else "is"
        lines.append(
            "* An estimate from sampled orders, in which ~0% and ~100% are not certain."
            + f" {which} {verb} judged against those orders." * bool(judged)
        )
    if for_page:
        return lines
    if infeasible := [c.name for c in columns if c.audit.feasibility.status == "fail"]:
        lines.append(f"{joined(infeasible)} is infeasible; `fairassign audit` shows where.")
    elif unknown := [
        v for c in columns for v in c.audit.verdicts.values() if v.status == "unknown"
    ]:
        lines.append(
            "unknown: not decided cheaply; `fairassign audit --require` spends more."
            if any(verdict.exhausted for verdict in unknown)
            else "unknown: not decided; `fairassign audit` gives the reason."
        )
    return lines


@dataclass(frozen=True, eq=False)
class ComparisonView:
    """Several algorithms on one market, and perhaps each goal."""

    market: Market
    columns: Sequence[Compared]
    goals: GoalComparison | None = None

    def _column_data(self, column: Compared) -> dict[str, Any]:
        entry = audit_entry(self.market, column.audit)
        kept = ("algorithm", "priority", "estimate", "protected", "basis", "feasible")

        return {
            "name": column.name,
            **{key: entry[key] for key in kept if key in entry},
            "properties": {name: one.status for name, one in column.audit.verdicts.items()},
            "envy_pairs": _envy_pairs(column),
            "excused": _excused(column),
            **({} if column.moved is None else {"moved": column.moved}),
            **_figures_data(column.figures),
            **rule_costs.filling_data(self.market, column.filling),
            **_groups_data(column.by_group),
            **({"without_reserves": _groups_data(column.unreserved)} if column.unreserved else {}),
        }

    def document(self) -> dict[str, Any]:
        """Each algorithm's verdicts and figures, and any goals that were tried."""
        columns = [self._column_data(column) for column in self.columns]
        goals = (
            {"goals": rule_costs.goals_data(self.goals)} if self.goals and self.goals.rows else {}
        )
        return {"format": "fairassign-comparison/1", "columns": columns, **goals}

    def rows(self) -> Rows:
        """A row for each algorithm and group. Only a market with rules has columns about them."""
        header = ["algorithm", "group", "agents", *_FIGURES, "envy_pairs"]
        header += self.columns[0].audit.verdicts
        header += ["off_list", "excused"] * bool(self.market.rule_keys)
        records = []
        for column in self.columns:
            data = self._column_data(column)
            records.append(data | data["properties"] | {"algorithm": column.name})
            records += [
                {"algorithm": column.name, "group": group or NO_GROUP, **_figures_data(figures)}
                for group, figures in column.by_group.items()
            ]
            records += [
                {"algorithm": f"{column.name}, no reserves", "group": group or NO_GROUP}
                | _figures_data(figures)
                for group, figures in (column.unreserved or {}).items()
            ]
        return header, [[record.get(key) for key in header] for record in records]

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The tables of properties and figures, and then those about rules."""
        market, columns = self.market, self.columns
        yield Heading(f"Comparison: {size_of(market)}")
        yield property_table(columns)
        yield figure_table(columns, lambda column: column.figures)
        for title, table in group_tables(columns):
            yield from (Heading(title), table)
        yield Paragraph(footnotes(columns))
        if pools := rule_costs.pool_table(market, columns):
            yield from (Heading("Expected people in each pool"), pools)
        if lines := rule_costs.minimum_lines(market, columns):
            yield Paragraph(lines)
        if goals := self.goals:
            if goals.rows:
                yield Heading(f"Each goal under {title_of(goals.algorithm)}")
                yield rule_costs.goal_table(market, goals)
            yield Paragraph(rule_costs.goal_notes(market, goals))
