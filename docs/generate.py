"""Writes the parts of the reference that follow from the code. Run `python docs/generate.py`.

In each page it replaces what stands between the two markers, and leaves the rest alone.
"""

import os
import re
import sys
from pathlib import Path
from unittest.mock import patch

HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE.parent / "tests"), str(HERE.parent / "tests" / "docs")]

from docs_support import market_with  # noqa: E402
from support import run  # noqa: E402

from fairassign_cli.commands.app import COMMANDS  # noqa: E402
from fairassign_cli.commands.flags import as_flag, with_flags  # noqa: E402
from fairassign_cli.errors import InputError  # noqa: E402
from fairassign_cli.importing.options import OPTIONS  # noqa: E402
from fairassign_cli.notices import Notice  # noqa: E402
from fairassign_cli.rounds.series import Series  # noqa: E402
from fairassign_cli.solvers.algorithms import ALGORITHMS  # noqa: E402

REFERENCE = HERE / "reference"
START, END = "<!-- Written by docs/generate.py -->\n", "<!-- End of what it writes -->\n"

# The rules that do not combine freely, each with its page, and all that they are tried with.
PARTICULAR = {
    "quotas": "quotas.md",
    "reserves": "reserves.md",
    "weight": "reserves.md#more-tickets-for-some",
    "members": "quotas.md#friends-or-twins-who-stay-together",
    "prefers": "districts.md",
}
OTHERS = "scores only barred unlisted pools minimum optional holds goals slots picks"
FOOTNOTES = {
    ("pools", "reserves"): "¹",
    ("quotas", "reserves"): "¹",
    ("reserves", "quotas"): "¹",
    ("pools", "prefers"): "²",
    ("quotas", "members"): "³",
    ("members", "quotas"): "³",
}


def table(heading, rows):
    """A Markdown table."""
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (heading, *rows)]
    top, *rest = (f"| {line} |\n" for line in lines)
    return "".join([top, "|---" * len(heading) + "|\n", *rest])


def commands():
    """Each command's help. That of `import` ends before its groups, which have their own page."""
    parts = []
    for name in COMMANDS:
        with patch.dict(os.environ, COLUMNS="80"):
            text = run(name, "--help").stdout
        after = ""
        if name == "import":
            text = text[: text.index(f"\n{OPTIONS['id'].group}:")]
            after = "\n[The options of import](import-options.md) has all the others.\n"
        parts.append(f"## {name}\n\n```text\n{text}```\n{after}")
    return "\n".join(parts)


def import_options():
    """A table for each group of options."""
    groups = {}
    for name, option in OPTIONS.items():
        flag = f"{as_flag(name)} {option.placeholder}".strip()
        notes = [with_flags(Notice(option.help))]
        if option.needs:
            notes.append(f"It needs {' or '.join(map(as_flag, option.needs))}.")
        if option.excludes:
            notes.append(f"It cannot stand beside {as_flag(option.excludes)}.")
        meaning = re.sub(r"--[a-z-]+", r"`\g<0>`", " ".join(notes))
        groups.setdefault(option.group or "Seats", []).append((f"`{flag}`", option.label, meaning))
    heading = ("Flag", "In the workbench", "Meaning")
    return "\n".join(f"## {title}\n\n{table(heading, rows)}" for title, rows in groups.items())


def combining():
    """Which algorithms take a small market that has both rules."""
    main = [row for row in ALGORITHMS.values() if not row.is_baseline]

    def cell(rule, other):
        if rule == other:
            return ""
        try:
            market = market_with(rule, other)
        except InputError:
            return "no"
        rounds = market.markets if isinstance(market, Series) else [market]
        able = [row.name for row in main if all(map(row.can_solve, rounds))]
        text = "all" if len(able) == len(main) else ", ".join(able)
        return text + FOOTNOTES.get((rule, other), "")

    labels = {"nothing else": "nothing else", "ties": "ties"}
    labels |= {key: f"`{key}`" for key in (*OTHERS.split(), *PARTICULAR)}
    rows = [(label, *(cell(key, one) for one in PARTICULAR)) for key, label in labels.items()]
    return table(("With", *(f"[`{key}`]({page})" for key, page in PARTICULAR.items())), rows)


GENERATED = {
    "commands.md": commands,
    "import-options.md": import_options,
    "combining.md": combining,
}


def renewed(name):
    """The page as it should be."""
    before, rest = (REFERENCE / name).read_text(encoding="utf-8").split(START)
    return f"{before}{START}\n{GENERATED[name]()}\n{END}{rest.split(END)[1]}"


if __name__ == "__main__":
    for page in GENERATED:
        (REFERENCE / page).write_text(renewed(page), encoding="utf-8", newline="\n")
