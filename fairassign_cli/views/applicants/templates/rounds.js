// Several seats each. Such a receipt holds an ordinary one for each round. Here it passes for its
// first round under the seed and the fingerprints of the whole, with all of them in `rounds`.

const SERIES_FORMAT = "fairassign-rounds/1";
const SERIES_KEYS = [
  "format", "algorithm", "priority", "estimate", "protected", "seed", "procedure", "slots", "picks",
  "closed", "fingerprints", "shortfalls", "assignment", "rounds",
];
const LATER_ODDS = "The chances in later rounds were worked out after the seed was known, from what the earlier rounds "
  + "gave. Only “fairassign verify” with the organiser's own file confirms them.";

function readSeries(data) {
  if (data.get("procedure") !== "rounds/1") {
    throw new Unreadable(`Its procedure ${quoted(String(data.get("procedure")))} is unknown. It may take a later copy of this page.`);
  }
  withKeys(data, "the receipt", SERIES_KEYS);
  const rounds = asList(data.get("rounds"), "rounds").map((one) => receiptFrom(asMap(one, "rounds"))), [first] = rounds;
  const hasSlots = data.has("slots");
  expect(hasSlots !== data.has("picks"), "the receipt", "either slots or picks");
  const names = hasSlots ? asTexts(data.get("slots"), "slots") : rounds.map((_, at) => String(at + 1));
  expect(first && rounds.length === (hasSlots ? new Set(names).size : data.get("picks")) && names.length === rounds.length,
    "rounds", "one for each slot or pick");
  const roster = ({ agents, items }) => JSON.stringify([agents, items]);
  expect(rounds.every((one) => one.order && !one.terms.length && roster(one) === roster(first)),
    "rounds", "draws from odds, all for the same people and choices");
  const stated = withKeys(data.get("fingerprints"), "fingerprints", ["instance", "odds", "draw"]);
  for (const key of ["instance", "odds", "draw"]) asText(stated.get(key), `fingerprints, ${key}`);
  const closed = withKeys(data.get("closed") ?? new Map(), "closed", names);
  return {
    ...first, stated, rounds, names, hasSlots,
    seed: asText(data.get("seed"), "seed"),
    named: data.get("algorithm"),
    labels: names.map((name) => (hasSlots ? isolated(name) : `Round ${name}`)),
    closedIn: names.map((name) => asTexts(closed.get(name) ?? [], "closed")),
    timetable: asMap(data.get("assignment"), "assignment"),
  };
}

/** `found` has each round's fingerprints, as they were computed here. */
function seriesFingerprints({ stated, seed, names, hasSlots, closedIn }, found) {
  const digest = (...texts) => texts.reduce((hash, text) => hash.text(text), new Hash()).hex();
  const odds = digest("fairassign-rounds-odds/1", stated.get("instance"), found[0], hasSlots ? "slots" : "picks",
    ...names.flatMap((name, at) => [name, String(closedIn[at].length), ...closedIn[at]]));
  return { odds, drawWith: (draws) => digest(SERIES_FORMAT, odds, seed, ...draws) };
}

/** What is wrong in how the rounds belong together, if anything. */
function looseJoint({ rounds, labels, seed, version, named, procedure }) {
  if (standardSeed(seed, version) !== seed) return "The seed is not in its standard form.";
  const foreign = rounds.findIndex((one, at) => one.seed !== `${seed} #${at + 1}`);
  if (foreign >= 0) return `${labels[foreign]}: its seed does not come from the seed of the draw.`;
  return rounds.some((one) => !named || one.algorithm !== named || one.procedure !== procedure)
    && "The rounds do not all name the same method.";
}

