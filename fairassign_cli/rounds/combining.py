"""Which rules of a market work in rounds. A rule that is not listed here is refused."""

from collections.abc import Iterator

from fairassign_cli.model.market import Market

WITH_PICKS = ("pools", "only", "barred", "unlisted", "goals", "prefers", "quotas", "weight")
WITH_SLOTS = (*WITH_PICKS, "minimum", "optional", "reserves")

_REASONS = {
    "holds": "it does not say in which round she holds the seat; draw first, and then move her",
    "minimum": "no single round could answer for a minimum over all of them; leave it out, and "
    "close an item that stays too empty after the draw",
    "members": "a team may pass a limit, and in several rounds that would add up; enter its "
    "members one by one",
    "reserves": "the first round would fill a reserve that its group has not yet asked for; to "
    "keep seats from others, give them `quotas`",
}


def refusals(market: Market, has_slots: bool) -> Iterator[str]:
    """A message for each rule of the market that cannot be kept with `slots`, or with `picks`."""
    allowed = WITH_SLOTS if has_slots else WITH_PICKS
    for rule in market.rule_keys:
        if rule not in (*allowed, "optional"):  # which comes only with `minimum`
            yield refusal(rule, has_slots)


def refusal(rule: str, has_slots: bool) -> str:
    """The message for one such rule."""
    reason = f": {_REASONS[rule]}" if rule in _REASONS else ""
    return f"`{'slots' if has_slots else 'picks'}` cannot be combined with `{rule}`{reason}"
