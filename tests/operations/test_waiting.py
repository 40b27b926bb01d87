"""Waiting lists are what their definition says."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference.refills import RefillReference
from rule_strategies import rule_instances, tiered_instances

import fairassign_cli as fa
from fairassign_cli.files.receipt import read_receipt, receipt_from_data
from fairassign_cli.operations.waiting import lists_of_the_draw, waiting_lists


@settings(max_examples=settings().max_examples // 2)
@given(rule_instances() | tiered_instances(), st.sampled_from(["ce", "ute", "rsd", "ps"]))
@pytest.mark.slow
def test_lists_and_places_follow_the_definition(instance, algorithm):
    market = fa.load(instance)
    receipt = fa.draw(market, fa.solve(market, algorithm), "1").to_dict()
    expected = RefillReference(instance, receipt).waiting()
    found = lists_of_the_draw(market, read_receipt(receipt_from_data(receipt), market))
    for lists in (found, found.spelt_out()):
        for item, name in enumerate(market.items):
            assert [market.agents[agent] for agent in lists.of(item)] == expected.get(name, [])
            assert lists.length[item] == len(expected.get(name, []))
        for agent, item, place in zip(lists.agent, lists.item, lists.place, strict=True):
            assert expected[market.items[item]][place - 1] == market.agents[agent]
    assert len(lists.agent) == sum(map(len, expected.values()))


def test_a_last_class_is_stored_once():
    agents = {f"a{number:03}": ["i00"] for number in range(500)}
    items = [f"i{number:02}" for number in range(50)]
    market = fa.load({"items": items, "agents": agents, "unlisted": "last"})
    lists = waiting_lists(market, np.minimum(np.arange(500), 50), np.arange(500))
    assert lists.length.tolist() == [499] + [450] * 49
    assert (len(lists.agent), len(lists.anywhere)) == (499, 450)
