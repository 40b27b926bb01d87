// Small comforts. Every page also works without them.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// A field that counts only under some answer to another is shown only then.
function showWhatCounts(form) {
  for (const field of all("[data-when]", form)) {
    field.hidden = !field.dataset.is.split(" ").includes(form.elements[field.dataset.when].value);
  }
}

// What was typed and not saved is not lost to a click elsewhere without a question.
const unsaved = new Set();
addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());

for (const form of all("form[method=post]")) {
  let sentAt = -Infinity;
  showWhatCounts(form);
  // Such a button stays out of the way until there is something to save.
  if (!document.getElementById("problems")) for (const one of all(".changed", form)) one.hidden = true;
  form.addEventListener("submit", (event) => {
    // The second half of a double click would be taken for another tab's save.
    if (event.timeStamp - sentAt < 1500) return event.preventDefault();
    sentAt = event.timeStamp;
    unsaved.delete(form);
    try {
      sessionStorage.setItem("scrolled", JSON.stringify([location.pathname, scrollY]));
    } catch {
      // Storage may be switched off; the page then starts at its top.
    }
  });
}

// A menu that is worked by keyboard changes with every arrow key, so only a click sends it at once.
let isByPointer = false;
addEventListener("pointerdown", () => (isByPointer = true), true);
addEventListener("keydown", () => (isByPointer = false), true);

addEventListener("change", ({ target }) => {
  const { form } = target;
  if (form?.method !== "post") return;
  showWhatCounts(form);
  for (const one of all(".changed", form)) one.hidden = false;
  unsaved.add(form);
  form.classList.add("unsaved");
  if (target.matches(".sends") || (isByPointer && form.matches(".at-once"))) form.requestSubmit();
});

// A file that is dropped beside its box would make the browser leave the page.
for (const kind of ["dragover", "drop"]) addEventListener(kind, (event) => event.preventDefault());
for (const box of all("form.drop")) {
  const target = box.querySelector(".sends") ? document.documentElement : box;
  target.addEventListener("dragover", () => box.classList.add("over"));
  target.addEventListener("dragleave", () => box.classList.remove("over"));
  target.addEventListener("drop", ({ dataTransfer }) => {
    box.classList.remove("over");
    if (!dataTransfer.files.length) return;
    box.querySelector("[type=file]").files = dataTransfer.files;
    box.requestSubmit();
  });
}

for (const button of navigator.clipboard ? all("[data-copies]") : []) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copies).innerText);
    button.textContent = "Copied ✓";
  });
}

// After a save she is where she was, unless there is something new to read at the top.
function returnToPlace() {
  const [path, top] = JSON.parse(sessionStorage.getItem("scrolled") ?? "[]");
  sessionStorage.removeItem("scrolled");
  const news = document.querySelector("#problems, .question, .banner.fail");
  if (!news && !location.hash && path === location.pathname) scrollTo(0, top);
}
if (document.getElementById("problems")) {
  document.getElementById("problems").focus();
  history.replaceState(null, "", location.href); // or Back would try to send the form again
}
addEventListener("load", returnToPlace);

async function followProgress(box) {
  const [stage, bar] = [document.getElementById("stage"), box.querySelector("progress")];
  for (;;) {
    let now;
    try {
      now = await (await fetch(box.dataset.progress)).json();
    } catch {
      stage.textContent = "The workbench has stopped. Start it again, and open the address that it prints.";
      return;
    }
    if (now.is_over) {
      document.getElementById("working").hidden = now.is_file;
      document.getElementById("ready").hidden = !now.is_file;
      return location.replace(location.pathname);
    }
    const text = now.is_queued ? "Waiting for earlier work to end" : now.stage || "Starting";
    if (stage.textContent !== text) stage.textContent = text;
    document.getElementById("earlier").hidden = !now.is_queued;
    if (now.done === null) bar.removeAttribute("value");
    else bar.value = now.done;
  }
}
all("[data-progress]").forEach(followProgress);
