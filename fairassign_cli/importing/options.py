"""The options of an import, each declared once. The command, Python and the workbench read this."""

# ruff: noqa: RUF009 (each group function returns a dataclass field)

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from fairassign_cli.errors import InputError, require_one_of, suggestion
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.notices import setting

LAYOUTS = {
    "columns": "one column per choice",
    "grid": "a grid with one column per item",
    "long": "one row per choice",
    "list": "the whole list in one cell",
    "names": "a list of names, who all want the one item",
}
DATE_ORDERS = ("day-first", "month-first")

# A switch is on or not given, while `yes_no` can also be stated to be off.
Kind = Literal["file", "column", "count", "word", "text", "switch", "yes_no"]


@dataclass(frozen=True)
class Option:
    """What a command line, a Python function or a form must know to offer one option."""

    group: str  # empty for those that nearly every import needs
    kind: Kind
    placeholder: str  # stands for its value in help
    label: str  # of its field in a form
    help: str  # may name other options by `setting`
    words: Sequence[str] = ()  # all that it allows, if it is of the kind "word"
    many: bool = False  # it takes a list
    commas: bool = False  # that list may be typed as one text, A,B,C
    needs: Sequence[str] = ()  # one of these options
    excludes: str = ""


def _group(title: str) -> Any:
    def declare(kind: Kind, placeholder: str, label: str, help_text: str, **more: Any) -> Any:
        more["many"] = more.get("many", more.get("commas", False))
        for key in {"needs", "words"}.intersection(more):
            more[key] = tuple(more[key].split())
        option = Option(title, kind, placeholder, label, help_text, **more)
        return field(default=() if option.many else None, metadata={"option": option})

    return declare


_main = _group("")
_answers = _group("The answers")
_items = _group("The items file")
_pools = _group("Pools, such as a supervisor's cap")
_rules = _group("Who may get what")
_people = _group("The people and their priority")
_prefers = _group("Items that prefer some people")
_shares = _group("Quotas and reserves")
_teams = _group("People who stay together")
_several = _group("Several seats each")
_files = _group("Sheets and text")
_ITEMS, _POOLS = setting("items"), setting("pools")
Texts = Sequence[str]


