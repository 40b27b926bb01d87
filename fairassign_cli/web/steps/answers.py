"""Answers: how the sheet was understood, and the questions that it leaves open."""

from functools import partial
from itertools import groupby

from flask import Blueprint, redirect, request, url_for
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.service.importing import OPTIONS, Answer, Person, Question, ShownSheet
from fairassign_cli.service.project.editing import SOURCE, Draft, draft_of, is_instance, revised
from fairassign_cli.service.project.folder import Project
from fairassign_cli.service.project.roles import ITEM_ROLES, PERSON_ROLES, options_for_roles
from fairassign_cli.service.project.state import INSTANCE
from fairassign_cli.web.fields import Field, changes_in, same, values_in
from fairassign_cli.web.option_fields import option_field, saved_options
from fairassign_cli.web.pages import BOTH, Action, acting, command, page, project, steps, upload
from fairassign_cli.web.paging import paged
from fairassign_cli.web.words import as_label

routes = Blueprint("answers", __name__)
_MOST_FOR_PREVIEWS = 2_000  # people; the preview of a mere doubt takes an import for each answer
# Where an option's own label would not do in a menu above a column.
_ROLES = {
    "ignored": "Not used",
    "evidence": "Shows the order",
    "group": "Group, such as a class",
    "score": "Mark",
    "rank": "Which choice this row is",
    "holds": "Seat that they already have",
    "placed": "Seat that is fixed for them",
    "prefers": "How this row's choice ranks them",
}


@routes.get("/")
def resume() -> Response:
    """Open a project at the step that it has reached."""
    is_new = not project().state.algorithm
    step = steps()[0] if is_new else next(one for one in steps() if not one.is_done)
    return redirect(url_for(step.endpoint))


@routes.route("/answers", methods=BOTH)
def show() -> Response:
    """The sheet with each column's role, and people as they were understood."""
    state, draft = project().state, draft_of(project())
    imported, question = draft.imported, draft.question
    doubts = [
        doubt
        for doubt in (imported.doubts if imported else ())
        if not any("capacity" in answer.values for answer in doubt.answers)
    ]
    offers = [question.answers if question else [], *(doubt.answers for doubt in doubts)]
    actions: dict[str, Action] = {
        f"answer-{number}-{at}": partial(_answered, answer)
        for number, answers in enumerate(offers)
        for at, answer in enumerate(answers)
    }
    roles = role_fields("answers", draft.sheet, PERSON_ROLES)
    item_roles = role_fields("items", draft.items_sheet, ITEM_ROLES)
    named, ordering, naming = _named_options(draft), _ordering(question), _naming()
    more = [option_field(name) for name in OPTIONS]
    done = acting(
        roles=partial(saved_roles, draft.sheet, roles),
        item_roles=partial(saved_roles, draft.items_sheet, item_roles),
        named=partial(saved_options, "Settled a question", named),
        more=partial(saved_options, "Changed how the sheets are read", more),
        order=partial(_ordered, question, ordering),
        naming=partial(_named, naming),
        replace=_replaced,
        forget=lambda: revised(project(), "Cleared the typed seats and rules", forget=()),
        **actions,
    )
    if done:
        return done
    sheet, people = draft.sheet, imported.people if imported else []
    return page(
        "answers.html",
        draft=draft,
        is_instance=is_instance(state.source),
        describe=_described,
        # The next step asks for the seats, so it is too early to warn that there are none.
        about_seats=[one.text for one in imported.warnings if "capacity" in one.options]
        if imported
        else [],
        doubts=doubts,
        previewed=partial(_previewed, draft),
        rows=sheet and paged("rows", list(zip(sheet.row_numbers, sheet.rows, strict=True)), size=8),
        people=paged("people", people, lambda person: [person.name], size=6),
        left_out=paged("left", sheet.left_out if sheet else [], lambda row: row.cells, size=10),
        roles=roles,
        item_roles=item_roles,
        named=named,
        ordering=ordering,
        naming=naming,
        more={
            title: list(fields)
            for title, fields in groupby(more, lambda one: OPTIONS[str(one.place[0])].group)
        },
        commands=[] if is_instance(state.source) else [_command()],
    )


