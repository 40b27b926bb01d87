"""Takes into a project what was done to its files elsewhere, once that has been checked."""

from dataclasses import replace
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import parse
from fairassign_cli.files.text import decode, in_memory
from fairassign_cli.model.market import Market
from fairassign_cli.rounds.series import Series
from fairassign_cli.service import auditing
from fairassign_cli.service.inputs import load_any
from fairassign_cli.service.options import ALGORITHM_NAMES, Options
from fairassign_cli.service.project.afterwards import refill_with
from fairassign_cli.service.project.deciding import confirmed_draw, market_of
from fairassign_cli.service.project.editing import SOURCE, revised
from fairassign_cli.service.project.folder import Project
from fairassign_cli.service.project.state import (
    CHANGES,
    INSTANCE,
    ODDS,
    OWN_FILES,
    RECEIPT,
    Publication,
)

_DID = "Took in files that were changed outside"


def adopted(project: Project) -> Project:
    """Go on from the files as they are now. Whatever does not hold up is refused."""
    files = {}
    for name in project.changed_outside:
        if (data := project.found(name)) is None:
            raise InputError(f"{name} is gone, so there is nothing to take in; put it back")
        files[name] = data
    sheets = {name: data for name, data in files.items() if name not in OWN_FILES}
    if not (sheets or INSTANCE in files):
        return _with_results(project, files)
    if project.state.published or files.keys() & {ODDS, RECEIPT, CHANGES}:
        raise InputError(
            "The answers or the rules were changed, and published chances or a result rest on "
            "them. Put the files back, and unlock the project if you mean to change it."
        )
    if INSTANCE not in files:
        return revised(project, _DID, changed_sheets=sheets, seen=files)
    load_any(instance := in_memory(INSTANCE, files[INSTANCE]))
    return revised(project, _DID, uploads={SOURCE: instance}, forget=(), seen=files)


def _with_results(project: Project, files: dict[str, bytes]) -> Project:
    market, state, revision = market_of(project), project.state, project.state.revision + 1
    fields: dict[str, Any] = {"published": state.published}
    if ODDS in files:
        algorithm, fingerprint = _genuine(market, files[ODDS])
        if state.published and state.published.fingerprint != fingerprint:
            raise InputError(f"{ODDS} now has another fingerprint than the published one")
        publication = state.published or Publication(fingerprint, "", revision)
        fields = {"algorithm": algorithm, "published": publication}
    receipt = project.found(RECEIPT)
    if RECEIPT in files:
        if not fields["published"]:
            raise InputError(f"{RECEIPT} needs the {ODDS} that it was drawn from beside it")
        past = confirmed_draw(market, in_memory(RECEIPT, files[RECEIPT]), fields["published"])
        reason = "It was drawn outside the workbench." if state.draws else ""
        fields["draws"] = [*state.draws, replace(past, revision=revision, reason=reason)]
    if changes := project.found(CHANGES):
        if not (receipt and fields["published"]):
            raise InputError(f"{CHANGES} needs the {RECEIPT} of a draw beside it")
        refill_with(market, in_memory(RECEIPT, receipt), changes, fields["published"].fingerprint)
    return project.saved(_DID, files, seen=files, undo=None, **fields)


def _genuine(market: Market | Series, data: bytes) -> tuple[str, str]:
    """The algorithm and the fingerprint of odds that are what they claim."""
    entry = auditing.audit(market, in_memory(ODDS, data), Options()).entry
    if "warnings" in entry:
        raise InputError(*(f"{ODDS}: {why}" for why in entry["warnings"]))
    fingerprint = parse(decode(data, ODDS), ODDS).data.get(
        "fingerprint"
    )  # the audit has checked it
    if entry["algorithm"] not in ALGORITHM_NAMES or not fingerprint:
        raise InputError(f"{ODDS} was not computed by fairassign, so it cannot be taken in")
    return entry["algorithm"], fingerprint
