"""The shape of an instance file. Numbers arrive as text and are read exactly."""

from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, Any, Literal, NotRequired

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetPydanticSchema,
    PlainValidator,
    Tag,
    TypeAdapter,
    WithJsonSchema,
    with_config,
)
from pydantic_core import core_schema
from typing_extensions import TypedDict

from fairassign_cli.files.numbers import read_fraction, read_real, read_whole
from fairassign_cli.model.rules import GOALS
from fairassign_cli.priority.orders import MOST_SAMPLES

MOST_SEATS = 10**9
TAG = "\0"  # marks the steps that pydantic adds to an error's path
CLOSED = ConfigDict(extra="forbid")
_NAME = {"type": ["string", "number"]}


def whole(least: int, most: int) -> PlainValidator:
    """A validator that reads text as a whole number from `least` to `most`."""
    return PlainValidator(lambda text: read_whole(text, least, most))


def _weight(text: object) -> Fraction:
    if (weight := read_fraction(text)) < 0:
        raise ValueError(f"a weight cannot be negative, and {text} is")
    return weight


def _balls(text: object) -> Fraction:
    if (weight := read_fraction(text)) <= 0:
        raise ValueError(f"a weight must be more than 0, and {text!r:.40} is not")
    return weight


def _amount(text: object) -> int | Fraction:
    if not (isinstance(text, str) and text.rstrip().endswith("%")):
        return read_whole(text, 0, MOST_SEATS)
    if not 0 <= (share := read_fraction(text)) <= 1:
        raise ValueError(f"expected a percentage from 0% to 100%, not {text!r:.40}")
    return share


def _version(text: object) -> int:
    if (version := read_whole(text, 1, 10**6)) != 1:
        raise ValueError(f"this fairassign reads version 1, not {version}; upgrade it")
    return version


def _word(text: object) -> object:
    return text.strip().lower() if isinstance(text, str) else text


def read_truth(value: object) -> bool:
    """Read true or false, also as yes or no."""
    word = str(value).strip().lower()
    if word not in ("true", "yes", "false", "no"):
        raise ValueError(f"expected true or false, not {str(value)[:40]!r}")
    return word in ("true", "yes")


def by_type(expected: str, **tags: type | tuple[type, ...]) -> Discriminator:
    """Choose a union's member by the value's type, so that one mistake gives one message."""
    tag_of: dict[type, str] = {
        kind: TAG + tag
        for tag, kinds in tags.items()
        for kind in (kinds if isinstance(kinds, tuple) else (kinds,))
    }
    choose: Callable[[Any], str | None] = lambda value: tag_of.get(type(value))  # noqa: E731
    return Discriminator(choose, custom_error_type="shape", custom_error_message=expected)


# Lists hold millions of these, so the union runs inside pydantic's core with no call to Python.
_PLACE = core_schema.union_schema(
    [core_schema.str_schema(), core_schema.list_schema(core_schema.str_schema(), fail_fast=True)],
    mode="left_to_right",
    custom_error_type="shape",
    custom_error_message="expected a name, or a list of names that are tied",
)
Place = Annotated[
    str | list[str],
    GetPydanticSchema(lambda *_: _PLACE),
    WithJsonSchema({"anyOf": [_NAME, {"type": "array", "items": _NAME}]}),
]
# Only a constraint makes pydantic look at text, and refuse what is not valid Unicode.
Text = Annotated[str, Field(min_length=0)]
Name = Annotated[Text, WithJsonSchema(_NAME)]
Real = Annotated[float, PlainValidator(read_real), WithJsonSchema(_NAME)]
Weight = Annotated[Fraction, PlainValidator(_weight), WithJsonSchema({**_NAME, "minimum": 0})]
_COUNT = WithJsonSchema({"type": "integer", "minimum": 0})
Seats = Annotated[int, whole(0, MOST_SEATS), _COUNT]
Balls = Annotated[
    Fraction, PlainValidator(_balls), WithJsonSchema({**_NAME, "exclusiveMinimum": 0})
]
Amount = Annotated[
    int | Fraction,
    PlainValidator(_amount),
    WithJsonSchema(
        {"anyOf": [{"type": "integer", "minimum": 0}, {"type": "string", "pattern": "%$"}]}
    ),
]
Samples = Annotated[int, whole(1, MOST_SAMPLES), _COUNT]
Seed = Annotated[int, whole(0, 2**128), _COUNT]
Word = BeforeValidator(_word)
Truth = Annotated[bool, PlainValidator(read_truth), WithJsonSchema({"type": "boolean"})]
SomeNames = Annotated[
    Annotated[list[Name], Tag(TAG + "many")]
    | Annotated[Name, Tag(TAG + "one")]
    | Annotated[None, Tag(TAG + "none")],
    by_type("expected a name or a list of names", many=list, one=str, none=type(None)),
]
Names = Annotated[
    Annotated[list[Name], Tag(TAG + "many")] | Annotated[Name, Tag(TAG + "one")],
    by_type("expected a name or a list of names", many=list, one=str),
]
Prefers = Annotated[
    list[Place] | None,
    Field(description="Agents, best first; an inner list is a tier; all others share a last tier"),
]
Details = Annotated[
    dict[Text, Name | None] | None, Field(description="Text that is only shown in results")
]
Goal = Annotated[Literal[GOALS], Word]  # type: ignore[valid-type]


