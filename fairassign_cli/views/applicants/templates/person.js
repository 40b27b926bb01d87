// Finds a person, and shows her result, her odds and her places on waiting lists.

const MOST_SUGGESTED = 8;

const byId = (id) => document.getElementById(id);

/** Children that are strings become text, so no name is ever read as markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const paragraph = (text, className = "") => element("p", { className }, text);

function table(caption, columns, rows) {
  const head = element("tr", {}, ...columns.map((name) => element("th", { scope: "col" }, name)));
  const body = element("tbody", {});
  for (const [name, cell] of rows) {
    body.append(element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, cell)));
  }
  return element("table", {}, element("caption", {}, caption), element("thead", {}, head), body);
}

const folded = (text) => text.normalize("NFKD").replace(/[\p{M}\p{C}\s]/gu, "").toLowerCase();

/** The one who is surely meant, if any, and the others whose ids hold the text. */
function search(receipt, text) {
  const wanted = folded(text), { agents } = receipt, same = [], near = [];
  receipt.foldedIds ??= agents.map(folded);
  receipt.foldedIds.forEach((id, agent) => {
    if (id === wanted) same.push(agent);
    else if (wanted && id.includes(wanted)) near.push(agent);
  });
  const meant = same.find((agent) => agents[agent] === text) ?? (same.length === 1 ? same[0] : undefined);
  return { meant, others: [...same, ...near].filter((agent) => agent !== meant) };
}

function oddsOf(receipt, agent) {
  const { agents, items, estimate, outcome, unplaced } = receipt;
  const own = [...receipt.rows.get(agents[agent]).keys()].map((name) => receipt.itemOf(name));
  if (outcome[agent] < items.length && !own.includes(outcome[agent])) own.push(outcome[agent]);
  if (unplaced[agent] > 0 || outcome[agent] === items.length) own.push(items.length);
  const rows = own.map((item) => [
    item < items.length ? isolated(items[item]) : element("em", {}, "No place"),
    chance(ticketsOf(receipt, agent, item), estimate),
  ]);
  return [
    table(estimate ? "Estimated odds before the draw" : "Odds before the draw", ["Place", "Chance"], rows),
    estimate && paragraph(`These are estimates from ${counted(estimate.samples, "trial draw")}. `
      + (receipt.method === "ranking" ? "What no trial gave may still have been possible."
        : "The draw was made from the estimates."), "note"),
  ];
}

function personCard(receipt, waiting, agent) {
  const item = receipt.outcome[agent];
  return element("article", { className: "card" },
    element("h3", { tabIndex: -1 }, isolated(receipt.agents[agent])),
    paragraph("This draw does not pass the check, so do not rely on what follows.", "if-failed"),
    element("p", { className: "result" }, "Result: ",
      item < receipt.items.length ? element("strong", {}, isolated(receipt.items[item])) : element("em", {}, "no place")),
    ...oddsOf(receipt, agent),
    ...waitingOf(receipt, waiting, agent));
}

function showPerson(receipt, waiting, text) {
  const { meant, others } = text.trim() ? search(receipt, text) : { others: [] };
  const show = (agent) => byId("person").replaceChildren(...agent === undefined ? [] : [personCard(receipt, waiting, agent)]);
  const choice = (agent) => element("li", {}, element("button", {
    type: "button",
    onclick() {
      show(agent);
      byId("found").textContent = `Showing ${quoted(receipt.agents[agent])}.`;
      byId("person").querySelector("h3").focus();
    },
  }, isolated(receipt.agents[agent])));
  show(meant);
  byId("others").replaceChildren(...others.slice(0, MOST_SUGGESTED).map(choice));
  const found = meant === undefined ? "" : `Found ${quoted(receipt.agents[meant])}. `;
  const similar = others.length && `${counted(others.length, "id is", "ids are")} similar${
    others.length > MOST_SUGGESTED ? `; here are the first ${MOST_SUGGESTED}` : ""}:`;
  const nobody = !found && text.trim() && `Nobody in this draw has the id ${quoted(text)}.`;
  byId("found").textContent = (found + (similar || nobody || "")).trim();
}