def _command() -> str:
    state = project().state
    return command("import", str(state.source), **state.options, output=INSTANCE)


def role_fields(key: str, sheet: ShownSheet | None, roles: tuple[str, ...]) -> list[Field]:
    """A menu of roles for each column of a sheet."""
    labels = {name: option.label for name, option in OPTIONS.items()} | _ROLES
    return [
        Field(
            (key, column.letters),
            f"Role of {column.heading or f'column {column.letters}'}",
            "one",
            choices={role: labels.get(role, role) for role in ("ignored", *roles, column.role)},
            value=column.role,
            is_required=True,
        )
        for column in (sheet.columns if sheet else ())
    ]


def saved_roles(sheet: ShownSheet | None, fields: list[Field]) -> Project:
    """Save the roles that she has changed."""
    changed = {str(place[1]): role for place, role in changes_in(fields, request.form).items()}
    options = options_for_roles(sheet, changed, project().state.options) if sheet else {}
    return revised(project(), "Changed a column's role", options=options)


def _described(answer: Answer) -> str:
    """What an answer's button says: its condition, or else what it sets."""
    if answer.condition == "to confirm this":
        return "yes"
    if answer.condition:
        return answer.condition.removeprefix("to ")
    stated = (as_label(name, value) for name, value in answer.values.items() if value is not None)
    return ", ".join(one[1:-1] for one in stated)


def _previewed(draft: Draft, answer: Answer) -> list[Person]:
    """Two people who show what the answer would do, if any of the first few do."""
    if question := draft.question:
        first = question.telling_person()
        is_alone = len(question.answers) == 1 and "same" not in answer.values
        return answer.preview[first or 0 :][:2] if first is not None or is_alone else []
    people = draft.imported.people if draft.imported else []
    if len(people) > _MOST_FOR_PREVIEWS:
        return []
    now = {person.name: person.choices for person in people}
    return [person for person in answer.preview if now.get(person.name) != person.choices][:2]


def _answered(answer: Answer) -> Project:
    return revised(project(), "Settled a question", options=answer.values)


def _named_options(draft: Draft) -> list[Field]:
    """The options that a question or a problem mentions, to be set right beside it."""
    notices = [*draft.problems, *(draft.question.error.notices if draft.question else ())]
    names = dict.fromkeys(name for notice in notices for name in notice.options)
    return [option_field(name) for name in names if name in OPTIONS]


def _ordering(question: Question | None) -> list[Field]:
    if not (question and question.words):
        return []
    rest = " Leave out any that mean “no”." * question.may_leave_out
    label = "Put these in order, best first"
    return [Field(("order",), label, "order", rest.strip(), same(question.words), blank="–")]


def _ordered(question: Question | None, fields: list[Field]) -> Project:
    order = values_in(fields, request.form).get(("order",)) or []
    if not (options := question and question.values_for(order)):
        raise InputError("order: give each of them one place")
    return revised(project(), "Put the words in order", options=options)


def _naming() -> list[Field]:
    state = project().state
    return [
        Field(("name",), "Name of this project", value=state.name, is_required=True),
        Field(("noun",), "People choose a …", value=state.noun, is_required=True),
        Field(("nouns",), "… and several are", value=state.nouns, is_required=True),
    ]


def _named(fields: list[Field]) -> Project:
    changed = {str(place[0]): value for place, value in changes_in(fields, request.form).items()}
    if "noun" in changed:
        changed.setdefault("nouns", f"{changed['noun']}s")
    return project().renamed(changed)


def _replaced() -> Project:
    if not (file := upload("answers")):
        raise InputError("choose the newer file first")
    return revised(project(), "Replaced the answers", uploads={SOURCE: file})