@with_config(CLOSED)
class Item(TypedDict):
    """Something to be assigned, with its seats and its own rules."""

    seats: Seats
    minimum: NotRequired[Seats | None]
    optional: NotRequired[
        Annotated[Truth | None, Field(description="It reaches its minimum, or is closed")]
    ]
    only: NotRequired[Annotated[SomeNames, Field(description="Groups whose members may take it")]]
    prefers: NotRequired[Prefers]
    details: NotRequired[Details]


@with_config(CLOSED)
class Pool(TypedDict):
    """Limits that items share. Two pools are disjoint, or one lies inside the other."""

    items: Annotated[list[Name], Field(min_length=1)]
    seats: NotRequired[Seats | None]
    minimum: NotRequired[Seats | None]
    prefers: NotRequired[Prefers]


@with_config(CLOSED)
class Quota(TypedDict):
    """Limits for each of these groups in each item. Without `items`, that is every item."""

    groups: Names
    items: NotRequired[SomeNames]
    seats: NotRequired[Amount | None]
    minimum: NotRequired[Amount | None]


@with_config(CLOSED)
class Reserve(TypedDict):
    """Seats of each item on which a group comes first. Without `items`, that is every item."""

    group: Name
    items: NotRequired[SomeNames]
    seats: Amount
    order: NotRequired[Annotated[Literal["first", "last"], Word] | None]


@with_config(CLOSED)
class Agent(TypedDict, total=False):
    """A person to be placed, with her preferences and her own rules."""

    preferences: Annotated[
        list[Place] | None, Field(description="Best first; an inner list is a tie")
    ]
    score: Real | None
    groups: Annotated[
        Annotated[list[Name], Tag(TAG + "many")]
        | Annotated[Name, Tag(TAG + "one")]
        | Annotated[None, Tag(TAG + "none")],
        by_type("expected a list of groups", many=list, one=str, none=type(None)),
    ]
    barred: Annotated[SomeNames, Field(description="Items that she never gets")]
    holds: Annotated[Name | None, Field(description="She gets this item, or one that she prefers")]
    weight: Annotated[Balls | None, Field(description="How many balls she has in the hat")]
    members: Annotated[
        Annotated[list[Name], Field(min_length=1)] | None,
        Field(description="The people of a team, who all get one item or none"),
    ]
    details: Details


@with_config(CLOSED)
class Ranking(TypedDict):
    """One possible order of priority, and how likely it is beside the others."""

    weight: NotRequired[Weight]
    order: Annotated[
        list[Place], Field(description="Highest priority first; an inner list is a tier")
    ]


@with_config(CLOSED)
class Distribution(TypedDict):
    """normal(mean, sd), uniform(low, high), exponential(mean), lognormal(mu, sigma), constant."""

    distribution: Annotated[
        Literal["normal", "uniform", "exponential", "lognormal", "constant"], Word
    ]
    mean: NotRequired[Real]
    sd: NotRequired[Real]
    low: NotRequired[Real]
    high: NotRequired[Real]
    mu: NotRequired[Real]
    sigma: NotRequired[Real]
    value: NotRequired[Real]


