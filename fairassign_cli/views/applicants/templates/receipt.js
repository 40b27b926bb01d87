// Turns a file into a receipt with agents and items as numbers, or says why it is none.

const PROCEDURE = /^(rounding|term|ranking)\/([123])$/;
const KEYS = [
  "format", "algorithm", "priority", "estimate", "protected", "closed", "seed", "procedure",
  "fingerprints", "assignment", "tickets", "terms", "items", "pools", "order_by", "order", "layers",
];
const ASK_FOR_IT = "Ask for the receipt of the draw as a JSON file.";
const NOT_RECEIPTS = new Map([
  ["fairassign-assignment/1", "the odds that were published before the draw"],
  ["fairassign-lottery/1", "the lottery that was published before the draw"],
  ["fairassign-refill/1", "the moves after the draw"],
  ["fairassign-rounds-odds/1", "the odds that were published before the draw"],
  ["fairassign-rounds-refill/1", "the moves after the draw"],
]);

/** Code points, where JavaScript's own order is by UTF-16. */
function byCodePoint(a, b) {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

function decoded(bytes) {
  const mark = (bytes[0] << 8) | bytes[1];
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Unreadable(`It is not text in ${encoding.toUpperCase()}. ${ASK_FOR_IT}`);
  }
}

/** The text of a data block in a page like this one. Nothing in that page is run. */
function blockOf(page, id) {
  const pieces = page.split(`\x3cscript type="application/json" id="${id}">`);
  if (pieces.length > 2) throw new Unreadable(`This page holds more than one ${id}.`);
  return pieces[1]?.split("\x3c/script>")[0];
}

