"""The keys that `slots` and `picks` add to an instance. The rest is an ordinary instance."""

from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, Tag, TypeAdapter, WithJsonSchema
from typing_extensions import TypedDict

from fairassign_cli.files import schema
from fairassign_cli.files.schema import TAG, Name, Word, by_type, whole

MOST_ROUNDS = 100
_COUNT = WithJsonSchema({"type": "integer", "minimum": 0, "maximum": MOST_ROUNDS})
_Slots = Annotated[
    Annotated[list[Name], Field(min_length=1), Tag(TAG + "many")]
    | Annotated[Name, Tag(TAG + "one")]
    | Annotated[None, Tag(TAG + "none")],
    by_type("expected a list of slots", many=list, one=str, none=type(None)),
]

# Two of the keys are no Python names, so these are not written as classes.
ItemKeys = TypedDict(
    "ItemKeys",
    {"in": Annotated[_Slots, Field(description="The slots in which it runs; by default all")]},
    total=False,
)
AgentKeys = TypedDict(
    "AgentKeys",
    {
        "in": Annotated[_Slots, Field(description="The slots in which she is there")],
        "picks": Annotated[
            Annotated[int, whole(0, MOST_ROUNDS), _COUNT] | None,
            Field(description="How many items she wants, if fewer than the instance's `picks`"),
        ],
    },
    total=False,
)
TopKeys = TypedDict(
    "TopKeys",
    {
        "slots": Annotated[
            Annotated[list[Name], Field(min_length=1)] | None,
            Field(description="Time slots. Everyone gets at most one item in each"),
        ],
        "picks": Annotated[
            Annotated[int, whole(1, MOST_ROUNDS), _COUNT] | None,
            Field(description="The most items that anyone gets"),
        ],
        "clashes": Annotated[
            list[list[Name]] | None, Field(description="Sets of items of which nobody gets two")
        ],
        "later-rounds": Annotated[
            Annotated[Literal["worst-first", "same-priority"], Word] | None,
            Field(description="Who goes first after the first round"),
        ],
    },
    total=False,
)


class OwnKeys(TopKeys, total=False):
    """All of this package's keys, where they stand in an instance."""

    items: dict[str, ItemKeys]
    agents: dict[str, AgentKeys]


@cache
def adapter(keys: type) -> TypeAdapter[Any]:
    """The validator of some of these keys. Most instances need none, so it is built late."""
    return TypeAdapter(keys)


def json_schema() -> dict[str, Any]:
    """The JSON Schema of any instance, for editors."""
    found = schema.json_schema()
    item, agent = (found["$defs"][name]["properties"] for name in ("Item", "Agent"))
    for properties, keys in ((found["properties"], TopKeys), (item, ItemKeys), (agent, AgentKeys)):
        properties |= TypeAdapter(keys).json_schema()["properties"]
    for properties, key in ((item, "seats"), (agent, "preferences")):
        by_slot = {"type": "object", "additionalProperties": properties[key]}
        properties[key] = {"anyOf": [properties[key], by_slot]}
    return found
