// The section "choices": the public part of everyone's list.

/** Her choices as [{ name, rank }], best first. A bare receipt has none. */
function choicesOf({ choices }, agent) {
  return choices?.items[agent].map((item, at) => ({ name: choices.names[item], rank: choices.ranks[agent][at] })) ?? [];
}

/** The names of the choices that she prefers to her result. */
function preferredBy(page, agent) {
  const hers = choicesOf(page, agent), got = page.receipt.items[page.receipt.outcome[agent]];
  const reached = hers.find(({ name }) => name === got)?.rank ?? Infinity;
  return hers.filter(({ rank }) => rank < reached).map(({ name }) => name);
}

SECTIONS.set("choices", {
  read(data, { receipt }) {
    const where = "choices", count = receipt.agents.length;
    const names = asTexts(withKeys(data, where, ["names", "trimmed", "items", "ranks"]).get("names"), where);
    const items = asRows(data.get("items"), count, where).map((hers) => asNumbers(hers, names.length, where));
    const ranks = asRows(data.get("ranks"), count, where).map((hers, agent) =>
      asRows(hers, items[agent].length, where).map((rank) => asCount(rank, where)));
    return { names, items, ranks, isTrimmed: asFlag(data.get("trimmed"), where) };
  },

  card: ({ choices }) => [
    paragraph("Choices below your result stay private if you had no chance of them."
      + (choices.isTrimmed ? " Choices that the rules did not open to you are not counted." : ""), "note"),
  ],
});