@dataclass(frozen=True)
class ImportOptions:
    """The value of each option, which is None or empty unless it was given."""

    # fmt: off
    items: NamedBytes | None = _main("file", "FILE", "Table of seats",
        "A table of the items and their seats.")
    capacity: int | None = _main("count", "N", "Seats for each",
        f"The seats of every item that {_ITEMS} gives none.")

    id: Texts = _answers("column", "COLUMN", "Names or ids",
        "The people's names or numbers. Repeat it to join two columns.", many=True)
    choices: Texts = _answers("column", "COLUMNS", "Choices",
        "The columns of choices: C:F, or words in their headings. May be repeated.", many=True)
    cells: str | None = _answers("word", "KIND", "What the cells hold",
        "ranks (the lowest is best), ratings (the highest), or ticks (all are equal).",
        words="ranks ratings ticks")
    scale: Texts = _answers("text", "A,B,C", "Words, best first",
        "The words in the cells, best first.", commas=True, excludes="cells")
    unacceptable: Texts = _answers("text", "WORD", "Words that mean no",
        "A cell or PrefLib category that means no; may be repeated.", many=True)
    same: Texts = _answers("text", "TYPED=ITEM", "Other spellings",
        "Another spelling of an item: Robotcs=Robotics. May be repeated.", many=True)
    keep: str | None = _answers("word", "first|last", "Which of two answers counts",
        "Which answer counts if someone answered twice.", words="first last")
    layout: str | None = _answers("word", "NAME", "Layout",
        "columns, grid, long, list or names.", words=" ".join(LAYOUTS))
    rank: str | None = _answers("column", "COLUMN", "Rank of each row",
        "The ranks, in a sheet that has a row for each choice.")
    header_row: int | None = _answers("count", "N", "Row of the headings",
        "The row that holds the headings; 0 for none.")
    transpose: bool | None = _answers("yes_no", "", "People across the top",
        "Whether the people stand across the top.")

    item_column: Texts = _items("column", "COLUMN", "Names in the table of seats",
        "The items' names. Repeat it to join two columns.", many=True, needs="items")
    seats_column: str | None = _items("column", "COLUMN", "Seats",
        "Each item's own seats.", needs="items")
    minimum_column: str | None = _items("column", "COLUMN", "Fewest people",
        "The fewest people that each item needs.", needs="items")
    optional: bool | None = _items("switch", "", "Any may close",
        "Any item may close if it misses its minimum.", needs="items", excludes="optional_column")
    optional_column: str | None = _items("column", "COLUMN", "Which may close",
        "Says yes for each item that may close if it misses its minimum.", needs="items")
    only_column: str | None = _items("column", "COLUMN", "Whom it is for",
        "The groups or people that each item is for, or a range of grades: 5-7.", needs="items")
    only_from: str | None = _items("column", "COLUMN", "Lowest grade or age",
        "The lowest grade or age that each item is for.", needs="items", excludes="only_column")
    only_to: str | None = _items("column", "COLUMN", "Highest grade or age",
        "The highest grade or age that each item is for.", needs="items", excludes="only_column")
    ignore_column: Texts = _items("column", "COLUMN", "Columns to ignore",
        "Do not read this column as a rule. May be repeated.", many=True, needs="items")
    items_header_row: int | None = _items("count", "N", "Row of the seats' headings",
        "The row that holds the headings; 0 for none.", needs="items")

    pools: NamedBytes | None = _pools("file", "FILE", "Table of shared limits",
        "A table of pools, which are items that share a limit.")
    pool_column: Texts = _pools("column", "COLUMN", "Whose shared limit",
        f"The pools' names, in {_POOLS} or else in {_ITEMS}.", many=True, needs="items pools")
    pool_seats_column: Texts = _pools("column", "COLUMN", "Shared limit",
        "The most people in each pool.", many=True, needs="pool_column pools")
    pool_minimum_column: Texts = _pools("column", "COLUMN", "Shared minimum",
        "The fewest people in each pool.", many=True, needs="pool_column pools")
    pool_items_column: Texts = _pools("column", "COLUMNS", "What shares the limit",
        f"The items of each pool, in {_POOLS}.", many=True, needs="pools")

    goal: Texts = _rules("word", "A,B", "Goals",
        "placed seats as many people as possible. After that, worst-rank makes the worst choice "
        "that anyone gets as good as it can be, total-rank the average choice, and first-choices "
        "gives the most first choices. Under any goal, people can gain by listing fewer choices.",
        commas=True, words="placed worst-rank total-rank first-choices")
    unlisted: str | None = _rules("word", "last", "What someone did not list",
        "With last, people whose choices are all full get any other item with room.",
        words="last never")
    barred: Texts = _rules("column", "COLUMN", "May not have",
        "The items or pools that each person may not have.", many=True)
    eligible: str | None = _rules("column", "COLUMN", "May only have",
        "The only items or pools that each person may have.")
    holds: str | None = _rules("column", "COLUMN", "Keeps unless moved up",
        "The item that each person keeps, unless they get one that they prefer.")
    placed: str | None = _rules("column", "COLUMN", "Already placed in",
        "The item that a person gets, whatever they chose.")
    holds_from: NamedBytes | None = _rules("file", "FILE", "Earlier result",
        "A second round: people keep their seats from this draw or refill, or get better ones.")

    roster: NamedBytes | None = _people("file", "FILE", "List of everyone",
        "A table of everyone, perhaps with scores, groups or classes.")
    roster_id: Texts = _people("column", "COLUMN", "Names or ids in the list of everyone",
        f"Like {setting('id')}, for the roster.", many=True, needs="roster")
    roster_header_row: int | None = _people("count", "N", "Row of that list's headings",
        "The row of the roster's headings; 0 for none.", needs="roster")
    carry: Texts = _people("column", "COLUMN", "Show in results",
        f"A column of the answers, the roster or {_ITEMS} to show in results. May be repeated.",
        many=True)
    codes: bool | None = _people("switch", "", "Codes in place of names",
        "Give everyone a random code as an id, so that public files name nobody.")
    codes_from: NamedBytes | None = _people("file", "INSTANCE", "Keep the codes of",
        f"Like {setting('codes')}, but keep the codes that this instance gave out.")
    score: Texts = _people("column", "COLUMN", "Score",
        "Scores or dates for the priority; repeat it for one ranking per judge.", many=True)
    best: str | None = _people("word", "highest|lowest", "Best score",
        "Which score is best (default: highest).", words="highest lowest", needs="score judges")
    dates: str | None = _people("word", "ORDER", "How dates are written",
        "How to read a date such as 03/04: day-first or month-first.",
        words=" ".join(DATE_ORDERS), needs="score priority_class prefers")
    unscored: str | None = _people("word", "last", "People without a score",
        "Put those without a score last.", words="last", needs="score judges")
    judges: NamedBytes | None = _people("file", "FILE", "Table of judges' scores",
        "A table with a row per person and a column of scores per judge.")
    weights: Texts = _people("text", "W,W,W", "Judges' weights",
        "How much each judge counts. If each judge is an item, `seats` goes by its seats.",
        commas=True, needs="score judges")
    weight_column: str | None = _people("column", "COLUMN", "Weight in the lottery",
        "How many tickets each person has in the lottery; 1 if the cell is empty.")
    noise: str | None = _people("text", "SD", "Typical error of a score",
        "By how many points a score is typically off: the standard deviation of its error.")
    prior: str | None = _people("text", "SPREAD", "Spread of true scores",
        "How the true scores are spread: normal(60,12) or 0..100.")
    group: Texts = _people("column", "COLUMN", "Group",
        "Each person's groups, such as a class, or yes and no for one group. May be repeated.",
        many=True)
    bias: Texts = _people("text", "GROUP=BIAS", "Bias in a group's scores",
        "What was added to a group's true scores: -3, -8..0 or normal(-4,2); or a factor, "
        "such as x0.8..1. May be repeated.", many=True)
    priority_class: str | None = _people("column", "COLUMN", "Priority class",
        "Categories of which some come before others. Scores then rank people within each.")
    class_order: Texts = _people("text", "A,B,C", "Classes, first to last",
        "The classes, highest priority first; or ascending or descending.",
        commas=True, needs="priority_class")

    prefers: Texts = _prefers("column", "COLUMN", "Priority at that choice",
        "A person's category or rank at the item that this row chooses.",
        many=True, excludes="prefers_grid")
    prefers_grid: NamedBytes | None = _prefers("file", "FILE", "Table of priorities at each",
        "A table with a row per person and each item's scores in a column.")
    priority_at: Texts = _prefers("column", "COLUMN", "Has priority at",
        "The items at which each person comes first. Repeat it for lower priorities.", many=True)
    prefers_order: Texts = _prefers("text", "A,B,C", "Those priorities, first to last",
        "The items' categories, best first; or ascending or descending.",
        commas=True, needs="prefers prefers_grid")

    quota: Texts = _shares("text", "[GROUPS=]N", "Most of one group",
        "The most of each group in any item: 4, 25% or 5a,5b=4. With a minimum: 2..4 or 2.. alone.",
        many=True)
    quota_column: Texts = _shares("column", "[GROUPS=]COLUMN", "Most of one group in each",
        f"Each item's own quota, in {_ITEMS}.", many=True, needs="items")
    reserve: Texts = _shares("text", "GROUP=N", "Seats reserved for a group",
        "Seats of every item on which the group comes first: staff=2 or rural=40%.", many=True)
    reserve_column: Texts = _shares("column", "[GROUP=]COLUMN", "Reserved seats in each",
        f"Each item's own reserved seats, in {_ITEMS}.", many=True, needs="items")
    reserve_order: str | None = _shares("word", "first|last", "When reserved seats are filled",
        "With last, reserved seats come on top of what the group wins anyway.",
        words="first last", needs="reserve reserve_column")

    team: str | None = _teams("column", "COLUMN", "Team or family",
        "People with the same cell get one item together.")
    partner: Texts = _teams("column", "COLUMN", "Wants to be with",
        "Names a sibling or a friend; mutual wishes make a team. May be repeated.", many=True)
    together: Texts = _teams("text", "'A; B'", "Keep together",
        "Makes a team of these people; may be repeated.", many=True)
    one_sided: str | None = _teams("word", "ignore|join", "A wish that is not returned",
        "Whether to ignore a wish that is not returned, or to join the two.", words="ignore join",
        needs="partner")
    team_list: str | None = _teams("word", "RULE", "If a team's lists differ",
        "If the members' lists differ: common keeps what all of them list, first takes the "
        "first member's list, and apart makes no team.",
        words="common first apart", needs="team partner together")
    team_priority: str | None = _teams("word", "best|worst", "If a team's priorities differ",
        "Which member's priority counts.", words="best worst", needs="team partner together")

    slots: Texts = _several("text", "A,B,C", "Time slots",
        "The time slots. Headings that mention one are its question; or give its columns: Mon=C:E.",
        commas=True)
    slot_column: str | None = _several("column", "COLUMN", "When it runs",
        f"The slots in which each item runs, in {_ITEMS}. An item may have a row for each.",
        needs="items")
    attends: str | None = _several("column", "COLUMN", "Slots attended",
        "The slots in which each person is there.", needs="slots slot_column")
    picks: int | None = _several("count", "N", "Most seats for one person",
        "Without slots: the most items that anyone gets.")
    picks_column: str | None = _several("column", "COLUMN", "Seats wanted",
        "How many items each person wants.")
    clash_column: str | None = _several("column", "COLUMN", "Never two of the same",
        f"Nobody gets two items that share a word in this column of {_ITEMS}.", needs="items")
    later_rounds: str | None = _several("word", "ORDER", "Who goes first in later rounds",
        "With worst-first (the default), those who have fared worst go first in later rounds. "
        "With same-priority they do not.",
        words="worst-first same-priority", needs="slots slot_column picks picks_column")

    sheet: str | None = _files("text", "NAME", "Sheet of the answers", "The sheet of FILE.")
    items_sheet: str | None = _files("text", "NAME", "Sheet of the seats",
        f"The sheet of {_ITEMS}.", needs="items")
    pools_sheet: str | None = _files("text", "NAME", "Sheet of the shared limits",
        f"The sheet of {_POOLS}.", needs="pools")
    roster_sheet: str | None = _files("text", "NAME", "Sheet of the list of everyone",
        f"The sheet of {setting('roster')}.", needs="roster")
    judges_sheet: str | None = _files("text", "NAME", "Sheet of the judges' scores",
        f"The sheet of {setting('judges')}.", needs="judges")
    prefers_sheet: str | None = _files("text", "NAME", "Sheet of the priorities at each",
        f"The sheet of {setting('prefers_grid')}.", needs="prefers_grid")
    separator: str | None = _files("text", "CHAR", "Between the columns",
        "The character between the columns of FILE, or `tab`.")
    encoding: str | None = _files("text", "NAME", "Encoding",
        "The encoding of files that are not Unicode, such as cp1251.")
    # fmt: on

    def given(self, *names: str) -> list[str]:
        """Those of these options that were given, as a message names them."""
        return [setting(name) for name in names if getattr(self, name) not in (None, (), [])]

    def stated(self) -> dict[str, Any]:
        """The options that were given, in a form that `options_of` takes back."""
        return {name: getattr(self, name) for name in OPTIONS if self.given(name)}

    def changed(self, values: Mapping[str, Any]) -> "ImportOptions":
        """These options with some replaced. None takes one back."""
        return replace(self, **{name: _checked(name, value) for name, value in values.items()})

    def require_consistent(self) -> None:
        """Refuse an option that lacks what it needs, or stands beside one that it excludes."""
        for name in self.stated():
            needs, excludes = OPTIONS[name].needs, OPTIONS[name].excludes
            if needs and not self.given(*needs):
                raise InputError(f"{setting(name)} needs {' or '.join(map(setting, needs))}")
            if excludes and self.given(excludes):
                raise InputError(f"give either {setting(name)} or {setting(excludes)}, not both")


