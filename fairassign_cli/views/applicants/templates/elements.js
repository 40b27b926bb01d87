// Builds the parts of the page. Children that are strings become text, so no name is read as markup.

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const paragraph = (text, className = "") => element("p", { className }, text);

/** A table of two columns. Each cell is a text, an element, or a list of them. */
function table(caption, [left, right], rows, className = "") {
  const head = element("tr", {},
    element("th", { scope: "col" }, left), element("th", { scope: "col", className: "number" }, right));
  const body = element("tbody", {});
  for (const [name, cell] of rows) {
    body.append(element("tr", {},
      element("th", { scope: "row" }, ...[name].flat()), element("td", { className: "number" }, ...[cell].flat())));
  }
  return element("table", { className }, element("caption", {}, caption), element("thead", {}, head), body);
}

function shareBar(value) {
  const bar = element("progress", { className: "share", value });
  bar.setAttribute("aria-hidden", "true");
  return bar;
}
