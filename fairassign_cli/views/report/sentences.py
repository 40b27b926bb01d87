"""Keeps a right-to-left name from turning round the sentence that it stands in."""

import re
from collections.abc import Callable

from markupsafe import Markup, escape

from fairassign_cli.model.market import Market
from fairassign_cli.views.output import visible

_RIGHT_TO_LEFT = re.compile(
    "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
)


def isolating(market: Market) -> Callable[[str], Markup]:
    """A function that makes HTML of a sentence, with each such name of the market in a `bdi`."""
    everything = (*market.agents, *market.items, *market.limits.pools, *market.groups)
    names = sorted(set(filter(_RIGHT_TO_LEFT.search, everything)), key=len, reverse=True)

    def html(sentence: str) -> Markup:
        inside = [n for n in names if n in sentence] if _RIGHT_TO_LEFT.search(sentence) else []
        parts = (
            re.split(f"({'|'.join(map(re.escape, inside))})", sentence) if inside else [sentence]
        )
        return Markup().join(
            Markup("<bdi>{}</bdi>").format(visible(part)) if at % 2 else escape(visible(part))
            for at, part in enumerate(parts)
        )

    return html
