// The checks of a receipt. Each is passed, failed or not made, and says why.

const EDITED = {
  odds: "The odds do not match their fingerprint.",
  lottery: "The lottery does not match its fingerprint.",
  draw: "The seed, the algorithm, the result or the order does not match the draw's fingerprint.",
};
const TAKES_THE_INSTANCE = "That takes the organiser's own file.";

const passed = (why) => ({ status: "passed", why });
const failed = (why) => ({ status: "failed", why });
/** It is `undecided` if nothing can be confirmed without it. */
const notMade = (why, isUndecided = false) => ({ status: "not made", why, isUndecided });

function checkFingerprints({ version, stated }, found) {
  const edited = Object.keys(EDITED).filter((key) => found[key] !== stated.get(key));
  if (!edited.length) return passed("Computed anew, they are those that the receipt states.");
  // Every fingerprint covers the items' names, so one that matches shows that none is missing.
  if (version === 1 && Object.keys(found).every((key) => edited.includes(key))) {
    return notMade("They do not match. Either the receipt was edited, or there is a choice that nobody "
      + "had odds of, which a receipt of version 1 leaves out. Only the organiser's own file can tell.", true);
  }
  return failed(edited.map((key) => EDITED[key]).join(" "));
}

/** Version 1 rounds each term and each cell down on its own, so its terms add up only nearly. */
function termsAddUp({ version, agents, items, cells, terms }) {
  const [above, below] = version === 1 ? [2 + (terms.length >> 5), 2 + terms.length] : [0, 0];
  const gaps = new Map(), held = new Int32Array(agents.length).fill(items.length);
  const since = new Float64Array(agents.length);
  let total = 0;
  const add = (agent, item, tickets) => {
    const cell = agent * items.length + item;
    if (item < items.length) gaps.set(cell, (gaps.get(cell) ?? 0) + tickets);
  };
  const move = (agent, item) => {
    add(agent, held[agent], total - since[agent]);
    held[agent] = item, since[agent] = total;
  };
  for (const term of terms) {
    for (const [agent, item] of term.changes) move(agent, item);
    total += term.tickets;
  }
  agents.forEach((_, agent) => move(agent, items.length));
  cells.agent.forEach((agent, cell) => add(agent, cells.item[cell], -cells.tickets[cell]));
  return [total - CERTAIN, ...gaps.values()].every((gap) => gap <= above && gap >= -below);
}

function checkProcedure(receipt) {
  const { algorithm, procedure, method, version, orderBy } = receipt;
  if (!ALGORITHMS.has(algorithm)) return failed(`The receipt names the unknown algorithm ${quoted(algorithm)}.`);
  const [, ownMethod, ownOrder] = ALGORITHMS.get(algorithm);
  if (method !== "term" && method !== ownMethod) return failed(`${procedure} is not how these odds are drawn from.`);
  if (version > 1 && orderBy !== ownOrder) return failed(`The order for these odds does not go by ${quoted(orderBy)}.`);
  if (version === 1 && receipt.closed.length) return failed(`${procedure} knows no closed choices.`);
  if (receipt.unplaced.some((tickets) => tickets < 0)) return failed("Someone's odds add up to more than 100%.");
  if (method === "term" && !termsAddUp(receipt.byPart ?? receipt)) return failed("The lottery's assignments do not add up to the odds.");
  return passed(`${procedure} is the one for these odds.`);
}

function ticketsOf({ agents, items, rows, unplaced }, agent, item) {
  return item === items.length ? unplaced[agent] : rows.get(agents[agent]).get(items[item]) ?? 0;
}

function* checkResult(receipt, found) {
  const { agents, items, method, outcome } = receipt;
  if (method === "ranking") {
    return notMade(`People picked in turn, from wishes that the receipt does not hold. ${TAKES_THE_INSTANCE}`, true);
  }
  const placed = method === "term" ? drawnTerm(receipt.byPart ?? receipt, found.lottery)
    : yield* [rounding1, rounding2, rounding3][receipt.version - 1](receipt);
  const drawn = receipt.byPart ? placed.map((id) => receipt.itemOfId[id]) : placed;
  const everyone = numbersBelow(agents.length), moved = everyone.filter((agent) => drawn[agent] !== outcome[agent]);
  const named = (item) => (item < items.length ? quoted(items[item]) : "no seat");
  if (moved.length) {
    const [first] = moved;
    return failed(`It differs for ${counted(moved.length, "person", "people")}. The seed gives `
      + `${quoted(agents[first])} ${named(drawn[first])}, and the receipt ${named(outcome[first])}.`);
  }
  if (receipt.byPart?.outcome.some((id, agent) => id !== placed[agent])) {
    return failed("The seed gives everyone the same choice as the receipt does, but not the same kind of seat in it.");
  }
  const lucky = everyone.find((agent) => !ticketsOf(receipt, agent, outcome[agent]));
  if (lucky !== undefined) return failed(`It gives ${quoted(agents[lucky])} ${named(outcome[lucky])}, at odds of 0.`);
  return passed(`The draw was repeated from the seed, and gave the same to ${
    agents.length === 1 ? "the one person" : `all ${thousands(agents.length)} people`}.`);
}

function checkOrder(receipt) {
  if (!receipt.order) return notMade(`${receipt.procedure} draws none.`);
  if (receipt.orderBy === "ranking") {
    return notMade(`It is drawn from the scores or rankings, which the receipt does not hold. ${TAKES_THE_INSTANCE}`);
  }
  const first = drawnOrder(receipt).findIndex((agent, at) => agent !== receipt.order[at]);
  if (first >= 0) return failed(`From position ${thousands(first + 1)} on, it is not the one that the seed draws.`);
  return passed(receipt.layers
    ? "The seed draws it within each layer of priority. The fingerprint fixes the layers; whether they follow the scores or rankings is not checked."
    : "The seed draws it.");
}

/** Reports each check as it is made, yields how far it is, and gives the fingerprint to compare. */
function* checkReceipt(receipt, report) {
  const found = [fingerprints1, fingerprints2, fingerprints3][receipt.version - 1](receipt);
  const fingerprints = checkFingerprints(receipt, found), procedure = checkProcedure(receipt);
  report("fingerprints", fingerprints);
  report("procedure", procedure);
  yield 0;
  const stopped = procedure.status === "failed" && notMade("The draw cannot be repeated.");
  report("result", stopped || (yield* checkResult(receipt, found)));
  report("order", stopped || checkOrder(receipt));
  return fingerprints.isUndecided ? null : found.lottery ?? found.odds;
}