OPTIONS: dict[str, Option] = {one.name: one.metadata["option"] for one in fields(ImportOptions)}
FILE_OPTIONS = tuple(name for name, option in OPTIONS.items() if option.kind == "file")


def options_of(values: Mapping[str, Any]) -> ImportOptions:
    """Check values as someone typed them, in Python or in a form.

    One value will do for a list, a number for a text, and a dict for texts such as A=B. Files are
    NamedBytes. `class_` is another name for `priority_class`.
    """
    named = {"priority_class" if name == "class_" else name: one for name, one in values.items()}
    for name in named:
        if name not in OPTIONS:
            raise InputError(f"an import has no option {name!r}{suggestion(name, OPTIONS)}")
    return ImportOptions().changed(named)


def _checked(name: str, value: Any) -> Any:
    option = OPTIONS[name]
    if not option.many:
        return None if value is None else _one_value(name, value)
    if isinstance(value, Mapping):
        value = [f"{left}={right}" for left, right in value.items()]
    elif option.commas and isinstance(value, str):
        value = [entry.strip() for entry in value.split(",")]
    elif not isinstance(value, list | tuple):
        value = [] if value is None else [value]
    return tuple(_one_value(name, entry) for entry in value)


def _one_value(name: str, value: Any) -> Any:
    def require(is_sound: bool, expected: str) -> None:
        if not is_sound:
            raise InputError(f"{setting(name)}: expected {expected}, not {value!r:.60}")

    match OPTIONS[name].kind:
        case "file":
            require(isinstance(value, NamedBytes), "a file")
            return value
        case "switch" | "yes_no" as kind:
            require(isinstance(value, bool), "True or False")
            return value if kind == "yes_no" else value or None
        case "count":
            digits = str(value).strip()
            require(digits.isdecimal() and len(digits) < 100, "a whole number, 0 or more")
            return int(digits)
        case "word":
            return require_one_of(setting(name), value, OPTIONS[name].words)
        case "column" | "text":
            require(isinstance(value, str | int | float) and not isinstance(value, bool), "a text")
    if name == "separator":
        value = {"tab": "\t", "\\t": "\t", "space": " "}.get(value, str(value))
        require(len(value) == 1 and value not in '"\r\n', "one character such as ';', or tab")
    return str(value)
