// A person's card: her result, her choices with their odds, and what the sections add.

const MOST_SUGGESTED = 8;

function resultOf(page, agent) {
  const got = page.receipt.items[page.receipt.outcome[agent]];
  const rank = choicesOf(page, agent).find(({ name }) => name === got)?.rank;
  const which = rank ? `This is your ${ordinal(rank)} choice.` : "This is not one of the choices that you listed.";
  return [
    element("p", { className: "result" }, "Result: ",
      got === undefined ? element("em", {}, "no seat") : element("strong", {}, isolated(got))),
    got !== undefined && page.choices && paragraph(which),
  ];
}

function oddsOf(page, agent, when = "before the draw") {
  const { agents, items, rows, closed, estimate, method, outcome, unplaced } = page.receipt;
  const own = rows.get(agents[agent]), got = items[outcome[agent]] ?? null;
  const ranks = new Map(choicesOf(page, agent).map(({ name, rank }) => [name, rank]));
  // No fingerprint covers the order in which a receipt writes her odds, so it is not shown.
  const likeliestFirst = [...own.keys()].sort((a, b) => own.get(b) - own.get(a) || byCodePoint(a, b));
  const names = new Set([...ranks.keys(), ...likeliestFirst, got, ...(unplaced[agent] > 0 ? [null] : [])]);
  let shownUpTo = 0;
  /** A lower choice of which she had no chance is private, but it should leave no gap. */
  const privateRowsBefore = (rank = 0) => {
    const [first, last] = [shownUpTo + 1, rank - 1];
    shownUpTo = Math.max(shownUpTo, rank);
    const which = element("small", {}, `${ordinal(first)}${last > first ? ` to ${ordinal(last)}` : ""} `);
    return last < first ? [] : [[[which, element("em", {}, "not named here")], estimate ? chance(0, estimate) : "no chance"]];
  };
  const rowOf = (name) => {
    const tickets = name === null ? unplaced[agent] : own.get(name) ?? 0;
    const label = [
      ranks.has(name) && element("small", {}, `${ordinal(ranks.get(name))} `),
      name === null ? element("em", {}, "No seat") : isolated(name),
    ];
    if (closed.includes(name)) return [label, "closed"];
    return [label, tickets || estimate ? [chance(tickets, estimate), shareBar(tickets / CERTAIN)] : "no chance"];
  };
  const cells = [...names].flatMap((name) => [...privateRowsBefore(ranks.get(name)), rowOf(name)]);
  return [
    table(`Your ${estimate ? "estimated " : ""}chances ${when}`, ["Choice", "Chance"], cells, "odds"),
    estimate && paragraph(`These are estimates from ${counted(estimate.samples, "trial draw")}. `
      + (method === "ranking" ? "What no trial gave may still have been possible."
        : "The draw was made from the estimates."), "note"),
  ];
}

const oneSeatCard = (page, agent) => [
  ...(page.changes ? standingOf(page, agent) : resultOf(page, agent)),
  ...(agent < page.receipt.agents.length ? [ // a latecomer was not in the draw
    ...oddsOf(page, agent),
    ...sectionsOf(page).flatMap(({ card }) => card?.(page, agent) ?? []),
  ] : []),
];

const teamsOf = ({ receipt, changes }) => [...(receipt.teams ?? []), ...(changes?.teams ?? [])];

function teamOf(page, agent) {
  const members = teamsOf(page).find((team) => team.agent === agent)?.members ?? [];
  return members.length > 1 && paragraph(`A team of ${members.map(isolated).join(", ")}. They all get the same choice, or none.`);
}

function personCard(page, agent) {
  return element("article", { className: "card" },
    element("h3", { tabIndex: -1 }, isolated(directoryOf(page).ids[agent])),
    teamOf(page, agent),
    paragraph("This page does not pass the check, so do not rely on what follows.", "if-failed"),
    ...(page.receipt.rounds ? seriesCard : oneSeatCard)(page, agent));
}

function clearPerson() {
  for (const id of ["found", "others", "person"]) byId(id).replaceChildren();
}

/** Every id that can be looked up, and the agent whose card each opens. */
function directoryOf({ receipt, changes, timetable }) {
  const ids = receipt.agents.concat((changes ?? timetable?.changes)?.joined ?? []), agents = [...ids.keys()];
  for (const { agent, members } of teamsOf({ receipt, changes })) {
    for (const member of members) if (member !== ids[agent]) ids.push(member), agents.push(agent);
  }
  return { ids, agentAt: (at) => agents[at] };
}

function showPerson(page, text) {
  clearPerson();
  if (!text.trim()) return;
  const { ids, agentAt } = directoryOf(page), owners = ownersOf(ids, text);
  if (owners.length === 1) {
    byId("found").textContent = `Found ${quoted(ids[owners[0]])}.`;
    byId("person").append(personCard(page, agentAt(owners[0])));
    return;
  }
  const offered = owners.length ? owners : suggestionsFor(ids, text);
  const some = offered.length > MOST_SUGGESTED ? ` (the first ${MOST_SUGGESTED} of ${thousands(offered.length)})` : "";
  byId("found").textContent = owners.length ? `Several ids differ from ${quoted(text)} only in their capitals or spaces. Choose yours${some}:` : [
    `Nobody in this draw has the id ${quoted(text)}.`,
    isNameAmongCodes(ids, text) && "The ids here are numbers or codes, not names. Look for yours in the organiser's message.",
    offered.length && `These are similar${some}, and may be other people's. Choose one only if it is yours:`,
  ].filter(Boolean).join(" ");
  const choose = (id) => {
    showPerson(page, (byId("id").value = id));
    byId("person").querySelector("h3").focus();
  };
  byId("others").append(...offered.slice(0, MOST_SUGGESTED).map((at) => element("li", {},
    element("button", { type: "button", className: "secondary", onclick: () => choose(ids[at]) }, isolated(ids[at])))));
}