function wrongTimetable({ rounds, names, agents, items, timetable }) {
  const wrong = agents.find((name, agent) => {
    const hers = timetable.get(name);
    return hers?.size !== names.length
      || rounds.some(({ outcome }, at) => hers.get(names[at]) !== (items[outcome[agent]] ?? null));
  });
  if (wrong !== undefined) return `The timetable of ${quoted(wrong)} is not what the rounds drew.`;
  if (timetable.size !== agents.length) return "There is a timetable for someone who was not in the draw.";
  const twice = agents.find((_, agent) => {
    const hers = rounds.map(({ outcome }) => outcome[agent]).filter((item) => item < items.length);
    return new Set(hers).size < hers.length;
  });
  return twice !== undefined && `${quoted(twice)} gets the same choice twice.`;
}

/** Like `checkReceipt`. A check passes only if it does in every round. */
function* checkSeries(series, report) {
  const { rounds, labels, stated } = series, made = new Map(), found = [];
  for (const [at, round] of rounds.entries()) {
    const steps = checkReceipt(round, (name, check) => made.set(name, [...made.get(name) ?? [], check]));
    let step;
    while (!(step = steps.next()).done) yield (at + step.value) / rounds.length;
    found.push(step.value);
  }
  const { odds, drawWith } = seriesFingerprints(series, found);
  const isEdited = odds !== stated.get("odds") || drawWith(rounds.map((one) => one.stated.get("draw"))) !== stated.get("draw");
  const faults = {
    fingerprints: isEdited && "The seed, the slots or a round does not match the fingerprints of the whole draw.",
    procedure: looseJoint(series),
    result: wrongTimetable(series),
  };
  for (const [name, checks] of made) {
    const at = checks.findIndex(({ status }) => status === "failed");
    const unmade = checks.find(({ status }) => status === "not made");
    report(name, at >= 0 ? failed(`${labels[at]}: ${checks[at].why}`) : faults[name] ? failed(faults[name])
      : unmade ?? passed(`${checks[0].why}${rounds.length > 1 ? ` That holds in all ${rounds.length} rounds.` : ""}`));
  }
  return odds;
}

function readSeriesChanges(data, { agents, items, rounds }) {
  const where = "changes";
  withKeys(data, where, ["count", "date", "joined", "now"]);
  const joined = asTexts(data.get("joined"), where), now = rounds.map(() => new Map());
  for (const row of asList(data.get("now"), where)) {
    const [round, agent, item, how, isException] = asRows(row, 5, where);
    asNumbers([round], rounds.length, where), asNumbers([agent], agents.length + joined.length, where);
    asNumbers([item], items.length + 1, where), expect(HOW_IT_CAME.has(how), where, "a known kind of move");
    now[round].set(agent, { item, how, isException: asFlag(isException, where) });
  }
  return { count: asNumbers([data.get("count")], CERTAIN, where)[0], date: asText(data.get("date"), where), joined, now };
}

/** The number of the item that she has in the round as things stand; past the last if none. */
const seatIn = ({ receipt: { rounds, items }, timetable }, at, agent) =>
  timetable?.changes?.now[at].get(agent)?.item ?? rounds[at].outcome[agent] ?? items.length;

SECTIONS.set("timetable", {
  read(data, { receipt }) {
    const where = "timetable", { rounds, agents, items } = receipt;
    expect(rounds, where, "a receipt with rounds");
    withKeys(data, where, ["away", "choices", "waiting", "changes"]);
    const changes = data.has("changes") ? readSeriesChanges(data.get("changes"), receipt) : null;
    const everyone = agents.length + (changes?.joined.length ?? 0);
    return {
      changes,
      away: asRows(data.get("away"), rounds.length, where).map((some) => new Set(asNumbers(some, everyone, where))),
      choices: asRows(data.get("choices"), rounds.length, where).map((one) => SECTIONS.get("choices").read(one, { receipt })),
      // Each is a page as `positionsOf` takes it.
      lists: asRows(data.get("waiting"), receipt.hasSlots ? rounds.length : 1, where).map((one) => ({
        waiting: readLists(withKeys(one, where, ["places", "closed", "lists"]).get("lists"), everyone, items.length, where),
        receipt: {
          items,
          turn: asNumbers(asRows(one.get("places"), everyone, where), CERTAIN, where),
          closed: asNumbers(one.get("closed"), items.length, where).map((item) => items[item]),
        },
      })),
    };
  },

  fault(page) {
    const { receipt: { rounds, items }, timetable: { away, lists } } = page, { ids } = directoryOf(page);
    if (new Set(ids).size < ids.length) return "Someone who joined has another person's id.";
    const seated = away.flatMap((some, at) => [...some].filter((agent) => rounds[at].outcome[agent] < items.length));
    if (seated.length) return `${quoted(ids[seated[0]])} drew a seat in a round that they took no part in.`;
    const isWrong = (list, item) => new Set(list).size < list.length
      || list.some((agent) => rounds.some((_, at) => seatIn(page, at, agent) === item));
    const item = lists.map(({ waiting }) => waiting.lists.findIndex(isWrong)).find((one) => one >= 0);
    return item !== undefined && `The list for ${quoted(items[item])} has someone twice, or someone who has a seat there.`;
  },
});

