"""What the reader says of quotas, reserves, weights and teams that cannot be right."""

import pytest

import fairassign_cli as fa
from fairassign_cli.errors import InputWarning


def instance(ana=(), ben=(), **top):
    return {
        "items": {"north": 5, "south": 2},
        "agents": {
            "ana": {"preferences": ["north"], "groups": ["5a", "girls"]} | dict(ana),
            "ben": {"preferences": ["south"], "groups": ["5a"]} | dict(ben),
            "cho": {"preferences": ["south"], "groups": ["girls"]},
        },
    } | top


def quota(**keys):
    return instance(quotas=[{"groups": "5a"} | keys])


def reserves(*entries, **top):
    return instance(reserves=[{"group": group, "seats": n} for group, n in entries], **top)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (quota(), r"quotas\[0\]: a quota needs `seats`, `minimum` or both"),
        (quota(seats=1, items=["nrth"]), "unknown item 'nrth'; did you mean 'north'"),
        (quota(seats=1, items=[]), "name an item, or leave `items` out"),
        (quota(seats=1, groups=[]), "name a group"),
        (quota(seats="140%"), "expected a percentage from 0% to 100%"),
        (quota(seats=0.4), "expected a whole number"),
        (quota(seat=1), "unknown key 'seat'; did you mean 'seats'"),
        (quota(seats=1, minimum=2), "the minimum is 2, but '5a' may have only 1 seat in 'north'"),
        (quota(minimum=2, items="north"), r"'north \(5a\)' needs 2 people, and only 1 lists it"),
        (quota(seats=1, groups=["5a", "girls"]), "'ana' is in both '5a' and 'girls'"),
        (reserves(("5a", 2), ("girls", 1)), "the reserves of 'south' come to 3, but it has only 2"),
        (reserves(("5a", 1), ("5A", 1)), "'north' already has a reserve for '5a'"),
        (
            reserves(("5a", 1), quotas=[{"groups": "5a", "seats": 1}]),
            "both `reserves` and `quotas`",
        ),
        (reserves(("5a", 1), pools={"p": {"items": ["south"]}}), "part of 'p' under `pools`"),
        (instance(reserves=[{"group": "5a", "seats": 1, "order": "top"}]), r"order: .*first"),
        (instance({"weight": 0}), "agents.ana.weight: a weight must be more than 0"),
        (instance({"weight": "1e300"}, {"weight": "1e-300"}), "too many digits"),
        (instance({"members": []}), "agents.ana.members"),
        (instance({"members": ["x", "X"]}), "'X' stands here twice"),
        (instance({"members": ["ana", "ben"]}), "'ben' is also an agent of her own"),
        (instance({"members": ["x"]}, {"members": ["x"]}), "'x' is also a member of 'ana'"),
        (
            instance({"members": ["x", "y"]}, quotas=[{"groups": "5a", "seats": 1}])
            | {"items": {"north": {"seats": 1, "prefers": ["ana"]}, "south": 1}},
            "`members` cannot be combined with both `prefers` and `quotas`",
        ),
    ],
)
def test_a_mistake_is_named(wrong, message):
    with pytest.raises(fa.InputError, match=message):
        fa.load(wrong)


@pytest.mark.parametrize(
    ("doubtful", "message"),
    [
        (quota(groups="girl", seats=1), "nobody is in the group 'girl'; did you mean 'girls'"),
        (reserves(("5a", "50%"), ("girls", "50%")), "rounding up leaves 'girls' only 2 seats in"),
        (
            instance(quotas=[{"groups": "5a", "seats": 1}, {"groups": "5a", "seats": 3}]),
            "another quota gives '5a' only 1 seat in 'north', and both hold",
        ),
    ],
)
def test_what_may_not_be_meant_is_a_warning(doubtful, message):
    with pytest.warns(InputWarning, match=message):
        assert fa.solve(fa.load(doubtful)).to_dict()["assignment"]["ana"] == {"north": 1}
