// What version 3 adds to a receipt: the parts of items, and teams. No part has a name here, since
// that would be a group's. Parts have numbers within their item, and ids among all of them.

const KEYS_OF_VERSION_3 = ["parts", "teams", "assignment_by_part", "tickets_by_part", "limits_passed"];
const MOST_NESTED = 32;

function readTeams(data, agentOf) {
  return [...asMap(data.get("teams") ?? new Map(), "teams")].map(([name, members]) => {
    expect(asTexts(members, "teams").length, "teams", "at least one member in each");
    return { agent: agentOf(name, "teams"), members: [...members].sort(byCodePoint) };
  }).sort((a, b) => a.agent - b.agent);
}

/** For each item, the part that each of its parts from 1 on lies within; and each item's first id. */
function readLayout(data, { items, itemOf }) {
  const within = items.map(() => []), first = [0];
  for (const [name, outer] of asMap(data.get("parts") ?? new Map(), "parts")) {
    expect(asList(outer, "parts").length, "parts", "at least one part of each");
    within[itemOf(name, "parts")] = asNumbers(outer, outer.length + 1, "parts");
    for (let part of outer) {
      for (let depth = 0; part; part = outer[part - 1]) expect(depth++ < MOST_NESTED, "parts", "no part within itself");
    }
  }
  for (const inner of within) first.push(first.at(-1) + inner.length + 1);
  return { within, first };
}

/** The cells with part ids for items, by agent and id. */
function readCellsByPart(data, { agents, cells, agentOf, itemOf }, { within, first }) {
  const where = "tickets_by_part", rows = agents.map(() => []), left = new Map();
  cells.agent.forEach((agent, cell) => {
    const item = cells.item[cell];
    if (within[item].length) left.set(`${agent} ${item}`, cells.tickets[cell]);
    else rows[agent].push([first[item], cells.tickets[cell]]);
  });
  for (const [name, row] of asMap(data.get(where) ?? new Map(), where)) {
    const agent = agentOf(name, where);
    for (const [key, tickets] of asMap(row, where)) {
      const [, itemName, number] = /^(.*)\/(0|[1-9]\d*)$/s.exec(key) ?? expect(false, where, "keys such as north/1");
      const item = itemOf(itemName, where), cell = `${agent} ${item}`;
      expect(number <= within[item].length && left.has(cell), where, "parts of the choices that have tickets");
      left.set(cell, left.get(cell) - asCount(tickets, where));
      rows[agent].push([first[item] + Number(number), tickets]);
    }
  }
  expect([...left.values()].every((rest) => !rest), where, "tickets that add up to those of each choice");
  const byPart = { agent: [], item: [], tickets: [] };
  rows.forEach((row, agent) => row.sort((a, b) => a[0] - b[0]).forEach(([id, tickets]) => {
    byPart.agent.push(agent), byPart.item.push(id), byPart.tickets.push(tickets);
  }));
  return byPart;
}

/** The keys of version 3. `byPart` is the same receipt with the parts' ids for its items. */
function readParts(data, receipt) {
  const { agents, items, agentOf } = receipt, layout = readLayout(data, receipt), { within, first } = layout;
  const where = "assignment_by_part";
  function idsOf(outcome, numbers, stated) {
    for (const [name, number] of asMap(stated.get(where) ?? new Map(), where)) {
      numbers[agentOf(name, where)] = asNumbers([number], first.at(-1), where)[0];
    }
    return outcome.map((item, agent) => {
      expect(numbers[agent] <= (within[item]?.length ?? 0), where, "only parts that the choices have");
      return first[item] + numbers[agent];
    });
  }
  const numbers = new Int32Array(agents.length), terms = [];
  let before = new Int32Array(agents.length).fill(first.at(-1));
  for (const outcome of outcomesOfTerms(receipt)) {
    const at = terms.length, ids = idsOf(outcome, numbers, data.get("terms")[at]);
    const changes = [...ids.entries()].filter(([agent, id]) => id !== before[agent]);
    terms.push({ tickets: receipt.terms[at].tickets, changes });
    before = ids;
  }
  const itemOfId = [...items.keys()].flatMap((item) => Array(within[item].length + 1).fill(item));
  const byPart = {
    ...receipt, terms, items: itemOfId, cells: readCellsByPart(data, receipt, layout),
    outcome: idsOf(receipt.outcome, new Int32Array(agents.length), data),
  };
  return { ...layout, byPart, teams: readTeams(data, agentOf), itemOfId: [...itemOfId, items.length] };
}