/** One round as an ordinary page, for the parts of a card. */
const roundOf = ({ receipt, timetable }, at) =>
  ({ receipt: { ...receipt.rounds[at], closed: receipt.closedIn[at] }, choices: timetable?.choices[at] });

function seatCell(page, at, agent) {
  const { rounds, items, agents } = page.receipt, has = items[seatIn(page, at, agent)];
  const last = page.timetable?.changes?.now[at].get(agent), drawn = items[rounds[at].outcome[agent]];
  if (has === undefined && page.timetable?.away[at].has(agent)) return element("em", {}, "not taking part");
  const rank = agent < agents.length && choicesOf(roundOf(page, at), agent).find(({ name }) => name === has)?.rank;
  const remarks = [
    rank && `Your ${ordinal(rank)} choice.`,
    has !== undefined && !rank && !last && page.timetable && "Not on your list.",
    last && HOW_IT_CAME.get(last.how),
    last?.isException && "It made an exception to the rules.",
    last && drawn !== undefined && drawn !== has && `The draw gave you ${isolated(drawn)}.`,
  ].filter(Boolean).join(" ");
  return [
    has === undefined ? element("em", {}, "no seat") : element("strong", {}, isolated(has)),
    remarks && element("small", {}, remarks),
  ];
}

function seriesWaiting({ receipt: { labels, hasSlots }, timetable: { lists, changes } }, agent) {
  const rows = lists.flatMap((one, at) => [...positionsOf(one, agent)].map(([name, position]) =>
    [[hasSlots && element("small", {}, `${labels[at]} `), isolated(name)], position]));
  if (!rows.length) return paragraph("You are on no waiting list.");
  return table(`Waiting lists${changes ? " now" : ", as of the draw"}`, ["Waiting for", "Your position"], rows);
}

/** Her timetable, where she waits, and her chances in each round. */
function seriesCard(page, agent) {
  const { receipt: { labels, hasSlots, agents }, timetable } = page, changes = timetable?.changes;
  const seats = labels.map((label, at) => [label, seatCell(page, at, agent)]);
  const chances = labels.map((label, at) => agent < agents.length && !timetable?.away[at].has(agent)
    && element("details", {}, element("summary", {}, `Your chances in ${label}`), ...oddsOf(roundOf(page, at), agent, "as this round began"),
      at > 0 && paragraph("These follow from what the earlier rounds gave. You never get a choice twice, or two that clash.", "note")));
  return [
    table(`Your ${hasSlots ? "timetable" : "seats"}${changes ? " now" : ""}`, [hasSlots ? "When" : "Round", "Your seat"], seats, "timetable"),
    timetable && seriesWaiting(page, agent),
    ...chances,
    changes && paragraph(`This is how things stand after ${counted(changes.count, "change")}`
      + `${changes.date ? `, the last dated ${isolated(changes.date)}` : ""}. `
      + "Your browser repeats the draw, but the changes are the organiser's word.", "note"),
  ];
}
