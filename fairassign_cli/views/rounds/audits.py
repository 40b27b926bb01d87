"""The audit of a series, as the entry of an ordinary audit with the rounds and the whole added."""

from typing import Any

import numpy as np

from fairassign_cli.errors import counted
from fairassign_cli.rounds.auditing import TRIAL_SEED, SeriesAudit
from fairassign_cli.rounds.markets import shortfalls
from fairassign_cli.views.audits import Entry, audit_entry, conclusion
from fairassign_cli.views.rounds.words import NO_GUARANTEE, shortfall_lines
from fairassign_cli.views.wording import joined, people

_MOST_WITNESSES = 5


def series_audit_entry(found: SeriesAudit) -> Entry:
    """A property passes if it does in every round. `rounds` has each one's own entry."""
    series = found.series
    rounds: list[Entry] = [
        {"round": name} | _without(audit_entry(market, audit), "instance")
        for name, (market, audit) in zip(series.names, found.rounds, strict=True)
    ]
    labelled = list(zip(series.labels, rounds, strict=True))
    first, whole = rounds[0], whole_data(found)
    required = [
        name for name in first["properties"] if any(name in one["required"] for one in rounds)
    ]
    entry: Entry = {
        "instance": series.source,
        **_without(first, "round", "feasibility", "notes", "warnings"),
        "feasible": all(one["feasible"] for one in rounds),
        "required": required,
        "ok": found.status == "pass",
        "properties": {
            name: _merged(_judged(labelled, name, required)) for name in first["properties"]
        },
    }
    if not entry["feasible"]:
        entry["feasibility"] = _merged(
            [(at, one["feasibility"]) for at, one in labelled if not one["feasible"]]
        )
    notes = [f"{label}: {conclusion(one)}" for label, one in labelled]
    notes += dict.fromkeys(note for one in rounds for note in one.get("notes", ()))
    if found.is_trial:
        notes.append(
            f"The later rounds are those of a trial draw with the seed {TRIAL_SEED!r}. Audit the "
            "receipt to judge the real ones."
        )
    notes += [NO_GUARANTEE if first["algorithm"] else "", *whole_lines(found)]
    warnings = {"warnings": list(found.doubts)} if found.doubts else {}
    return entry | warnings | {"notes": list(filter(None, notes)), "whole": whole, "rounds": rounds}


def _without(entry: Entry, *keys: str) -> Entry:
    return {key: value for key, value in entry.items() if key not in keys}


def _judged(
    rounds: list[tuple[str, Entry]], name: str, required: list[str]
) -> list[tuple[str, Entry]]:
    """A property's verdicts. If only some rounds require it, those are the ones that count."""
    counting = [one for one in rounds if name not in required or name in one[1]["required"]]
    return [(label, entry["properties"][name]) for label, entry in counting]


def _merged(verdicts: list[tuple[str, Entry]]) -> Entry:
    """The worst of the verdicts, with all their evidence, each piece under its round's name."""
    statuses = {one["verdict"] for _, one in verdicts}
    worst = next(status for status in ("fail", "unknown", "pass") if status in statuses)
    alike = [(label, one) for label, one in verdicts if one["verdict"] == worst]
    merged = dict(alike[0][1])
    if worst == "unknown":
        merged["reason"] = f"in {alike[0][0]}, {merged['reason']}"
    if any(one.get("partial") for _, one in alike):
        merged["partial"] = True
    for count, key, among in (
        ("violations", "witnesses", alike),
        ("excused", "excused_witnesses", verdicts),
    ):
        if having := [(label, one) for label, one in among if key in one]:
            merged[count] = sum(one[count] for _, one in having)
            merged[key] = [
                witness | {"text": f"{label}: {witness['text']}"}
                for label, one in having
                for witness in one[key]
            ][:_MOST_WITNESSES]
    return merged


def whole_data(found: SeriesAudit) -> dict[str, Any]:
    """The figures of the whole timetable, as JSON data."""
    series, figures, envy = found.series, found.figures, found.envy
    summed = figures.summed_rank
    return {
        "agents": len(series.agents),
        "seats": {
            str(n): count for n, count in enumerate(np.bincount(figures.seats).tolist()) if count
        },
        "short_of_seats": int(np.count_nonzero(figures.missed)),
        "off_list_rank": series.off_list_rank,
        "summed_rank": {
            "mean": round(float(summed.mean()), 9),
            "sd": round(float(summed.std()), 9),
            "least": int(summed.min()),
            "most": int(summed.max()),
        },
        "envy_beyond_one_seat": {
            "agents": envy.agents,
            "pairs": envy.pairs,
            "examined": envy.examined,
            "witnesses": [
                {"agent": series.agents[agent], "envies": series.agents[other]}
                for agent, other in envy.witnesses
            ],
        },
        "shortfalls": [one.stated() for one in shortfalls(series, found.timetable)],
    }


def whole_lines(found: SeriesAudit) -> list[str]:
    """The same figures in sentences."""
    whole, missed = whole_data(found), shortfalls(found.series, found.timetable)
    seats = [f"{count:,} with {n}" for n, count in reversed(whole["seats"].items())]
    ranks, envy = whole["summed_rank"], whole["envy_beyond_one_seat"]
    who = counted(envy["agents"], "agent") if envy["agents"] else "nobody"
    among = f" of the {envy['examined']:,} examined" * (envy["examined"] < whole["agents"])
    pairs = [f"{one['agent']} envies {one['envies']}" for one in envy["witnesses"][:3]]
    return [
        f"People by their number of seats: {joined(seats, most=len(seats))}.",
        f"Summed ranks run from {ranks['least']:,} to {ranks['most']:,}, with a mean of "
        f"{people(ranks['mean'])} and a standard deviation of {people(ranks['sd'])}. A seat off "
        f"the list, or none, counts as {whole['off_list_rank']:,}.",
        f"Envy of another's seats, even without the best of them: {who}{among}"
        + (f" ({'; '.join(pairs)})." if pairs else "."),
        *(f"Shortfall: {line}." for line in shortfall_lines(missed)),
    ]
