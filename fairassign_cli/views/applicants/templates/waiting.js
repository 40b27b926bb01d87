// The section "waiting". `lists` has, for each item, those who chose it and wait for it. The people
// of `anywhere` also wait for every other open item, but for their exceptions.

const isAscending = (values) => values.every((value, at) => !at || values[at - 1] < value);

function faultOfList({ receipt, waiting }, item, due) {
  const list = waiting.lists[item], onIt = new Set(list), named = (agent) => quoted(receipt.agents[agent]);
  if (onIt.size < list.length) return "has someone twice";
  const stranger = list.find((agent) => !due.has(agent));
  if (stranger !== undefined) return `has ${named(stranger)}, who has no claim to wait for it`;
  const missing = [...due].find((agent) => !onIt.has(agent));
  if (missing !== undefined) return `lacks ${named(missing)}, who prefers it to their result`;
  return !waiting.byTiers && !isAscending(list.map((agent) => receipt.turn[agent])) && "does not follow the drawn order";
}

/** Her position on each list that she is on, and its length, by the item's name. */
function positionsOf({ receipt, waiting }, agent) {
  const { lists, anywhere, setOf } = waiting, { turn, items, closed } = receipt, positions = new Map();
  const countAhead = (agents) => agents.filter((other) => turn[other] < turn[agent]).length;
  const aheadIn = new Map(anywhere.map((set) => [set, countAhead(set.agents)]));
  lists.forEach((list, item) => {
    const sets = closed.includes(items[item]) ? [] : anywhere.filter((set) => !set.except.has(item));
    if (!list.includes(agent) && !sets.includes(setOf.get(agent))) return;
    const others = list.filter((other) => !setOf.has(other));
    let ahead = sets.length ? countAhead(others) : list.indexOf(agent), length = others.length;
    for (const set of sets) ahead += aheadIn.get(set), length += set.agents.length;
    positions.set(items[item], `${ordinal(ahead + 1)} of ${thousands(length)}`);
  });
  return positions;
}

function readLists(data, agentCount, itemCount, where) {
  withKeys(data, where, ["by_tiers", "lists", "anywhere"]);
  const lists = asRows(data.get("lists"), itemCount, where).map((list) => asNumbers(list, agentCount, where));
  const anywhere = asList(data.get("anywhere"), where).map((set) => ({
    agents: asNumbers(withKeys(set, where, ["agents", "except"]).get("agents"), agentCount, where),
    except: new Set(asNumbers(set.get("except"), itemCount, where)),
  }));
  const setOf = new Map(anywhere.flatMap((set) => set.agents.map((agent) => [agent, set])));
  return { lists, anywhere, setOf, byTiers: asFlag(data.get("by_tiers"), where) };
}

SECTIONS.set("waiting", {
  read(data, { receipt, choices }) {
    const where = "waiting", { agents, items } = receipt;
    expect(receipt.order && choices, where, "choices, and a receipt with an order");
    return readLists(data, agents.length, items.length, where);
  },

  fault(page) {
    const { agents, items, closed, outcome } = page.receipt, due = new Map(items.map((name) => [name, new Set()]));
    agents.forEach((_, agent) => preferredBy(page, agent).forEach((name) => due.get(name)?.add(agent)));
    for (const name of closed) due.get(name)?.clear();
    for (const [item, name] of items.entries()) {
      const fault = faultOfList(page, item, due.get(name));
      if (fault) return `The list for ${quoted(name)} ${fault}.`;
    }
    const seated = [...page.waiting.setOf.keys()].find((agent) => outcome[agent] < items.length);
    return seated !== undefined && `${quoted(agents[seated])} has a seat, and yet waits for any seat.`;
  },

  card(page, agent) {
    const positions = positionsOf(page, agent), chosen = preferredBy(page, agent);
    const names = new Set([...chosen.filter((name) => positions.has(name)), ...positions.keys()]);
    if (!names.size) return [paragraph("You are on no waiting list.")];
    const rows = [...names].map((name) => [
      [isolated(name), !chosen.includes(name) && element("small", {}, " not on your list")], positions.get(name),
    ]);
    return [table("Waiting lists, as of the draw", ["Waiting for", "Your position"], rows)];
  },
});
