"""A form for everything that an instance can say, but for its priority."""

from collections.abc import Callable
from dataclasses import dataclass

from fairassign_cli.service.project.edits import Data, Place, groups_in, names_in
from fairassign_cli.web.fields import Field, same
from fairassign_cli.web.words import KEYS, Words, capital, with_article

TIERS_HELP = "Start a line with = if it ties with the line above."
GOALS = {
    "placed": "Give a seat to as many people as possible",
    "worst-rank": "Make the worst choice that anyone gets as good as possible",
    "total-rank": "Give the best choices on average",
    "first-choices": "Give as many first choices as possible",
}
_DETAILS = "Shown in your own lists, and never in public. One on each line, such as Room: 12."
_AMOUNT = "A number, or a share of the seats such as 40%."
_FIRST_HERE = f"One name on each line, best first; all others come after them. {TIERS_HELP}"


@dataclass(frozen=True)
class Section:
    """One part of an instance whose entries each have a form."""

    title: Callable[[Words], str]  # of one entry
    fields: Callable[[Place, Data, Words], list[Field]]
    about: str = ""
    is_list: bool = False  # its entries have numbers, and no names
    may_remove: bool = True
    is_a_rule: bool = False  # she adds one under Seats and rules


def has_rounds(data: Data) -> bool:
    """Whether people get several seats each."""
    return bool(data.get("slots") or data.get("picks"))


def _slots(at: Place, data: Data, label: str) -> list[Field]:
    slots = same(data.get("slots") or ())
    return [Field((*at, "in"), label, "some", "Tick none for every slot.", slots)] if slots else []


def _item(at: Place, data: Data, words: Words) -> list[Field]:
    slots = data.get("slots")
    by_slot = f"In each slot. If they differ, type {slots[0]}: 10; {slots[-1]}: 12" if slots else ""
    groups = same(groups_in(data))
    return [
        Field((*at, "seats"), KEYS["seats"], "number", by_slot, is_required=True),
        *_slots(at, data, "Runs in"),
        Field((*at, "minimum"), KEYS["minimum"], "number", "It never runs with fewer."),
        Field((*at, "optional"), KEYS["optional"], "flag", "If it cannot get its fewest people."),
        Field((*at, "only"), KEYS["only"], "some", "Tick none to let anyone come.", groups),
        Field((*at, "prefers"), KEYS["prefers"], "tiers", _FIRST_HERE),
        Field((*at, "details"), "Details", "pairs", _DETAILS),
    ]


def _pool(at: Place, data: Data, words: Words) -> list[Field]:
    items = same(names_in(data, "items"))
    return [
        Field((*at, "items"), f"Which {words.nouns} share it", "some", "", items, is_required=True),
        Field((*at, "seats"), "Most people, in all of them together", "number"),
        Field((*at, "minimum"), "Fewest people, in all of them together", "number"),
        Field((*at, "prefers"), KEYS["prefers"], "tiers", _FIRST_HERE),
    ]


def _person(at: Place, data: Data, words: Words) -> list[Field]:
    items = same(names_in(data, "items"))
    slots = data.get("slots") or ()
    by_slot = (
        f" For a list for each slot, start each with a line such as {slots[0]}:" if slots else ""
    )
    picks = [Field((*at, "picks"), "Most seats wanted", "number")] if data.get("picks") else []
    held = f"They keep this {words.noun} unless they get one that they prefer."
    team = (
        "If this one answer is for several, such as twins: ALL their names, one on each line. "
        "For friends who each answered, use “Keep people together”."
    )
    return [
        Field(
            (*at, "preferences"),
            "Choices",
            "tiers",
            f"One on each line, best first. {TIERS_HELP}{by_slot}",
            headings=slots,
        ),
        *_slots(at, data, "Is there in"),
        *picks,
        Field((*at, "barred"), KEYS["barred"], "some", "", items),
        Field((*at, "holds"), KEYS["holds"], "one", held, items, blank="Nothing"),
        Field((*at, "groups"), "Groups", "lines", "One on each line, such as their class."),
        Field(
            (*at, "weight"),
            KEYS["weight"],
            "number",
            "By default 1. With 2, twice the chance of coming next.",
        ),
        Field((*at, "members"), KEYS["members"], "lines", team),
        Field((*at, "score"), "Mark", "number", "It counts only if the priority goes by marks."),
        Field((*at, "details"), "Details", "pairs", _DETAILS),
    ]


