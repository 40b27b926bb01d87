"""Every draw on random markets, and every change after it, against the definitions."""

import os
import random
from collections import Counter

import pytest
from reference import rounds as reference

import fairassign_cli as fa

pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.slow]
MARKETS = 640 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 16


def drawn_markets(has_slots):
    for seed in range(MARKETS):
        instance = reference.random_instance(seed, has_slots)
        try:
            market = fa.load(instance)
        except fa.InputError as error:
            assert "rules cannot be met" in str(error)
            continue
        is_weighted = "weight" in instance["agents"]["a3"]
        algorithm = random.Random(seed).choice(
            ["ute", "rsd"] + ["ce", "ce", "ps"] * (not is_weighted)
        )
        odds = fa.solve(market, algorithm)
        yield instance, market, algorithm, fa.draw(market, odds, f"seed {seed}").to_dict()


@pytest.mark.parametrize("has_slots", [True, False], ids=["slots", "picks"])
def test_each_round_is_the_draw_of_its_ordinary_instance(has_slots):
    seen = Counter()
    for instance, market, algorithm, receipt in drawn_markets(has_slots):
        rounds, timetable = reference.Rounds(instance), receipt["assignment"]
        assert list(rounds.faults(timetable)) == []
        assert reference.fingerprints(receipt).items() <= receipt["fingerprints"].items()
        for number, name in enumerate(rounds.names, 1):
            closed = receipt.get("closed", {}).get(name, ())
            ordinary = rounds.round_instance(timetable, name, closed)
            missed = [one for one in receipt.get("shortfalls", ()) if one["slot"] == name]
            seen.update(rounds=1, closed=bool(closed), short=bool(missed))
            if missed:
                with pytest.raises(fa.InputError, match="rules cannot be met"):
                    fa.load(ordinary)
                if not ordinary["quotas"]:
                    total = sum(one["minimum"] - one["people"] for one in missed)
                    assert total == reference.least_shortfall(ordinary)
                continue
            alone = fa.load(ordinary)
            due = fa.draw(alone, fa.solve(alone, algorithm), f"{receipt['seed']} #{number}")
            assert due.to_dict()["assignment"] == {a: hers[name] for a, hers in timetable.items()}
            assert due.to_dict()["tickets"] == receipt["rounds"][number - 1]["tickets"]
        assert fa.verify(market, receipt)
        audit = fa.audit(market, receipt, work_limit=None if algorithm == "rsd" else 1).to_dict()
        assert audit["ok"] and "warnings" not in audit, audit
    assert seen["rounds"] > 2 * MARKETS
    assert not has_slots or (seen["closed"] and seen["short"])


def random_change(rng, rounds, timetable, number):
    agent, item, name = (
        rng.choice(list(timetable)),
        rng.choice(list(rounds.items)),
        rng.choice(rounds.names),
    )
    late = {"preferences": rng.sample(list(rounds.items), 3), "groups": ["g"]}
    late |= rng.choice([{}, {"in": [name]} if rounds.has_slots else {"picks": 1}])
    return rng.choice(
        [
            {"leaves": agent},
            {"leaves": agent},
            {"joins": {f"late{number}": late}},
            {"seats": {item: 5}},
            {"closes": item},
            {"declines": agent, "slot": name},
            {"moves": {"agent": agent, "to": item}, "slot": name},
        ]
    )


@pytest.mark.parametrize("has_slots", [True, False], ids=["slots", "picks"])
def test_changes_keep_every_rule_and_leave_no_seat_that_someone_could_take(has_slots):
    moves = 0
    for instance, market, _, receipt in drawn_markets(has_slots):
        rng, rounds = random.Random(receipt["seed"]), reference.Rounds(instance)
        changes, before, settled, gone = [], receipt["assignment"], set(), set()
        for number in range(3):
            change = random_change(rng, rounds, before, number)
            try:
                found = fa.refill(market, receipt, changes=[*changes, change]).to_dict()
            except fa.InputError as error:
                assert str(error).startswith(f"[{len(changes)}]."), error
                continue
            changes.append(change)
            (kind, what), now = next(iter(change.items())), found["assignment"]
            named = (
                what["agent"]
                if kind == "moves"
                else what
                if kind in ("leaves", "declines")
                else None
            )
            settled.add(named)
            if kind == "joins":
                rounds.agents |= what
                rounds.off_list = max(rounds.off_list, 4)
            elif kind == "moves":  # the office may give her what she did not ask for
                rounds.agents[named]["is_placed"] = True
            elif kind in ("seats", "closes"):
                item, seats = next(iter(what.items())) if kind == "seats" else (what, 0)
                own = {name: seats * bool(rounds.seats(item, name)) for name in rounds.names}
                rounds.items[item] |= {"seats": own}
                gone |= {item} if kind == "closes" else set()

            placed = tuple(f"{a} may not" for a, her in rounds.agents.items() if "is_placed" in her)
            faults = list(rounds.faults(now))
            assert [one for one in faults if not one.startswith(placed)] == []
            for agent in before.keys() - {named}:
                if not gone & {*before[agent].values()}:
                    was, has = (
                        [rounds.level(agent, *seat) for seat in one[agent].items()]
                        for one in (before, now)
                    )
                    assert all(map(int.__le__, has, was))
            has_minimum = any("minimum" in one for one in rounds.items.values())
            if not has_minimum and not faults:
                assert [one for one in rounds.open_moves(now) if one[0] not in settled] == []
            before = now
        moves += len(found["moves"]) if changes else 0
    assert moves > MARKETS / 2
