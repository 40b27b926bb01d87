"""Audits. Every form is made from the JSON entry, which is what a worker process hands back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.fairness.properties import PROPERTIES
from fairassign_cli.fairness.verdict import Verdict
from fairassign_cli.model.market import Market
from fairassign_cli.operations.auditing import (
    Audit,
    Ignored,
    LooksRounded,
    Note,
    OtherClosing,
    OtherSample,
    UnjudgedClosing,
)
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Status, Table
from fairassign_cli.views.evidence import evidence
from fairassign_cli.views.wording import joined, origin_data, title_of

Entry = dict[str, Any]
_HEADER = ("instance", "algorithm", "property", "required", "verdict", "violations", "detail")


def audit_entry(market: Market, audit: Audit) -> Entry:
    """One instance's audit as JSON data, from which every other form is made."""
    entry: Entry = {
        "instance": market.source,
        **origin_data(audit.origin),
        "basis": "sampled" if audit.is_sampled else "priority",
        "tolerance": audit.tolerance,
        "feasible": audit.feasibility.status == "pass",
        "required": list(audit.required),
        "ok": audit.status == "pass",
        "properties": {
            name: _property_data(market, name, one) for name, one in audit.verdicts.items()
        },
    }
    if not entry["feasible"]:
        entry["feasibility"] = _verdict_data(market, audit.feasibility)
    if audit.provenance and audit.provenance.doubts:
        entry["warnings"] = list(audit.provenance.doubts)
    return entry | ({"notes": list(map(_note, audit.notes))} if audit.notes else {})


def _note(note: Note) -> str:
    match note:
        case OtherSample(claimed):
            return (
                "These odds are not the estimate that this audit's options give, so they are "
                "judged against the priority itself. If you trust the file's sample, pass "
                f"--samples {claimed.samples} --sample-seed {claimed.seed}."
            )
        case Ignored(total):
            return f"Odds below the tolerance count as 0, and they add up to {total:.2g}."
        case LooksRounded(tolerance):
            value = f"{tolerance:.8f}".rstrip("0")
            return f"The odds look rounded, and they pass with --tolerance {value}."
        case OtherClosing(best):
            return (
                "The closed items are not among the best sets to close, which place the most "
                "people and then give the best ranks. One of those closes "
                f"{joined(best) or 'none'}."
            )
        case UnjudgedClosing(reason):
            return f"Whether the closed items are a best set to close is not known: {reason}."


def _property_data(market: Market, name: str, verdict: Verdict) -> Entry:
    data = _verdict_data(market, verdict)
    if verdict.exhausted:
        is_cheap = verdict.exhausted == "cheap"
        data["reason"] += f"; --require {name} spends more" if is_cheap else "; raise --work-limit"
    if verdict.status == "pass" and PROPERTIES[name].always_counts:
        data["violations"] = 0
    if verdict.excuses is not None:
        data["excused"] = verdict.excused
        data["excused_witnesses"] = [evidence(market, witness) for witness in verdict.excuses]
    return data


def _verdict_data(market: Market, verdict: Verdict) -> Entry:
    data: Entry = {"verdict": verdict.status}
    if verdict.reason:
        data["reason"] = verdict.reason
    if verdict.status == "fail":
        data |= {"violations": verdict.violations, "counts": verdict.counts}
        data |= {} if verdict.is_full_count else {"partial": True}
        data["witnesses"] = [evidence(verdict.market or market, one) for one in verdict.witnesses]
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


def excuses(name: str, verdict: Entry) -> list[str]:
    """The envy that a check excused, in the form of `findings`. Empty if there is none."""
    if not (count := verdict.get("excused")):
        return []
    witnesses = verdict["excused_witnesses"]
    extent = ("at least " if verdict.get("partial") else "") + counted(count, "pair")
    return [
        f"{name} excuses {extent}, whose envy the rules do not let anyone remove."
        + " The worst:" * (count > len(witnesses)),
        *(f"- {witness['text']}" for witness in witnesses),
    ]


def verdict_table(entry: Entry) -> Table:
    """A row for each property: its meaning, its verdict, and whether it was required."""
    rows = [
        (name, PROPERTIES[name].title, Status(one["verdict"]), "yes" * (name in entry["required"]))
        for name, one in entry["properties"].items()
    ]
    header = ("Property", "Meaning", "Verdict", "Required")
    counts = [one.get("excused") for one in entry["properties"].values()]
    if all(count is None for count in counts):
        return Table(header, rows)
    cells = ("" if count is None else f"{count:,}" for count in counts)
    return Table((*header, "Excused"), [(*row, n) for row, n in zip(rows, cells, strict=True)], {4})


def remarks(entry: Entry) -> list[str]:
    """What a reader must know to weigh the verdicts: closed items, sampling and the tolerance."""
    lines = list(entry.get("notes", ()))
    if closed := entry.get("closed"):
        lines.insert(0, f"Closed, since nobody has odds for them: {joined(closed, most=30)}.")
    if entry["basis"] == "sampled":
        lines.append("An estimate: judged against the orders that it sampled.")
    elif sample := entry.get("priority"):
        samples = counted(sample["samples"], "sample")
        lines.append(f"The priority is sampled: {samples}, seed {sample['seed']}.")
    tolerance = entry["tolerance"]
    lines.append(f"Judged within {tolerance:g}." if tolerance else "Judged exactly.")
    return lines


def conclusion(entry: Entry) -> str:
    """One sentence: the audit passed, or which required properties failed or are undecided."""
    if not entry["feasible"]:
        return "Failed: the assignment is infeasible."
    for verdict, word in (("fail", "Failed"), ("unknown", "Undecided")):
        if names := [n for n in entry["required"] if entry["properties"][n]["verdict"] == verdict]:
            return f"{word}: {joined(names)}."
    return "Passed: every required property holds."


@dataclass(frozen=True)
class AuditsView:
    """The audits of one instance or several."""

    entries: Sequence[Entry]

    def document(self) -> dict[str, Any]:
        """The entries, as they are."""
        return {"format": "fairassign-audit/1", "results": list(self.entries)}

    def rows(self) -> Rows:
        """A row for each check of each instance."""
        verdicts = (one for entry in self.entries for one in entry.get("properties", {}).values())
        width = len(_HEADER) + any("excused" in one for one in verdicts)
        rows = (row[:width] for entry in self.entries for row in _rows(entry))
        return (*_HEADER, "excused")[:width], rows

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """Each instance's verdicts and evidence, and then how many passed."""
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
        yield entry["instance"], None, None, None, "error", None, entry["error"], None
        return
    for name, is_required, one in checks_of(entry):
        detail = one["witnesses"][0]["text"] if one.get("witnesses") else one.get("reason")
        about = entry["instance"], entry["algorithm"], name, str(is_required).lower()
        yield *about, one["verdict"], one.get("violations"), detail, one.get("excused")


def _blocks(entry: Entry, is_alone: bool) -> Iterator[Block]:
    yield Heading(": ".join(filter(None, (entry["instance"], title_of(entry["algorithm"])))))
    if "warnings" in entry:
        yield Paragraph([f"Warning: {why}." for why in entry["warnings"]])
    if not entry["feasible"]:
        yield Paragraph(findings("Feasibility", entry["feasibility"]))
    else:
        yield verdict_table(entry)
        for name, is_required, verdict in checks_of(entry):
            if verdict["verdict"] != "pass" and (is_required or is_alone):
                yield Paragraph(findings(name, verdict))
            if is_alone and (lines := excuses(name, verdict)):
                yield Paragraph(lines)
    yield Paragraph([*remarks(entry), conclusion(entry)])
