// Opens a receipt, runs the checks in view, and answers the visitor.

const MOST_BYTES = 500e6; // about the longest text that a browser holds
const MILLISECONDS_BETWEEN_PAINTS = 100;
// Each status of a check has a word, and with each state of the page a tone of base.css.
const STATUS = { passed: "Passed", failed: "Failed", differs: "Differs", partly: "In part", "not made": "Not checked" };
const TONES = {
  passed: "pass", failed: "fail", differs: "warning", partly: "info",
  pass: "pass", fail: "fail", unreadable: "fail", unknown: "warning", open: "info",
};

let current = null; // the file that is open; work on an earlier one stops when it is replaced

const pause = () => new Promise((resume) => setTimeout(resume));

function showVerdict(state, headline, ...advice) {
  document.body.dataset.state = state;
  byId("verdict").className = `banner ${TONES[state] ?? "quiet"}`;
  // A screen reader reads the banner out whenever it is written.
  if (byId("verdict").textContent.replace(/\s/g, "") === [headline, ...advice].join("").replace(/\s/g, "")) return;
  byId("headline").textContent = headline;
  byId("advice").replaceChildren(...advice.filter(Boolean).map((line) => paragraph(`${line} `)));
}

function showCheck(row, { status, why }) {
  row.dataset.status = status;
  Object.assign(row.firstElementChild, { className: `badge ${TONES[status] ?? "quiet"}`, textContent: STATUS[status] ?? "Waiting" });
  row.querySelector(".why").textContent = why ?? "";
}

function report(name, check) {
  current.checks.set(name, check);
  showCheck(document.querySelector(`[data-check="${name}"]`), check);
}

function compare() {
  if (!current?.isChecked) return;
  const { page, fingerprint } = current;
  report("published seed", checkPublishedSeed(page.receipt, byId("seed").value));
  report("published fingerprint", checkPublishedFingerprint(fingerprint, byId("fingerprint").value, page.fingerprint));
  report("published page", checkPublishedFingerprint(page.fingerprint, byId("page-fingerprint").value, fingerprint));
  showVerdict(...verdictOf(page, current.checks));
  byId("compared").className = byId("verdict").className;
  byId("compared").replaceChildren(paragraph(byId("headline").textContent, "headline"));
}

function notesOn({ algorithm, priority, estimate, version, method, rounds }) {
  return [
    rounds?.length > 1 && LATER_ODDS,
    algorithm === null && "The receipt names no algorithm, so nothing shows that its odds are fair.",
    priority && `The priority was sampled from ${version > 2 ? "scores or weights" : "scores"} ${counted(priority.samples, "time")}; another sample gives other odds.`,
    (priority?.seed > 0 || estimate?.seed > 0) && "The sample's seed is not the default, 0. Whoever chose it could have tried several, so ask when and why it was fixed.",
    version === 1 && method === "rounding" && "This earlier procedure gives everyone their odds, but names decide who can win together.",
  ].filter(Boolean);
}

function showFacts({ receipt, title: name, fingerprint }) {
  const title = ALGORITHMS.get(receipt.algorithm)?.[0];
  byId("size").textContent = counted(
    (receipt.teams ?? []).reduce((sum, { members }) => sum + members.length - 1, receipt.agents.length), "person", "people");
  byId("algorithm").textContent = title ?? (receipt.algorithm === null ? "None named" : quoted(receipt.algorithm));
  byId("own-seed").textContent = isolated(receipt.seed);
  byId("own-fingerprint").textContent = "";
  byId("own-page-fingerprint").textContent = fingerprint ?? "This file has none.";
  byId("name").textContent = isolated(name ?? "Not given");
  byId("compared").className = byId("compared").textContent = "";
  byId("notes").replaceChildren(...notesOn(receipt).map((note) => paragraph(note, "note")));
  for (const row of document.querySelectorAll("[data-check]")) showCheck(row, { status: "waiting" });
}

function find() {
  if (current?.page) showPerson(current.page, byId("id").value);
}

async function check(name, read) {
  const mine = (current = { checks: new Map() });
  byId("draw").hidden = true;
  byId("progress").removeAttribute("value");
  showVerdict("working", "Checking the draw…");
  try {
    await pause();
    const texts = await read();
    if (current !== mine) return;
    const page = readPage(texts);
    Object.assign(mine, { texts, page });
    showFacts(page);
    find();
    byId("draw").hidden = false;
    const steps = (page.receipt.rounds ? checkSeries : checkReceipt)(page.receipt, report);
    let step, painted = -Infinity;
    while (!(step = steps.next()).done) {
      if (performance.now() - painted < MILLISECONDS_BETWEEN_PAINTS) continue;
      byId("progress").value = step.value;
      await pause();
      if (current !== mine) return;
      painted = performance.now();
    }
    report("sections", checkSections(page));
    Object.assign(mine, { fingerprint: step.value, isChecked: true });
    byId("own-fingerprint").textContent = step.value ?? "It could not be computed.";
    compare();
  } catch (error) {
    if (current !== mine) return;
    byId("draw").hidden = true;
    const why = error instanceof Unreadable ? error.message
      : `The browser gave up (${error.message}). The command “fairassign verify FILE” makes the same checks.`;
    showVerdict("unreadable", `${name} cannot be checked`, why);
  }
}

function openFiles(files) {
  if (!files.length) return;
  const [file] = files, count = files.length;
  byId("opened").textContent = count === 1 ? `Opened ${quoted(file.name)}.` : "";
  check(count === 1 ? quoted(file.name) : "Several files at once", async () => {
    if (count > 1) throw new Unreadable("Choose the receipt alone.");
    if (file.size > MOST_BYTES) throw new Unreadable("It is too large for a browser. Use the command “fairassign verify FILE”.");
    return textsOf(decoded(new Uint8Array(await file.arrayBuffer())));
  });
}

function saveReceipt() {
  const href = URL.createObjectURL(new Blob([current.texts.receipt.trimStart()], { type: "application/json" }));
  element("a", { href, download: "receipt.json" }).click();
}

function onSubmit(id, act) {
  byId(id).addEventListener("submit", (event) => (event.preventDefault(), act()));
}

byId("without-script").remove();
onSubmit("finding", find);
byId("id").addEventListener("input", clearPerson);
onSubmit("comparing", compare);
byId("comparing").addEventListener("change", compare);

if (byId("receipt")) {
  byId("save").addEventListener("click", saveReceipt);
  check("The receipt in this page", () => ({
    receipt: byId("receipt").textContent,
    page: byId("page")?.textContent,
  }));
} else {
  byId("file").addEventListener("change", ({ target }) => {
    openFiles([...target.files]);
    target.value = ""; // so that the same file can be chosen again
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length) event.preventDefault();
    openFiles([...event.dataTransfer.files]);
  });
}