@with_config(CLOSED)
class Bias(Distribution):
    """How a group's true scores are distorted."""

    bias: Annotated[Literal["additive", "multiplicative"], Word]


@with_config(CLOSED)
class Scores(TypedDict, total=False):
    """observed = true × (multiplicative biases) + (additive biases) + noise."""

    best: Annotated[Literal["highest", "lowest"], Word]
    samples: Samples
    seed: Seed
    noise: Distribution | None
    prior: Distribution | None
    groups: dict[str, Bias] | None


@with_config(CLOSED)
class Priority(TypedDict, total=False):
    """Either `rankings` or `scores`."""

    rankings: Annotated[list[Ranking], Field(min_length=1)]
    scores: Scores | None


ItemEntry = Annotated[
    Annotated[Seats, Tag(TAG + "counted")] | Annotated[Item, Tag(TAG + "described")],
    Discriminator(lambda value: TAG + ("described" if isinstance(value, dict) else "counted")),
]
AgentEntry = Annotated[
    Annotated[list[Place], Tag(TAG + "listed")]
    | Annotated[Agent, Tag(TAG + "described")]
    | Annotated[None, Tag(TAG + "blank")],
    by_type(
        "expected a list of items such as [north, south], or a mapping with `preferences`",
        listed=list,
        described=dict,
        blank=type(None),
    ),
]


@with_config(CLOSED)
class Instance(TypedDict):
    """A fairassign instance."""

    version: NotRequired[Annotated[int, PlainValidator(_version), WithJsonSchema({"const": 1})]]
    name: NotRequired[Name | None]
    description: NotRequired[Name | None]
    items: Annotated[
        Annotated[dict[str, ItemEntry], Field(min_length=1), Tag(TAG + "counted")]
        | Annotated[list[Name], Field(min_length=1), Tag(TAG + "single")],
        by_type("expected `name: seats` pairs, or a list of names", counted=dict, single=list),
    ]
    pools: NotRequired[dict[Text, Pool] | None]
    quotas: NotRequired[list[Quota] | None]
    reserves: NotRequired[list[Reserve] | None]
    agents: Annotated[dict[str, AgentEntry], Field(min_length=1)]
    unlisted: NotRequired[Annotated[Literal["never", "last"], Word] | None]
    goals: NotRequired[
        Annotated[
            Annotated[list[Goal], Tag(TAG + "many")]
            | Annotated[Goal, Tag(TAG + "one")]
            | Annotated[None, Tag(TAG + "none")],
            by_type("expected a list of goals", many=list, one=str, none=type(None)),
        ]
    ]
    priority: NotRequired[
        Annotated[
            Annotated[Priority, Tag(TAG + "stated")]
            | Annotated[Literal["uniform"], Word, Tag(TAG + "word")]
            | Annotated[None, Tag(TAG + "blank")],
            by_type(
                "expected `uniform`, `rankings` or `scores`",
                stated=dict,
                word=str,
                blank=type(None),
            ),
        ]
    ]


INSTANCE = TypeAdapter(Instance)
_SECTIONS: dict[tuple[str, ...], type] = {
    (): Instance,
    ("agents", "*"): Agent,
    ("items", "*"): Item,
    ("pools", "*"): Pool,
    ("quotas", "*"): Quota,
    ("reserves", "*"): Reserve,
    ("priority",): Priority,
    ("priority", "rankings", "*"): Ranking,
    ("priority", "scores"): Scores,
}


def keys_at(path: tuple[str | int, ...]) -> list[str]:
    """The keys that the mapping at this path may have."""
    for pattern, section in _SECTIONS.items():
        if len(pattern) == len(path) and all(
            p in ("*", s) for p, s in zip(pattern, path, strict=True)
        ):
            return list(section.__annotations__)
    return list((Bias if "groups" in path else Distribution).__annotations__)


def json_schema() -> dict[str, Any]:
    """The JSON Schema of an instance, for editors."""
    schema = INSTANCE.json_schema()
    schema["properties"]["$schema"] = {"type": "string"}  # how a file points an editor here
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
