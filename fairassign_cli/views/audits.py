"""Audits. Every form is made from the JSON entry, which is what a worker process hands back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.fairness.properties import PROPERTIES
from fairassign_cli.fairness.verdict import Verdict
from fairassign_cli.model.market import Market
from fairassign_cli.operations.auditing import Audit
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Status, Table
from fairassign_cli.views.evidence import evidence
from fairassign_cli.views.wording import joined, origin_data, title_of

Entry = dict[str, Any]


def audit_entry(market: Market, audit: Audit) -> Entry:
    entry: Entry = {
        "instance": market.source,
        **origin_data(audit.origin),
        "basis": "sampled" if audit.is_sampled else "priority",
        "tolerance": audit.tolerance,
        "feasible": audit.feasibility.status == "pass",
        "required": list(audit.required),
        "ok": audit.status == "pass",
        "properties": {name: _verdict_data(market, one) for name, one in audit.verdicts.items()},
    }
    if audit.verdicts["sef"].status == "pass":  # scripts total the envy pairs
        entry["properties"]["sef"]["violations"] = 0
    if not entry["feasible"]:
        entry["feasibility"] = _verdict_data(market, audit.feasibility)
    return entry | ({"notes": list(audit.notes)} if audit.notes else {})


def _verdict_data(market: Market, verdict: Verdict) -> Entry:
    data: Entry = {"verdict": verdict.status}
    if verdict.reason:
        data["reason"] = verdict.reason
    if verdict.status == "fail":
        data |= {"violations": verdict.violations, "counts": verdict.counts}
        data |= {} if verdict.is_full_count else {"partial": True}
        data["witnesses"] = [evidence(market, witness) for witness in verdict.witnesses]
    return data


def findings(name: str, verdict: Entry) -> list[str]:
    """Why a check did not pass: a line that sums it up, and one for each witness."""
    if verdict["verdict"] == "unknown":
        return [f"{name} is undecided: {verdict['reason']}."]
    count, witnesses = verdict["violations"], verdict["witnesses"]
    extent = ("at least " if verdict.get("partial") else "") + counted(count, verdict["counts"])
    reason = f": {verdict['reason']}" if "reason" in verdict else ""
    return [
        f"{name} fails for {extent}{reason}.{' The worst:' if count > len(witnesses) else ''}",
        *(f"- {witness['text']}" for witness in witnesses),
    ]


def verdict_table(entry: Entry) -> Table:
    rows = [
        (name, PROPERTIES[name].title, Status(one["verdict"]), "yes" * (name in entry["required"]))
        for name, one in entry["properties"].items()
    ]
    return Table(("Property", "Meaning", "Verdict", "Required"), rows)


def remarks(entry: Entry) -> list[str]:
    lines = list(entry.get("notes", ()))
    if entry["basis"] == "sampled":
        lines.append("An estimate: judged against the orders that it sampled.")
    elif sample := entry.get("priority"):
        samples = counted(sample["samples"], "sample")
        lines.append(f"The priority is sampled: {samples}, seed {sample['seed']}.")
    tolerance = entry["tolerance"]
    lines.append(f"Judged within {tolerance:g}." if tolerance else "Judged exactly.")
    return lines


def conclusion(entry: Entry) -> str:
    if not entry["feasible"]:
        return "Failed: the assignment is infeasible."
    for verdict, word in (("fail", "Failed"), ("unknown", "Undecided")):
        if names := [n for n in entry["required"] if entry["properties"][n]["verdict"] == verdict]:
            return f"{word}: {joined(names)}."
    return "Passed: every required property holds."


@dataclass(frozen=True)
class AuditsView:
    entries: Sequence[Entry]

    def document(self) -> dict[str, Any]:
        return {"format": "fairassign-audit/1", "results": list(self.entries)}

    def rows(self) -> Rows:
        header = (
            "instance",
            "algorithm",
            "property",
            "required",
            "verdict",
            "violations",
            "detail",
        )
        return header, (row for entry in self.entries for row in _rows(entry))

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        for entry in self.entries:
            if "error" in entry:
                yield Heading(f"{entry['instance']}: not audited, because of an error")
            else:
                yield from _blocks(entry, is_alone=len(self.entries) == 1)
        if len(self.entries) > 1:
            passed = sum(entry["ok"] for entry in self.entries)
            yield Heading(f"{passed:,} of {len(self.entries):,} instances passed.")


def checks_of(entry: Entry) -> Iterator[tuple[str, bool, Entry]]:
    """Feasibility and each property: its name, whether it is required, and the verdict."""
    yield "feasibility", True, entry.get("feasibility", {"verdict": "pass"})
    for name, verdict in entry["properties"].items():
        yield name, name in entry["required"], verdict


def _rows(entry: Entry) -> Iterator[Sequence[object]]:
    if "error" in entry:
        yield entry["instance"], None, None, None, "error", None, entry["error"]
        return
    for name, is_required, one in checks_of(entry):
        detail = one["witnesses"][0]["text"] if one.get("witnesses") else one.get("reason")
        about = entry["instance"], entry["algorithm"], name, str(is_required).lower()
        yield *about, one["verdict"], one.get("violations"), detail


def _blocks(entry: Entry, is_alone: bool) -> Iterator[Block]:
    yield Heading(": ".join(filter(None, (entry["instance"], title_of(entry["algorithm"])))))
    if not entry["feasible"]:
        yield Paragraph(findings("Feasibility", entry["feasibility"]))
    else:
        yield verdict_table(entry)
        for name, is_required, verdict in checks_of(entry):
            if verdict["verdict"] != "pass" and (is_required or is_alone):
                yield Paragraph(findings(name, verdict))
    yield Paragraph([*remarks(entry), conclusion(entry)])