/** rounding/2 on the slots: each part of each item, once for each size of agent. It gives part ids. */
function* rounding3(receipt) {
  const { agents, within, first, itemOfId, teams, byPart: { cells } } = receipt;
  const size = new Int32Array(agents.length).fill(1);
  for (const { agent, members } of teams) size[agent] = members.length;
  const sizes = [...new Set(size)].sort((a, b) => a - b), start = first.map((id) => id * sizes.length);
  const slotsFrom = (begin, end) => Array.from({ length: end - begin }, (_, at) => begin + at);
  const pools = receipt.pools.map(({ items }) => items.flatMap((item) => slotsFrom(start[item], start[item + 1])));
  const idOfSlot = [];
  within.forEach((outer, item) => {
    const nests = outer.map((_, at) => [at + 1]);
    outer.forEach((around, at) => {
      for (; around; around = outer[around - 1]) nests[around - 1].push(at + 1);
    });
    for (let begin = start[item]; begin < start[item + 1]; begin += outer.length + 1) {
      pools.push(slotsFrom(begin, start[item + 1]));
      for (const nest of nests) if (nest.length > 1) pools.push(nest.map((number) => begin + number));
      for (let id = first[item]; id < first[item + 1]; id++) idOfSlot.push(id);
    }
  });
  const slotOf = (id, cell) => {
    const item = itemOfId[id];
    return start[item] + sizes.indexOf(size[cells.agent[cell]]) * (within[item].length + 1) + id - first[item];
  };
  const drawn = yield* rounding2({
    ...receipt, items: idOfSlot, cells: { ...cells, item: cells.item.map(slotOf) },
    nesting: parentsOf(idOfSlot.length, pools.map((items) => ({ items }))),
  });
  return drawn.map((slot) => idOfSlot[slot] ?? first.at(-1));
}

function fingerprints3(receipt) {
  const { within, first, itemOfId, teams, byPart } = receipt, { cells } = byPart, hash = new Hash();
  const hasParts = within.some((inner) => inner.length), numberOf = (id) => id - first[itemOfId[id]];
  const numbers = (ids) => hash.list([...ids.entries()].filter(([, id]) => numberOf(id)),
    ([agent, id]) => hash.whole(agent).whole(numberOf(id)));
  /** The sections come in the order of their names, each as a function that writes it. */
  function ofSections(label, sections) {
    const used = Object.entries(sections).filter(([, write]) => write).map(([name, write]) => (write(), [name, hash.hex()]));
    return hash.text(label).list(used, ([name, digest]) => hash.text(name).text(digest)).hex();
  }
  const odds = ofSections("fairassign-odds/3", {
    base: () => hash.text(oddsFingerprint2(receipt)),
    parts: hasParts && (() => {
      hash.list(within, (inner) => hash.wholes(inner));
      hash.list(cells.item, (id, cell) =>
        hash.whole(cells.agent[cell]).whole(itemOfId[id]).whole(numberOf(id)).whole(cells.tickets[cell]));
      hash.whole(byPart.terms.length);
      for (const ids of outcomesOfTerms(byPart)) numbers(ids);
    }),
    teams: teams.length && (() => hash.list(teams, ({ agent, members }) => hash.whole(agent).texts(members))),
  });
  const draw = ofSections("fairassign-draw/3", {
    base: () => hash.text(drawFingerprint2(receipt, odds)),
    parts: hasParts && (() => numbers(byPart.outcome)),
  });
  return { odds, ...(byPart.terms.length && { lottery: odds }), draw };
}
