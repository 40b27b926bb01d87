// What an organiser's page shows beside the receipt: named sections, all under one fingerprint.
// A `page` here is { receipt, fingerprint, stated } and, under its name, each section as it was read.

/**
 * Each section's script adds its row, of which only `read` is needed:
 *   read(data, page)   what the others get as page[name]; it throws Unreadable
 *   fault(page)        a sentence, if the receipt or another section contradicts it
 *   card(page, agent)  elements for a person's card
 */
const SECTIONS = new Map([["title", { read: (data) => asText(data, "title") }]]);

const sectionsOf = (page) => [...SECTIONS].filter(([name]) => name in page).map(([, section]) => section);

/** A list of whole numbers from 0 to `count` - 1. */
function asNumbers(value, count, where) {
  expect(asList(value, where).every((one) => Number.isInteger(one) && one >= 0 && one < count),
    where, `whole numbers below ${count}`);
  return value;
}

function asRows(value, count, where) {
  expect(asList(value, where).length === count, where, `${count} rows`);
  return value;
}

function asFlag(value, where) {
  expect(typeof value === "boolean", where, "true or false");
  return value;
}

function compactJson(value) {
  if (value instanceof Map) return `{${[...value].map(([key, one]) => `${JSON.stringify(key)}:${compactJson(one)}`)}}`;
  return Array.isArray(value) ? `[${value.map(compactJson)}]` : JSON.stringify(value);
}

function pageFingerprint({ stated, items, outcome }, sections) {
  const ofReceipt = ["instance", "odds", "lottery", "draw"].map((key) => stated.get(key) ?? null);
  const result = Array.from(outcome, (item) => items[item] ?? null);
  return new Hash().bytes(utf8(compactJson(["fairassign-page/1", ofReceipt, result, sections]))).hex();
}

function readPage(texts) {
  const page = { receipt: readReceipt(texts.receipt), hasUnsealedLists: texts.hasUnsealedLists };
  if (texts.page === undefined) return page;
  const data = withKeys(parseJson(texts.page), "page", ["fingerprint", "sections"]);
  const sections = asMap(data.get("sections"), "sections");
  for (const name of sections.keys()) {
    if (!SECTIONS.has(name)) throw new Unreadable(`Its section ${quoted(name)} is unknown. It may take a later copy of this page.`);
  }
  for (const [name, { read }] of SECTIONS) if (sections.has(name)) page[name] = read(sections.get(name), page);
  page.stated = asText(data.get("fingerprint"), "fingerprint");
  page.fingerprint = pageFingerprint(page.receipt, sections);
  return page;
}

function checkSections(page) {
  if (page.hasUnsealedLists) return notMade("This page is an earlier one, whose lists have no fingerprint. They are not shown here.");
  if (!page.fingerprint) return notMade("A receipt has none. They are on the organiser's page of results.");
  for (const { fault } of sectionsOf(page)) {
    const found = fault?.(page);
    if (found) return failed(found);
  }
  if (page.fingerprint !== page.stated) return failed("They do not match the page's fingerprint, so the page was changed after it was made.");
  return {
    status: "partly",
    why: "They agree with the result and with the page's own fingerprint. That they are what people asked for"
      + `${page.waiting?.byTiers ? ", and in the order of each list's own priorities," : ""} is the organiser's word.`,
  };
}
