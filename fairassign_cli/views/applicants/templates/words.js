// Wording. Users' text goes through `visible`, and reaches the page only as text.

const UNSEEN = /[\p{Cc}\u00ad\u200b\u200e\u200f\u2028-\u202e\u2060-\u206f\ufeff]/gu;

const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
const visible = (text) => text.replace(UNSEEN, escaped);
// The marks U+2068 and U+2069 keep a right-to-left name from turning the sentence around it.
const isolated = (text) => `\u2068${visible(text)}\u2069`;
const quoted = (text) => `“${isolated(text.length > 200 ? `${text.slice(0, 200)}…` : text)}”`;
const thousands = (count) => count.toLocaleString("en");
const counted = (count, one, many = `${one}s`) => `${thousands(count)} ${count === 1 ? one : many}`;

function ordinal(number) {
  const isTeen = number % 100 > 10 && number % 100 < 14;
  return thousands(number) + ((!isTeen && ["st", "nd", "rd"][(number % 10) - 1]) || "th");
}

/** Only a certainty reads as 100%, only what cannot happen as 0%, and an estimate as neither. */
function chance(tickets, isEstimate) {
  const percent = (100 * tickets) / CERTAIN;
  if (isEstimate) {
    if (percent < 0.5) return "estimated near 0%";
    return percent >= 99.5 ? "estimated near 100%" : `about ${Math.round(percent)}%`;
  }
  if (tickets > 0 && percent < 0.1) return "under 0.1%";
  if (tickets < CERTAIN && percent > 99.9) return "over 99.9%";
  return `${Number(percent.toFixed(1))}%`;
}
