"""Runs in the environment of `matching` and `algmatch`: reads a market, prints what each finds.

The market has `lists` (agent: items), `seats` (item: number), `rankings` (chooser: agents) and,
for students, projects and lecturers, `pool_of` (item: pool) and `pool_seats`. Names are numbers.
"""

import json
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import algmatch
from matching.games import HospitalResident, StudentAllocation


def by_matching(lists, seats, rankings, pool_of=None, pool_seats=None):
    if pool_of:
        game = StudentAllocation.create_from_dictionaries(
            lists, rankings, pool_of, seats, pool_seats
        )
    else:
        game = HospitalResident.create_from_dictionaries(lists, rankings, seats)
    begin = time.process_time()
    held = game.solve()
    seconds = time.process_time() - begin
    return {agent.name: item.name for item, agents in held.items() for agent in agents}, seconds


def by_algmatch(lists, seats, rankings, pool_of=None, pool_seats=None):
    def numbered(rows):
        return {int(name): list(map(int, row)) for name, row in rows.items()}

    choosers = {
        name: {"capacity": (pool_seats or seats)[str(name)], "preferences": ranking}
        for name, ranking in numbered(rankings).items()
    }
    if pool_of:
        projects = {int(i): {"capacity": seats[i], "lecturer": int(pool_of[i])} for i in seats}
        stated = {"students": numbered(lists), "projects": projects, "lecturers": choosers}
        game, side = algmatch.SPAS(dictionary=stated, optimised_side="students"), "student_sided"
    else:
        stated = {"residents": numbered(lists), "hospitals": choosers}
        game, side = algmatch.HR(dictionary=stated), "resident_sided"
    begin = time.process_time()
    held = game.get_stable_matching()[side]
    seconds = time.process_time() - begin
    return {agent[1:]: item[1:] for agent, item in held.items() if item}, seconds


def main():
    found = []
    for market in json.load(sys.stdin):
        found.append({})
        for name, solve in (("matching", by_matching), ("algmatch", by_algmatch)):
            begin = time.process_time()
            outcome, seconds = solve(**market)
            in_all = time.process_time() - begin
            found[-1][name] = {"outcome": outcome, "solve": seconds, "in_all": in_all}
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    # `matching` copies its players recursively, one level for each.
    sys.setrecursionlimit(10**6)
    threading.stack_size(2**29)
    with ThreadPoolExecutor(1) as deep:
        deep.submit(main).result()
