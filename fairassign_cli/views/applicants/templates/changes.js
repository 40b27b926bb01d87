// The section "changes": how things stand after the draw. The page cannot repeat the changes, since
// they rest on the organiser's own file. Latecomers are numbered after the receipt's agents.

const HOW_IT_CAME = new Map([
  ["moved", "A seat came free, and you were next on its waiting list."],
  ["moved by the office", "The office moved you."],
  ["declined", "You declined your seat."],
  ["item closed", "Your seat was in something that has closed."],
  ["joined", "You have not had a seat yet."],
  ["left", "You have left."],
]);

/** What she has now and how she came to it, and then what the draw gave her. */
function standingOf(page, agent) {
  const { receipt: { items, outcome }, changes } = page, last = changes.now.get(agent);
  const isLate = agent >= outcome.length, drawn = items[outcome[agent]], has = last ? items[last.item] : drawn;
  const seat = (name) => (name === undefined ? element("em", {}, "no seat") : element("strong", {}, isolated(name)));
  const rank = !isLate && choicesOf(page, agent).find(({ name }) => name === has)?.rank;
  return [
    ...changes.gone.filter((one) => one.agent === agent).map(({ member }) =>
      paragraph(`${isolated(member)} has left the team and has no seat. What follows is for the others.`, "banner info")),
    element("p", { className: "result" }, "Now: ", seat(has)),
    paragraph([
      rank && `This is your ${ordinal(rank)} choice.`,
      last ? HOW_IT_CAME.get(last.how) : "Your result has not changed since the draw.",
      last?.isException && "It made an exception to the rules.",
    ].filter(Boolean).join(" ")),
    isLate ? paragraph("You joined after the draw.") : last && element("p", {}, "The draw gave you: ", seat(drawn)),
    ...waitingNow(page, agent),
    paragraph(`This is how things stand after ${counted(changes.count, "change")}`
      + `${changes.date ? `, the last dated ${isolated(changes.date)}` : ""}. `
      + "Your browser repeats the draw, but the changes are the organiser's word.", "note"),
  ];
}

function waitingNow({ receipt: { items }, changes: { waiting, turn, closed } }, agent) {
  const rows = [...positionsOf({ receipt: { items, turn, closed }, waiting }, agent)];
  if (!rows.length) return [paragraph("You are on no waiting list.")];
  return [table("Waiting lists now", ["Waiting for", "Your position"], rows.map(([name, at]) => [isolated(name), at]))];
}

SECTIONS.set("changes", {
  read(data, { receipt }) {
    const where = "changes", { agents, items } = receipt;
    expect(receipt.order, where, "a receipt with an order");
    withKeys(data, where, ["count", "date", "joined", "closed", "now", "waiting", "teams", "gone"]);
    const joined = asTexts(data.get("joined"), where), everyone = agents.length + joined.length;
    const now = new Map(asList(data.get("now"), where).map((row) => {
      const [agent, item, how, isException] = asRows(row, 4, where);
      asNumbers([agent], everyone, where), asNumbers([item], items.length + 1, where);
      expect(HOW_IT_CAME.has(how), where, "a known kind of move");
      return [agent, { item, how, isException: asFlag(isException, where) }];
    }));
    return {
      count: asNumbers([data.get("count")], CERTAIN, where)[0],
      date: asText(data.get("date"), where),
      closed: asNumbers(data.get("closed"), items.length, where).map((item) => items[item]),
      turn: [...receipt.turn, ...joined.map((_, at) => agents.length + at)],
      waiting: readLists(data.get("waiting"), everyone, items.length, where),
      teams: asList(data.get("teams") ?? [], where).map((row) => ({
        agent: asNumbers([asRows(row, 2, where)[0]], everyone, where)[0], members: asTexts(row[1], where),
      })),
      gone: asList(data.get("gone") ?? [], where).map((row) => ({
        agent: asNumbers([asRows(row, 2, where)[0]], everyone, where)[0], member: asText(row[1], where),
      })),
      joined, now,
    };
  },

  fault({ receipt: { agents, items, outcome }, changes: { joined, now, closed, waiting } }) {
    const ids = [...agents, ...joined], has = (agent) => now.get(agent)?.item ?? outcome[agent];
    if (new Set(ids).size < ids.length) return "Someone who joined has another person's id.";
    const shut = ids.findIndex((_, agent) => closed.includes(items[has(agent)]));
    if (shut >= 0) return `${quoted(ids[shut])} has a seat in something that is closed.`;
    const item = waiting.lists.findIndex((list, at) => list.some((agent) => has(agent) === at || now.get(agent)?.how === "left"));
    return item >= 0 && `The list for ${quoted(items[item])} has someone who has a seat there, or has left.`;
  },
});
