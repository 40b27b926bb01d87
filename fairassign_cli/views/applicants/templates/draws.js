// The seed and the draws, as docs/reference/draw-procedure.md specifies them.

const DIGITS = 40, CERTAIN = 2 ** DIGITS;

const DROPPED = new RegExp(
  "[\\0-\\x08\\x0e-\\x1f\\x7f-\\x84\\x86-\\x9f\\xad\\u034f\\u061c\\u115f\\u1160\\u17b4\\u17b5"
  + "\\u180b-\\u180f\\u200b-\\u200f\\u202a-\\u202e\\u2060-\\u206f\\u3164\\ufe00-\\ufe0f\\ufeff\\uffa0"
  + "\\ufff0-\\ufffb\\u{1bca0}-\\u{1bca3}\\u{1d173}-\\u{1d17a}\\u{e0000}-\\u{e0fff}]", "gu");
const SPACES = /[\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u2800\u3000]+/g;

function standardSeed(text, version) {
  if (version === 1) return text.normalize("NFC");
  const tidy = text.replace(DROPPED, "").replace(SPACES, " ").replace(/^ | $/g, "");
  return tidy.replace(RUNS_OF_UNICODE_3_2, (run) => run.normalize("NFC"));
}

const numbersBelow = (count) => new Int32Array(count).map((_, number) => number);

/** The numbers below `count`, sorted by tier, then by their lots from the stream, then by number. */
function byLot(stream, count, tier = new Int32Array(count)) {
  const lots = new Uint32Array(2 * count).map(() => stream.word());
  return numbersBelow(count).sort((a, b) =>
    tier[a] - tier[b] || lots[2 * a] - lots[2 * b] || lots[2 * a + 1] - lots[2 * b + 1] || a - b);
}

/** The node that each item, nothing, and each pool passes its flow to. They count from the first item. */
function parentsOf(itemCount, pools) {
  const root = itemCount + 1 + pools.length, parent = new Int32Array(root).fill(root);
  const outermost = numbersBelow(itemCount), innerFirst = [...numbersBelow(itemCount + 1)];
  const sizeOf = (node) => (node < itemCount ? 1 : pools[node - itemCount - 1].items.length);
  const bySize = [...pools.keys()].sort((a, b) => pools[a].items.length - pools[b].items.length || a - b);
  for (const number of bySize) {
    const node = itemCount + 1 + number, { items } = pools[number];
    const children = [...new Set(items.map((item) => outermost[item]))];
    if (children.reduce((sum, child) => sum + sizeOf(child), 0) !== items.length) return null;
    for (const child of children) parent[child] = node;
    for (const item of items) outermost[item] = node;
    innerFirst.push(node);
  }
  return { parent, innerFirst };
}

/** The arcs of the cells, with those of nothing, by agent and item; and what enters each later node. */
function cellArcs({ agents, items, cells, unplaced }, laterNodes) {
  const arcs = { tail: [], head: [], value: [] }, entering = new Float64Array(laterNodes);
  const add = (agent, item, tickets) => {
    addArc(arcs, agent, agents.length + item, tickets);
    entering[item] = (entering[item] + tickets) % CERTAIN;
  };
  for (let agent = 0, cell = 0; agent < agents.length; agent++) {
    for (; cells.agent[cell] === agent; cell++) add(agent, cells.item[cell], cells.tickets[cell]);
    add(agent, items.length, unplaced[agent]);
  }
  return { arcs, entering };
}

function addArc(arcs, tail, head, value) {
  if (value) arcs.tail.push(tail), arcs.head.push(head), arcs.value.push(value);
}

/**
 * Clears every digit of the listed arcs, and gives each agent's item. It yields after each digit.
 * The values are halved each time, so the digit to clear is always the lowest. Arc k of those that
 * have it set has two ends, 2k at its tail and 2k + 1 at its head, and `partner` pairs the ends.
 */