/** The texts of the receipt, and of the sections if the file is a page. */
function textsOf(file) {
  if (/^\s*\{/.test(file)) return { receipt: file };
  const receipt = blockOf(file, "receipt");
  if (receipt) return { receipt, page: blockOf(file, "page"), hasUnsealedLists: Boolean(blockOf(file, "waiting-lists")) };
  if (/^format: *["']?fairassign-(draw|rounds)\//m.test(file)) {
    throw new Unreadable("It is a receipt in YAML, and this page reads only JSON. "
      + `${ASK_FOR_IT} The command “fairassign verify FILE” checks this one as it is.`);
  }
  throw new Unreadable(`${file.trim() ? "It is not a receipt." : "It is empty."} ${ASK_FOR_IT}`);
}

function expect(isSo, where, what) {
  if (!isSo) throw new Unreadable(`Under ${quoted(where)}, expected ${what}.`);
}
const asMap = (value, where) => (expect(value instanceof Map, where, "a mapping"), value);
const asList = (value, where) => (expect(Array.isArray(value), where, "a list"), value);
const asText = (value, where) => (expect(typeof value === "string", where, "text"), value);
const asTexts = (value, where) => asList(value, where).map((one) => asText(one, where));

function asCount(value, where) {
  expect(Number.isInteger(value) && value >= 1 && value <= CERTAIN, where, `whole numbers from 1 to ${CERTAIN}`);
  return value;
}

function withKeys(value, where, known) {
  for (const key of asMap(value, where).keys()) expect(known.includes(key), where, `no key ${quoted(key)}`);
  return value;
}

function asSample(value, where) {
  if (value == null) return null;
  const seed = withKeys(value, where, ["samples", "seed"]).get("seed");
  expect((typeof seed === "bigint" || Number.isInteger(seed)) && seed >= 0, where, "a whole seed from 0 up");
  return { samples: asCount(value.get("samples"), where), seed };
}

function numbering(names, noun) {
  const numbers = new Map(names.map((name, number) => [name, number]));
  return (name, where) =>
    numbers.get(name) ?? expect(false, where, `a known ${noun}, not ${quoted(String(name))}`);
}

function readHeader(data) {
  const format = data.get("format"), procedure = data.get("procedure");
  if (format !== "fairassign-draw/1") {
    const what = NOT_RECEIPTS.has(format) ? `It holds ${NOT_RECEIPTS.get(format)}, and` : "It";
    throw new Unreadable(`${what} is not a receipt. ${ASK_FOR_IT}`);
  }
  const [, method, digit] = PROCEDURE.exec(asText(procedure, "procedure")) ?? [];
  if (!method) {
    throw new Unreadable(`Its procedure ${quoted(procedure)} is unknown. It may take a later copy of this page.`);
  }
  const version = Number(digit), isLater = version > 1;
  withKeys(data, "the receipt", version > 2 ? [...KEYS, ...KEYS_OF_VERSION_3] : KEYS);
  const due = {
    items: isLater, pools: isLater, order_by: isLater, order: isLater,
    terms: method === "term", layers: data.get("order_by") === "layer",
  };
  for (const [key, isDue] of Object.entries(due)) {
    if (data.has(key) !== isDue) {
      throw new Unreadable(`A receipt of ${procedure} ${isDue ? "needs" : "cannot have"} ${quoted(key)}.`);
    }
  }
  const stated = withKeys(data.get("fingerprints"), "fingerprints", ["instance", "odds", "lottery", "draw"]);
  for (const key of ["instance", "odds", "draw", ...stated.keys()]) asText(stated.get(key), `fingerprints, ${key}`);
  const seed = standardSeed(asText(data.get("seed"), "seed"), version), algorithm = data.get("algorithm") ?? null;
  expect(seed.trim(), "seed", "text that is not blank");
  return {
    procedure, method, version, stated, seed,
    algorithm: algorithm === null ? null : asText(algorithm, "algorithm"),
    priority: asSample(data.get("priority"), "priority"),
    estimate: asSample(data.get("estimate"), "estimate"),
    protected: asTexts(data.get("protected") ?? [], "protected"),
    closed: asTexts(data.get("closed") ?? [], "closed"),
    orderBy: isLater ? asText(data.get("order_by"), "order_by") : null,
  };
}

/** Version 1 lists no items, so they are those that it names anywhere. */
function itemsOf(data, rows, terms) {
  if (data.has("items")) {
    const items = asTexts(data.get("items"), "items");
    expect(new Set(items).size === items.length, "items", "every item once");
    return items;
  }
  const named = new Set();
  for (const row of rows.values()) for (const item of asMap(row, "tickets").keys()) named.add(item);
  for (const changes of [asMap(data.get("assignment"), "assignment"), ...terms.map((term) => term.changes)]) {
    for (const item of changes.values()) if (item !== null) named.add(asText(item, "assignment"));
  }
  return [...named];
}

function readCells(rows, agents, itemOf) {
  const cells = { agent: [], item: [], tickets: [] }, unplaced = new Float64Array(agents.length).fill(CERTAIN);
  agents.forEach((name, agent) => {
    const own = [];
    asMap(rows.get(name), "tickets").forEach((tickets, item) =>
      own.push([itemOf(item, "tickets"), asCount(tickets, "tickets")]));
    for (const [item, tickets] of own.sort((a, b) => a[0] - b[0])) {
      cells.agent.push(agent), cells.item.push(item), cells.tickets.push(tickets);
      unplaced[agent] -= tickets;
    }
  });
  return { cells, unplaced };
}

function readOrder(data, count, agentOf) {
  if (!data.has("order")) return { order: null };
  const order = Int32Array.from(asList(data.get("order"), "order"), (name) => agentOf(name, "order"));
  expect(order.length === count && new Set(order).size === count, "order", "every agent once");
  const turn = new Int32Array(count);
  order.forEach((agent, at) => (turn[agent] = at));
  if (!data.has("layers")) return { order, turn };
  const sizes = asList(data.get("layers"), "layers").map((size) => asCount(size, "layers"));
  expect(sizes.reduce((a, b) => a + b, 0) === count, "layers", `sizes that add up to ${thousands(count)}`);
  const layers = new Int32Array(count);
  let at = 0;
  sizes.forEach((size, layer) => order.subarray(at, (at += size)).forEach((agent) => (layers[agent] = layer)));
  return { order, turn, layers };
}

function readReceipt(text) {
  const data = asMap(parseJson(text), "the receipt");
  return data.get("format") === SERIES_FORMAT ? readSeries(data) : receiptFrom(data);
}

function receiptFrom(data) {
  const header = readHeader(data);
  const rows = asMap(data.get("tickets"), "tickets");
  expect(rows.size, "tickets", "at least one agent");
  const termKeys = ["tickets", "changes", ...(header.version > 2 ? ["assignment_by_part"] : [])];
  const written = asList(data.get("terms") ?? [], "terms").map((term) => ({
    tickets: asCount(withKeys(term, "terms", termKeys).get("tickets"), "terms"),
    changes: asMap(term.get("changes"), "terms"),
  }));
  expect(written.length || header.method !== "term", "terms", "at least one term");
  const agents = [...rows.keys()].sort(byCodePoint), items = itemsOf(data, rows, written).sort(byCodePoint);
  const agentOf = numbering(agents, "agent"), itemOf = numbering([...items, null], "item");

  /** Makes the changes in `outcome`, and lists by agent those that are real ones. */
  function change(outcome, changes, where) {
    const made = [];
    changes.forEach((itemName, name) => {
      const agent = agentOf(name, where), item = itemOf(itemName, where);
      if (outcome[agent] !== item) made.push([agent, (outcome[agent] = item)]);
    });
    return made.sort((a, b) => a[0] - b[0]);
  }
  const outcome = new Int32Array(agents.length).fill(items.length), running = outcome.slice();
  change(outcome, asMap(data.get("assignment"), "assignment"), "assignment");
  const terms = written.map(({ tickets, changes }) => ({ tickets, changes: change(running, changes, "terms") }));

  const pools = [...asMap(data.get("pools") ?? new Map(), "pools")].map(([name, inside]) => {
    expect(asTexts(inside, "pools").length, "pools", "at least one item in each");
    return { name, items: [...new Set(inside.map((item) => itemOf(item, "pools")))].sort((a, b) => a - b) };
  }).sort((a, b) => byCodePoint(a.name, b.name));
  const nesting = parentsOf(items.length, pools);
  expect(nesting, "pools", "pools that are nested or disjoint");
  const receipt = {
    ...header, agents, items, agentOf, itemOf, rows, outcome, terms, pools, nesting,
    ...readCells(rows, agents, itemOf), ...readOrder(data, agents.length, agentOf),
  };
  return header.version > 2 ? { ...receipt, ...readParts(data, receipt) } : receipt;
}
