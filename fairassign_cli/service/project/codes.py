"""Codes in place of names. They are given last, so that every form can go on using the names."""

from collections.abc import Iterator

from fairassign_cli.files.text import NamedBytes
from fairassign_cli.model.codes import is_code, new_code
from fairassign_cli.model.market import Market
from fairassign_cli.model.spelling import fold
from fairassign_cli.service import importing
from fairassign_cli.service.attempts import attempt
from fairassign_cli.service.project.edits import Data
from fairassign_cli.views.formats import csv_text
from fairassign_cli.views.listings import detail_columns

CODE_OPTIONS = ("codes", "codes_from")
NAME = "Name"  # the detail that keeps a name, unless the sheet has a heading for it


def coded(data: Data, heading: str, earlier: NamedBytes | None) -> tuple[Data, bool]:
    """The instance with codes, and whether any are new. Those in `earlier` are kept."""
    done = attempt(lambda: importing.with_codes(data, heading, earlier))
    if done.error:
        raise done.error
    return done.result or {}, earlier is None or bool(done.notices)


def _name_heading(market: Market) -> str | None:
    """The name is the first of a coded person's details. None if the ids are no codes."""
    have_codes = [agent for agent, name in enumerate(market.agents) if is_code(name)]
    if 2 * len(have_codes) <= len(market.agents):  # a few ids may pass for codes by chance
        return None
    return next(iter(market.details.of_agents.get(have_codes[0], {})), None)


def names_by_code(market: Market) -> dict[str, str]:
    """Whom each code stands for. Empty if people go by their names."""
    if (heading := _name_heading(market)) is None:
        return {}
    details = ((market.agents[agent], own) for agent, own in market.details.of_agents.items())
    return {code: own[heading] for code, own in details if heading in own and is_code(code)}


def id_for(market: Market, typed: str) -> str:
    """The code of the one person who has this name; otherwise the text as it is."""
    found = [code for code, name in names_by_code(market).items() if fold(name) == fold(typed)]
    return found[0] if len(found) == 1 else typed


def latecomer_entry(market: Market, name: str, entry: Data) -> Data:
    """Her entry under her name, or under a new code if the others have codes."""
    if not (heading := _name_heading(market)):
        return {name: entry}
    details = {heading: name} | entry.get("details", {})
    return {new_code(set(market.agents)): entry | {"details": details}}


def table_of_codes(market: Market) -> Iterator[str]:
    """CSV for the letters that tell people their codes."""
    order, teams = market.agent_order, market.rules.teams
    columns = {"code": [market.agents[agent] for agent in order.tolist()]}
    if teams:
        columns["codes of the members"] = ["; ".join(teams.get(one, ())) for one in order.tolist()]
    columns |= detail_columns(market, order, None)
    return csv_text(list(columns), zip(*columns.values(), strict=True))