def _where(at: Place, data: Data, words: Words) -> Field:
    items = same(names_in(data, "items"))
    return Field(
        (*at, "items"), f"In which {words.nouns}", "some", "Tick none for all of them.", items
    )


def _quota(at: Place, data: Data, words: Words) -> list[Field]:
    groups = same(groups_in(data))
    return [
        Field((*at, "groups"), "For each of these groups", "some", "", groups, is_required=True),
        Field((*at, "seats"), "Most people from one group", "number", _AMOUNT),
        Field((*at, "minimum"), "Fewest people from one group", "number", _AMOUNT),
        _where(at, data, words),
    ]


def _reserve(at: Place, data: Data, words: Words) -> list[Field]:
    orders = {
        "first": "Use up reserved seats: the group gets at least this many",
        "last": "Use open seats: the reserved ones come on top",
    }
    return [
        Field((*at, "group"), "Group", "radio", "", same(groups_in(data)), is_required=True),
        Field((*at, "seats"), "Seats on which it comes first", "number", _AMOUNT, is_required=True),
        _where(at, data, words),
        Field(
            (*at, "order"),
            "Members who would get in anyway",
            "one",
            "",
            {"last": orders["last"]},
            blank=orders["first"],
        ),
    ]


def _clash(at: Place, data: Data, words: Words) -> list[Field]:
    items = same(names_in(data, "items"))
    return [
        Field(at, f"Nobody gets two of these {words.nouns}", "some", "", items, is_required=True)
    ]


def _ranking(at: Place, data: Data, words: Words) -> list[Field]:
    order = f"Everyone, one on each line, the first at the top. {TIERS_HELP}"
    weight = "How much it counts beside the others. Give every ranking a weight, or none."
    return [
        Field((*at, "order"), "Order", "tiers", order, is_required=True),
        Field((*at, "weight"), "Weight", "number", weight),
    ]


SECTIONS: dict[str, Section] = {
    "items": Section(lambda words: capital(words.noun), _item, may_remove=False),
    "pools": Section(
        lambda _: "Shared limit",
        _pool,
        "A limit on several together, such as all the topics of one supervisor.",
        is_a_rule=True,
    ),
    "quotas": Section(
        lambda _: "Limit by group",
        _quota,
        "Keeps a mix, such as at most four from each class.",
        is_list=True,
        is_a_rule=True,
    ),
    "reserves": Section(
        lambda _: "Reserved seats",
        _reserve,
        "Seats on which a group comes first. Any that it does not fill go to others.",
        is_list=True,
        is_a_rule=True,
    ),
    "clashes": Section(
        lambda _: "Clash",
        _clash,
        "For those that take place at the same time, or for a rule such as one sport at most.",
        is_list=True,
        is_a_rule=True,
    ),
    "agents": Section(lambda _: "Person", _person, may_remove=False),
    "priority.rankings": Section(
        lambda _: "Ranking",
        _ranking,
        "One judge's order of everyone. With several, each counts by its weight.",
        is_list=True,
    ),
}


def general_fields(words: Words) -> list[Field]:
    """The rules that hold for everyone, and the title of the results."""
    unlisted = {
        "last": f"Give them {with_article(words.noun)} with room, even one not on their list"
    }
    gaming = "The first goal counts most. Under any goal, a short list can improve someone's odds."
    return [
        Field(
            ("unlisted",),
            "People who get none of their choices",
            "one",
            choices=unlisted,
            blank="Leave them without a seat",
        ),
        Field(("goals",), KEYS["goals"], "order", gaming, GOALS, blank="No goal"),
        Field(("name",), "Title on the results", help="Applicants see it on their page."),
        Field(("description",), "Description", help="For the committee's report."),
    ]


def several_fields() -> list[Field]:
    """What gives people more than one seat."""
    slots = "Such as the days of a project week, one on each line. Everyone gets a seat in each."
    later = {"same-priority": "The same people as in the first round"}
    return [
        Field(("slots",), KEYS["slots"], "lines", slots),
        Field(("picks",), KEYS["picks"], "number", "For electives, which have no time slots."),
        Field(
            ("later-rounds",),
            "Who comes first in later rounds",
            "one",
            choices=later,
            blank="Those who have fared worst so far",
        ),
    ]
