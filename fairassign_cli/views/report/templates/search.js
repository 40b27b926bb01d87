"use strict";
const box = document.getElementById("search");
const body = document.getElementById("odds-rows");
const status = document.getElementById("found");
const opening = { rows: [...body.children], status: status.textContent };
const MOST_SHOWN = 200;
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

async function unpack() {
  const bytes = Uint8Array.from(atob(box.dataset.packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const data = await new Response(stream).json();
  let next = 0;
  return data.agents.map((name, index) => {
    const holdings = Array.from({ length: data.counts[index] }, () => next++).map((at) => ({
      choice: data.choices[at],
      item: data.itemNames[data.items[at]],
      odds: data.odds[at],
    }));
    return { name, holdings, key: fold(name), items: holdings.map((one) => fold(one.item)) };
  });
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children); // strings become text, never markup
  return made;
}

function row(agent) {
  const holdings = agent.holdings.map(({ choice, item, odds }) =>
    element("span", element("b", odds), " ", element("bdi", item), " ", element("small", choice && `choice ${choice}`)),
  );
  return element("tr", element("th", element("bdi", agent.name)), element("td", ...holdings));
}

let everyone;
async function search() {
  const agents = await (everyone ??= unpack());
  const wanted = fold(box.value.trim());
  if (!wanted) {
    body.replaceChildren(...opening.rows);
    status.textContent = opening.status;
    return;
  }
  const found = agents
    .filter(({ key, items }) => key.includes(wanted) || items.some((item) => item.includes(wanted)))
    .sort((one, other) => (other.key === wanted) - (one.key === wanted));
  body.replaceChildren(...found.slice(0, MOST_SHOWN).map(row));
  const cut = found.length > MOST_SHOWN ? `; the first ${MOST_SHOWN} are shown` : "";
  status.textContent = `${found.length.toLocaleString("en")} found${cut}.`;
}

box.hidden = false;
box.addEventListener("input", search);
if (location.hash.startsWith("#find=")) {
  box.value = decodeURIComponent(location.hash.slice("#find=".length));
  search().then(() => box.scrollIntoView());
}
