// The fingerprints that a receipt alone settles. See docs/reference/draw-procedure.md.

function oddsFingerprint2(receipt) {
  const { agents, items, cells, terms } = receipt, hash = new Hash();
  hash.text("fairassign-odds/2").text(receipt.procedure).text(receipt.stated.get("instance"));
  hash.text(receipt.algorithm ?? "");
  for (const sample of [receipt.priority, receipt.estimate]) {
    hash.text(sample ? `${sample.samples} ${sample.seed}` : "");
  }
  hash.texts(receipt.protected).texts(receipt.closed).texts(agents).texts(items);
  hash.list(receipt.pools, (pool) => hash.text(pool.name).wholes(pool.items));
  hash.list(cells.agent, (agent, cell) => hash.whole(agent).whole(cells.item[cell]).whole(cells.tickets[cell]));
  hash.list(terms, (term) =>
    hash.whole(term.tickets).list(term.changes, ([agent, item]) => hash.whole(agent).whole(item)));
  return hash.text(receipt.orderBy).wholes(receipt.layers ?? []).hex();
}

const drawFingerprint2 = ({ seed, outcome, order }, odds) =>
  new Hash().text("fairassign-draw/2").text(odds).text(seed).wholes(outcome).wholes(order).hex();

function fingerprints2(receipt) {
  const odds = oddsFingerprint2(receipt);
  return { odds, ...(receipt.terms.length && { lottery: odds }), draw: drawFingerprint2(receipt, odds) };
}

const asciiJson = (value) => JSON.stringify(value).replace(/[\x7f-\uffff]/g, escaped);

function fingerprints1(receipt) {
  const { agents, cells, terms } = receipt, hash = new Hash(), names = asciiJson([agents, receipt.items]);
  const begin = (label) => hash.text(`fairassign-${label}/1`).text(names);
  const words = (values) => values.forEach((value) => hash.whole(value));
  const part = (values) => (hash.whole(8 * values.length), words(values));
  const origin = [
    asciiJson(receipt.algorithm),
    ...[receipt.priority, receipt.estimate].map((one) => (one ? `[${one.samples},${one.seed}]` : "null")),
    asciiJson(receipt.protected),
  ];
  const withOrigin = (...texts) => hash.text(`[${[...texts.map(asciiJson), ...origin]}]`);
  const found = {};

  begin("odds");
  [cells.agent, cells.item, cells.tickets].forEach(part);
  if (receipt.method === "ranking") withOrigin(receipt.stated.get("instance"));
  found.odds = hash.hex();
  if (terms.length) {
    begin("lottery");
    part(terms.map((term) => term.tickets));
    hash.whole(8 * terms.length * agents.length);
    for (const outcome of outcomesOfTerms(receipt)) words(outcome);
    found.lottery = hash.hex();
  }
  begin("draw");
  found.draw = withOrigin(receipt.seed, receipt.procedure).hex();
  return found;
}
