// Reads JSON strictly. JSON.parse would let the last of two equal keys win, round a sample's seed,
// and treat some names as parts of the language. Here an object is a Map, and a whole number is
// exact: a BigInt if it is large. Any other number is NaN, since no receipt holds one.

class Unreadable extends Error {}

const MOST_DEPTH = 20;
const LONE_SURROGATE = /\p{Surrogate}/u;

function wholeNumber(sign, digits, decimals = "", exponent = "0") {
  if (!sign && !decimals && exponent === "0" && digits.length < 16) return Number(digits);
  const shift = Number(exponent) - decimals.length;
  if (Math.abs(shift) > 1000) return NaN;
  const written = BigInt(sign + digits + decimals), scale = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && written % scale) return NaN;
  const value = shift < 0 ? written / scale : written * scale;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function parseJson(text) {
  const number = /(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([-+]?\d+))?/y;
  let at = 0;

  function refuse(why) {
    throw new Unreadable(`Line ${text.slice(0, at).split("\n").length}: ${why}.`);
  }
  const broken = () => refuse(at < text.length ? "this is not valid JSON" : "the file is cut short");

  function peek() {
    for (let code; (code = text.charCodeAt(at)) === 32 || code === 10 || code === 13 || code === 9; ) at++;
    return text[at];
  }
  const takes = (mark) => peek() === mark && ++at;

  function string() {
    if (peek() !== '"') broken();
    const start = at++;
    let isPlain = true;
    for (let code; (code = text.charCodeAt(at)) !== 34; at++) {
      if (!(code >= 32)) broken();
      if (code === 92) isPlain = false, at++;
    }
    at++;
    if (isPlain) return text.slice(start + 1, at - 1);
    let read;
    try {
      read = JSON.parse(text.slice(start, at));
    } catch {
      broken();
    }
    // It has no UTF-8, so two different names could share a fingerprint.
    if (LONE_SURROGATE.test(read)) refuse("this text holds half a character");
    return read;
  }

  function each(closing, read) {
    if (takes(closing)) return;
    do read(); while (takes(","));
    if (!takes(closing)) broken();
  }

  function value(depth) {
    if (depth > MOST_DEPTH) refuse("this is nested deeper than any receipt");
    if (peek() === '"') return string();
    if (takes("{")) {
      const map = new Map();
      each("}", () => {
        const key = string();
        if (map.has(key)) refuse(`${quoted(key)} stands here twice, so the file says two things`);
        if (!takes(":")) broken();
        map.set(key, value(depth + 1));
      });
      return map;
    }
    if (takes("[")) {
      const list = [];
      each("]", () => list.push(value(depth + 1)));
      return list;
    }
    number.lastIndex = at;
    const found = number.exec(text);
    if (found) {
      at = number.lastIndex;
      return wholeNumber(found[1], found[2], found[3], found[4]);
    }
    for (const word of [null, true, false]) {
      if (text.startsWith(String(word), at)) return (at += String(word).length), word;
    }
    broken();
  }

  const read = value(0);
  if (peek() !== undefined) broken();
  return read;
}
