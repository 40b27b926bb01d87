// Finds an id. Showing another child's result is worse than finding nobody, so only the id itself
// opens a card. Anything that is merely like it is a suggestion.

// The letters that Unicode does not take apart into a plain letter and an accent.
const PLAIN_LETTERS = { ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ı: "i", ŧ: "t", ə: "e", þ: "th", æ: "ae", œ: "oe", ß: "ss" };

const standard = (text) => text.trim().normalize("NFC");
// Going by way of capitals would take the Turkish ı for i.
const lowered = (text) => standard(text.toLowerCase()).replaceAll("ς", "σ");

/** The words of an id, without accents, punctuation or leading zeros. */
const looseWords = (text) => text.normalize("NFKD").toLowerCase()
  .replace(/[\p{M}\p{Cf}'’‘`ʼʻ]/gu, "").replace(/[^ -~]/gu, (letter) => PLAIN_LETTERS[letter] ?? letter)
  .replace(/(^|\D)0+(?=\d)/g, "$1").split(/[\s\p{P}]+/u).filter(Boolean);

/** Whether one character more, less or different, or two swapped, is all that parts the texts. */
function isOneSlipApart(a, b) {
  let start = 0, end = 0;
  const shorter = Math.min(a.length, b.length);
  while (start < shorter && a[start] === b[start]) start++;
  while (start + end < shorter && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  const [x, y] = [a, b].map((text) => text.slice(start, text.length - end));
  return Math.max(x.length, y.length) <= 1 || (x.length === 2 && y === x[1] + x[0]);
}

/** Those whose id it is, but for letter case, normal form and outer space. An exact one stands alone. */
function ownersOf(ids, text) {
  const typed = standard(text), lower = lowered(text), everyone = [...ids.keys()];
  for (const isIt of [
    (id) => id === text,
    (id) => standard(id) === typed,
    (id) => lowered(id) === lower || standard(id.toUpperCase()) === typed,
  ]) {
    const found = everyone.filter((at) => isIt(ids[at]));
    if (found.length) return found;
  }
  return [];
}

/** Those whose id is like the text, the likeliest first. */
function suggestionsFor(ids, text) {
  const words = looseWords(text), whole = words.join(""), byLikeness = [[], [], []];
  if (!whole) return [];
  ids.forEach((id, at) => {
    const its = looseWords(id).join("");
    if (its === whole) byLikeness[0].push(at);
    else if (words.every((word) => its.includes(word))) byLikeness[1].push(at);
    else if (whole.length > 3 && isOneSlipApart(its, whole)) byLikeness[2].push(at);
  });
  return byLikeness.flat();
}

/** Whether the text looks like a name, while most ids hold a digit. */
function isNameAmongCodes(ids, text) {
  const hasDigit = (one) => /\p{Nd}/u.test(one);
  return !hasDigit(text) && 2 * ids.filter(hasDigit).length > ids.length;
}
