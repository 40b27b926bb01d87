// Compares the page with what was published, and sums up all checks in the banner.

// Two sets of odds whose fingerprints start with the same 16 digits take only 2^32 tries to find.
const SHORTEST_FINGERPRINT = 32;
const MOST_SLIPS = 4; // another fingerprint differs in nearly every digit

/** What was entered is not the page's, and the fault may well be in the typing. */
const differs = (why) => ({ status: "differs", why });

function checkPublishedSeed({ seed, version }, typed) {
  if (!typed.trim()) return notMade("None was entered.");
  if (standardSeed(typed, version) === seed) return passed("It is the one that this draw used.");
  const [entered, used] = [typed, seed].map((text) => looseWords(text).join(""));
  const hint = entered === used ? " Capitals, spaces and punctuation count."
    : isOneSlipApart(entered, used) ? " They are one slip of the finger apart." : "";
  return differs(`You entered ${quoted(typed)}, and this draw used ${quoted(seed)}.${hint}`);
}

/** `own` is computed here, and never what the file states. `other` belongs in the other field. */
function checkPublishedFingerprint(own, typed, other) {
  const digits = typed.replace(/[\s\p{Cf}]/gu, "").toLowerCase();
  if (!digits) return notMade("None was entered.");
  if (digits.length < SHORTEST_FINGERPRINT) return notMade(`Enter at least its first ${SHORTEST_FINGERPRINT} characters.`);
  if (!own) return notMade("This file's own could not be computed.");
  if (own.startsWith(digits)) return passed("It is the one that your browser computed.");
  if (other?.startsWith(digits)) return differs("This one belongs in the other field for a fingerprint.");
  const isSlip = [...digits].filter((digit, at) => digit !== own[at]).length <= MOST_SLIPS
    || [-1, 1].some((more) => isOneSlipApart(digits, own.slice(0, digits.length + more)));
  return isSlip ? differs("It is nearly the one that your browser computed, so look for a typing slip.")
    : failed("It is not the one that your browser computed.");
}

/** What the banner says was checked, and was not. */
function coverage(page, isPassed) {
  const hasLists = page.fingerprint || page.hasUnsealedLists, hasRounds = page.receipt.rounds?.length > 1;
  const claims = [
    [isPassed("result"), "the seed draws this result from these chances"],
    [isPassed("published seed"), "the seed is the published one"],
    [isPassed("published fingerprint"), `the chances${hasRounds ? " of the first round" : ""} are the published ones`],
    hasRounds && [false, "the chances of later rounds follow from the earlier ones"],
    hasLists ? [isPassed("published page"), "the choices and waiting lists are the published ones"]
      : page.receipt.order && [isPassed("order"), "the seed draws the order for waiting lists"],
    [false, `the organiser worked out the chances${hasLists ? " and the lists" : ""} correctly, which takes an auditor with their file`],
  ].filter(Boolean);
  const sentence = (start, isSo) => {
    const those = claims.filter(([is]) => is === isSo).map(([, claim]) => `that ${claim}`);
    return those.length ? `${start}: ${those.join("; ")}.` : "";
  };
  return [sentence("Checked", true), sentence("Not checked", false)];
}

/** The state of the page, the banner's headline, and its further lines. */
function verdictOf(page, checks) {
  const having = (status) => [...checks.keys()].filter((name) => checks.get(name).status === status);
  const isPassed = (name) => checks.get(name).status === "passed";
  const failures = having("failed"), slips = having("differs"), lines = coverage(page, isPassed);
  if (failures.some((name) => !name.startsWith("published"))) {
    return ["fail", "This draw does not pass the check", "Do not rely on the results here. Show the organiser the checks that failed."];
  }
  if (failures.length) {
    return ["fail", `This is not the ${failures.includes("published fingerprint") ? "draw" : "page"} that was announced`,
      "The fingerprint that you entered belongs to something else. If it is the published one, do not rely on this page, and ask the organiser."];
  }
  if (slips.length) {
    return ["differs", `Check the ${slips[0] === "published seed" ? "seed" : "fingerprint"} that you entered`, checks.get(slips[0]).why,
      "Your browser found no fault in the draw itself. But if you entered exactly what was published, this is another draw: ask the organiser."];
  }
  if ([...checks.values()].some((check) => check.isUndecided)) {
    return ["unknown", "This page cannot confirm this draw", "No check failed, but one that is needed takes the organiser's own file.", ...lines];
  }
  if (!isPassed("published seed") || !isPassed("published fingerprint")) {
    return ["open", "Your browser repeated the draw, with the same result", "To see that it is the draw that was announced, enter what was published below.", ...lines];
  }
  return (page.fingerprint || page.hasUnsealedLists) && !isPassed("published page")
    ? ["partly", "The result is confirmed, but the choices and waiting lists are not",
      page.fingerprint ? "For those, enter the published fingerprint of the page below." : "", ...lines]
    : ["pass", "This is the draw that was announced", ...lines];
}
