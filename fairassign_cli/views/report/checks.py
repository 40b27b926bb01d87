"""The audit and the comparison of properties, in a committee's words."""

from collections.abc import Sequence
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.fairness.properties import PROPERTIES
from fairassign_cli.model.market import Market
from fairassign_cli.operations.comparing import Compared
from fairassign_cli.solvers.algorithms import ALGORITHMS
from fairassign_cli.views import audits, comparisons
from fairassign_cli.views.blocks import Status, Table
from fairassign_cli.views.methods import plain_name, property_heading
from fairassign_cli.views.wording import joined

_FEASIBILITY = {
    "heading": "Seats and rules kept",
    "term": "feasibility",
    "meaning": "No seat is given twice, nobody gets two, and every rule is kept.",
}


def property_table(columns: Sequence[Compared]) -> Table:
    """As `compare` has it, under plain headings. Only a required check can be a "fail"."""
    table, names = comparisons.property_table(columns), list(columns[0].audit.verdicts)
    rows = [
        (label, *(_shown(one, name) for name in names), envy)
        for one, (label, *_, envy) in zip(columns, table.rows, strict=True)
    ]
    return Table(("Method", *map(property_heading, names), "Envy pairs"), rows, table.numeric)


def _shown(column: Compared, name: str) -> Status:
    status = column.audit.verdicts[name].status
    return Status("unmet" if status == "fail" and name not in column.audit.required else status)


def audit_section(market: Market, column: Compared) -> dict[str, Any]:
    """The verdict on one column, and each check with its evidence."""
    entry, audit = audits.audit_entry(market, column.audit), column.audit
    checks = []
    for name, is_required, verdict in audits.checks_of(entry):
        words, status = _FEASIBILITY, verdict["verdict"]
        if row := PROPERTIES.get(name):
            words = {"heading": property_heading(name), "term": row.title, "meaning": row.meaning}
            status = _shown(column, name)
        found = {
            "verdict": status,
            "is_required": is_required,
            "why_not": _promised_by(market, name) if status == "unmet" else "",
            "evidence": [_findings(verdict), _excuses(market, verdict)],
        }
        checks.append(words | found)
    return {
        "status": audit.status,
        "conclusion": _conclusion(column),
        "caveat": _caveat(column),
        "checks": checks if entry["feasible"] else checks[:1],
        "remarks": audits.remarks(entry),
    }


def _excuses(market: Market, verdict: dict[str, Any]) -> list[str]:
    """Naming whom a quota or a reserve excuses would tell her group, so those are only counted."""
    if market.parts.divides and verdict.get("excused"):
        pairs = counted(verdict["excused"], "pair")
        return [f"This check excuses {pairs}, whose envy the rules do not let anyone remove."]
    return audits.excuses("This check", verdict)


def _findings(verdict: dict[str, Any]) -> list[str]:
    if verdict["verdict"] == "unknown" and "`members`" in verdict["reason"]:
        return ["This cannot be judged here, because a team may take a choice past its seats."]
    if verdict["verdict"] == "unknown":
        return ["This could not be decided with the effort that a report spends."]
    if verdict["verdict"] == "pass":
        return []
    if verdict["counts"] == "agent":
        verdict = verdict | {"counts": "applicant"}
    return audits.findings("This check", verdict)


def _headings(column: Compared, shown: str, is_required: bool) -> list[str]:
    return [
        f"“{property_heading(name)}”"
        for name in column.audit.verdicts
        if _shown(column, name) == shown and (name in column.audit.required) == is_required
    ]


def _conclusion(column: Compared) -> str:
    if column.audit.feasibility.status != "pass":
        return "Failed: the seats or the rules are not kept."
    for status, word in (("fail", "Failed"), ("unknown", "Undecided")):
        if names := _headings(column, status, is_required=True):
            return f"{word}: {joined(names)}."
    return "Passed: the seats and rules are kept, and every required check is met."


def _caveat(column: Compared) -> str:
    """Why a check that is not met does not spoil the verdict."""
    if not (names := _headings(column, "unmet", is_required=False)):
        return ""
    are, they = ("are", "They were") if names[1:] else ("is", "It was")
    algorithm = ALGORITHMS.get(column.audit.origin.algorithm or "")
    why = (
        "a method is held only to what it promises under these rules"
        if algorithm and algorithm.guarantees
        else "what comes with no promises is held only to the basic checks"
    )
    return (
        f"{counted(len(names), 'further check')} {are} not met: {joined(names)}. {they} not "
        f"required, because these ideas of fairness conflict and no method can always meet them "
        f"all. So {why}."
    )


def _promised_by(market: Market, name: str) -> str:
    methods = [
        f"“{plain_name(one.name)}”"
        for one in ALGORITHMS.values()
        if not one.is_baseline and one.can_solve(market) and name in one.guarantees_in(market)
    ]
    if not methods:
        return "Not required: under these rules no method promises it."
    return f"Not required here. If it matters most to you, pick {joined(methods, 'or')}."
