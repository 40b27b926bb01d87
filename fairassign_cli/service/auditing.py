"""Judges odds."""

from dataclasses import dataclass

from fairassign_cli.operations import auditing
from fairassign_cli.rounds.series import Series
from fairassign_cli.service import series as for_series
from fairassign_cli.service.inputs import Instance, OddsGiven, load_any, subject_of
from fairassign_cli.service.options import Options
from fairassign_cli.views.audits import audit_entry
from fairassign_cli.views.rounds.audits import series_audit_entry
from fairassign_cli.views.validity import Entry


@dataclass(frozen=True)
class Audited:
    """One instance's audit. `status` is "pass", "fail" or "unknown", over all that is required."""

    entry: Entry
    status: str


def audit(instance: Instance, odds: OddsGiven, options: Options) -> Audited:
    """Judge which properties the odds have, with evidence."""
    if isinstance(instance := load_any(instance), Series):
        of_rounds = for_series.audit(instance, odds, options)
        return Audited(series_audit_entry(of_rounds), of_rounds.status)
    market, subject = subject_of(instance, odds, options)
    found = auditing.audit(market, subject, options.standards)
    return Audited(audit_entry(market, found), found.status)
