// The waiting lists that the organiser's page states. They follow from people's wishes, which no
// receipt holds, so all that can be checked is that the receipt does not contradict them.

/** A list has those who named its item, with their places. The others on it wait `anywhere`. */
function readWaiting(receipt, text) {
  if (!text) return null;
  const where = "waiting lists", data = withKeys(parseJson(text), where, ["by_tiers", "anywhere", "lists"]);
  const agentsOf = (names) => asList(names, where).map((name) => receipt.agentOf(name, where));
  expect(receipt.order, where, "a receipt with an order");
  expect(typeof data.get("by_tiers") === "boolean", where, "true or false as by_tiers");
  const lists = [...asMap(data.get("lists"), where)].map(([name, list]) => {
    const agents = agentsOf(withKeys(list, where, ["length", "agents", "places"]).get("agents"));
    const places = asList(list.get("places"), where).map((place) => asCount(place, where));
    expect(places.length === agents.length, where, "a place for everyone on a list");
    return { name, item: receipt.itemOf(name, where), length: asCount(list.get("length"), where), agents, places };
  });
  return { lists, byTiers: data.get("by_tiers"), anywhere: new Set(agentsOf(data.get("anywhere"))) };
}

const isAscending = (values) => values.every((value, at) => !at || values[at - 1] < value);

function faultOfList({ agents, outcome, turn, closed }, { byTiers, anywhere }, list) {
  if (closed.includes(list.name)) return "is for a closed place";
  if (new Set(list.agents).size < list.agents.length) return "has someone twice";
  const seated = list.agents.find((agent) => outcome[agent] === list.item);
  if (seated !== undefined) return `has ${quoted(agents[seated])}, who got that place`;
  if (!isAscending([...list.places, list.length + 1]) || list.length > list.agents.length + anywhere.size) {
    return "is not numbered one by one";
  }
  return !byTiers && !isAscending(list.agents.map((agent) => turn[agent])) && "does not follow the drawn order";
}

/** Whoever got nothing prefers every item that she had odds of. */
function missingFromList({ agents, items, cells, outcome }, { lists, anywhere }) {
  const isUnplaced = (agent) => outcome[agent] === items.length;
  const waits = new Map(lists.map((list) => [list.item, new Set(list.agents.filter(isUnplaced))]));
  const cell = cells.agent.findIndex((agent, at) =>
    isUnplaced(agent) && !anywhere.has(agent) && !waits.get(cells.item[at])?.has(agent));
  return cell >= 0 && `The list for ${quoted(items[cells.item[cell]])} lacks ${
    quoted(agents[cells.agent[cell]])}, who had odds of it and got no place.`;
}

function checkWaiting(receipt, waiting) {
  if (!receipt.order) return notMade(`${receipt.procedure} has none.`);
  if (!waiting) return notMade("A receipt holds only their order. The organiser's page of results has the lists.");
  for (const list of waiting.lists) {
    const fault = faultOfList(receipt, waiting, list);
    if (fault) return failed(`The list for ${quoted(list.name)} ${fault}.`);
  }
  const missing = missingFromList(receipt, waiting);
  if (missing) return failed(missing);
  const order = waiting.byTiers
    ? "The organiser says that places have priorities of their own, so the lists' order is not checked."
    : "Each follows the receipt's order.";
  return {
    status: "partly",
    why: `${order} Nobody waits for the place they got, and whoever got none waits for each that they had odds of. `
      + "Who else belongs on a list is the organiser's word.",
  };
}

function waitingOf(receipt, waiting, agent) {
  if (!receipt.order) return [];
  const turn = paragraph(`Number ${thousands(receipt.turn[agent] + 1)} of ${
    thousands(receipt.agents.length)} in the order drawn for waiting lists.`, "note");
  if (!waiting) return [turn];
  const rows = waiting.lists.flatMap(({ name, agents, places, length }) => {
    const at = agents.indexOf(agent);
    return at < 0 ? [] : [[isolated(name), `${thousands(places[at])} of ${thousands(length)}`]];
  });
  const isAnywhere = waiting.anywhere.has(agent);
  return [
    rows.length && table("Waiting lists, as of the draw", ["Place", "Position"], rows),
    isAnywhere && paragraph("Also on the list of every other open place that this person may take."),
    !rows.length && !isAnywhere && paragraph("On no waiting list."),
    turn,
  ];
}
