// Opens a receipt, runs the checks in view, and answers the visitor.

const MOST_BYTES = 500e6; // about the longest text that a browser holds
const MILLISECONDS_BETWEEN_PAINTS = 100;
const STATUS = { passed: "Passed", failed: "Failed", partly: "In part", "not made": "Not checked" };

let current = null; // the file that is open; work on an earlier one stops when it is replaced

const pause = () => new Promise((resume) => setTimeout(resume));

function showVerdict(state, headline, advice = "") {
  document.body.dataset.state = state;
  if (byId("headline").textContent !== headline) byId("headline").textContent = headline;
  if (byId("advice").textContent !== advice) byId("advice").textContent = advice;
}

function showCheck(row, { status, why }) {
  row.dataset.status = status;
  row.querySelector(".status").textContent = STATUS[status] ?? "Waiting";
  row.querySelector(".why").textContent = why ?? "";
}

function report(name, check) {
  current.checks.set(name, check);
  showCheck(document.querySelector(`[data-check="${name}"]`), check);
}

function compare() {
  if (!current?.isChecked) return;
  const seed = checkPublishedSeed(current.receipt, byId("seed").value);
  const fingerprint = checkPublishedFingerprint(current.fingerprint, byId("fingerprint").value);
  report("published seed", seed);
  report("published fingerprint", fingerprint);
  showVerdict(...verdictOf(current.checks, Boolean(current.receipt.order)));
}

function notesOn({ algorithm, priority, estimate, version, method }) {
  return [
    algorithm === null && "The receipt names no algorithm, so nothing shows that its odds are fair.",
    priority && `The priority was sampled from scores ${counted(priority.samples, "time")}; another sample gives other odds.`,
    (priority?.seed > 0 || estimate?.seed > 0) && "The sample's seed is not the default, 0. Whoever chose it could have tried several, so ask when and why it was fixed.",
    version === 1 && method === "rounding" && "This earlier procedure gives everyone their odds, but names decide who can win together.",
  ].filter(Boolean);
}

function showFacts(receipt) {
  const title = ALGORITHMS.get(receipt.algorithm)?.[0];
  byId("size").textContent = counted(receipt.agents.length, "person", "people");
  byId("algorithm").textContent = title ?? (receipt.algorithm === null ? "None named" : quoted(receipt.algorithm));
  byId("own-seed").textContent = isolated(receipt.seed);
  byId("own-fingerprint").textContent = "";
  byId("notes").replaceChildren(...notesOn(receipt).map((note) => paragraph(note, "note")));
  for (const row of document.querySelectorAll("[data-check]")) showCheck(row, { status: "waiting" });
}

function find() {
  if (current?.receipt) showPerson(current.receipt, current.waiting, byId("id").value);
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
    const receipt = readReceipt(texts.receipt), waiting = readWaiting(receipt, texts.waiting);
    Object.assign(mine, { texts, receipt, waiting });
    showFacts(receipt);
    find();
    byId("draw").hidden = false;
    const steps = checkReceipt(receipt, waiting, report);
    let step, painted = -Infinity;
    while (!(step = steps.next()).done) {
      if (performance.now() - painted < MILLISECONDS_BETWEEN_PAINTS) continue;
      byId("progress").value = step.value;
      await pause();
      if (current !== mine) return;
      painted = performance.now();
    }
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

onSubmit("finding", find);
onSubmit("comparing", compare);
byId("comparing").addEventListener("change", compare);

if (byId("receipt")) {
  byId("save").addEventListener("click", saveReceipt);
  check("The receipt in this page", () => ({
    receipt: byId("receipt").textContent,
    waiting: byId("waiting-lists")?.textContent,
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