function* rounded(seed, arcs, listed, agentCount, nodeCount) {
  const tail = listed.map((arc) => arcs.tail[arc]), head = listed.map((arc) => arcs.head[arc]);
  const value = new Float64Array(listed.length).map((_, at) => arcs.value[listed[at]]);
  const work = {
    odd: new Int32Array(value.length),
    partner: new Int32Array(2 * value.length),
    unpaired: new Int32Array(nodeCount).fill(-1),
  };
  for (let digit = 0; digit < DIGITS; digit++) {
    clearLowestDigit(tail, head, value, new Stream(seed, `digit ${digit}`), work);
    yield (digit + 1) / DIGITS;
  }
  const outcome = new Int32Array(agentCount);
  value.forEach((left, arc) => {
    if (left && tail[arc] < agentCount) outcome[tail[arc]] = head[arc] - agentCount;
  });
  return outcome;
}

function clearLowestDigit(tail, head, value, stream, { odd, partner, unpaired }) {
  const pair = (node, end) => {
    const other = unpaired[node];
    unpaired[node] = other < 0 ? end : -1;
    if (other >= 0) partner[end] = other, partner[other] = end;
  };
  let count = 0;
  for (let arc = 0; arc < value.length; arc++) {
    if (!(value[arc] & 1)) continue;
    pair(tail[arc], 2 * count);
    pair(head[arc], 2 * count + 1);
    odd[count++] = arc;
  }
  for (let first = 0; first < count; first++) {
    if (!(value[odd[first]] & 1)) continue; // it has been walked
    const gain = stream.coin() ? 1 : -1;
    let from = 2 * first;
    do {
      value[odd[from >> 1]] += from & 1 ? -gain : gain;
      from = partner[from ^ 1];
    } while (from !== 2 * first);
  }
  for (let arc = 0; arc < value.length; arc++) value[arc] /= 2;
}

function* rounding2(receipt) {
  const { seed, agents, nesting: { parent, innerFirst } } = receipt, first = agents.length;
  const { arcs, entering } = cellArcs(receipt, parent.length + 1);
  for (const node of innerFirst) {
    addArc(arcs, first + node, first + parent[node], entering[node]);
    entering[parent[node]] = (entering[parent[node]] + entering[node]) % CERTAIN;
  }
  const place = new Int32Array(first + entering.length), { tail, head } = arcs;
  byLot(new Stream(seed, "nodes"), place.length).forEach((node, at) => (place[node] = at));
  const listed = numbersBelow(tail.length).sort((a, b) =>
    place[tail[a]] - place[tail[b]] || place[head[a]] - place[head[b]]);
  return yield* rounded(seed, arcs, listed, first, place.length);
}

/** The table is a flow from rows to columns, whose last row is one more node. */
function* rounding1(receipt) {
  const first = receipt.agents.length, { arcs, entering } = cellArcs(receipt, receipt.items.length + 1);
  const lastRow = first + entering.length;
  entering.forEach((sum, column) => addArc(arcs, lastRow, first + column, (CERTAIN - sum) % CERTAIN));
  return yield* rounded(receipt.seed, arcs, numbersBelow(arcs.tail.length), first, lastRow + 1);
}

/** Each term with its assignment, which is one array that changes from term to term. */
function* outcomesOfTerms({ agents, items, terms }) {
  const outcome = new Int32Array(agents.length).fill(items.length);
  for (const term of terms) {
    for (const [agent, item] of term.changes) outcome[agent] = item;
    yield outcome;
  }
}

function drawnTerm(receipt, fingerprint) {
  const stream = new Stream(receipt.seed, receipt.version === 1 ? "term" : `term ${fingerprint}`);
  let before = stream.choose(receipt.terms.map((term) => term.tickets));
  for (const outcome of outcomesOfTerms(receipt)) if (!before--) return outcome;
}

const drawnOrder = ({ seed, agents, layers }) => byLot(new Stream(seed, "order"), agents.length, layers);
