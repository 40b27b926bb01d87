"""`fairassign generate`"""

from dataclasses import fields
from typing import Annotated, Any

from typer import Context, Option

from fairassign_cli.commands import common
from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.views.output import choose_format, require_writable, write

# The options that only some priorities use.
_PRIORITIES_WITH = {
    "tiers": ("tiers",),
    "rankings": ("rankings",),
    "noise": ("rankings", "scores"),
    **dict.fromkeys(
        ("group_share", "group_bias", "group_noise", "distinct_scores", "samples"), ("scores",)
    ),
}


def _whole(help: str, least: int = 1, most: int | None = None) -> Any:
    return Option(metavar="N", min=least, max=most, help=help)


def _real(help: str, least: float | None = 0, most: float | None = None) -> Any:
    return Option(metavar="X", min=least, max=most, help=help)


def run(
    context: Context,
    model: Annotated[
        str, Option(metavar="KIND", help="random, or paper for the paper's admission model.")
    ] = "random",
    agents: Annotated[int | None, _whole("Default: 12, or 35 in the paper's model.")] = None,
    items: Annotated[int | None, _whole("Default: a third of the agents, up to 700.")] = None,
    seats: Annotated[
        int | None, _whole("Of each item (default: one per agent in all).", 0, 10**9)
    ] = None,
    list_length: Annotated[int | None, _whole("Default: all items, up to 12.", 0)] = None,
    popularity: Annotated[
        float | None,
        _real("Sigma of the items' lognormal popularity (default: 0, uniform).", 0, 10),
    ] = None,
    ties: Annotated[
        float | None, _real("The chance that a choice ties with the last.", 0, 1)
    ] = None,
    priority: Annotated[
        str | None, Option(metavar="KIND", help="uniform, tiers, rankings (the default) or scores.")
    ] = None,
    tiers: Annotated[int | None, _whole("How many tiers (default: 4).")] = None,
    rankings: Annotated[int | None, _whole("How many judges (default: 3).")] = None,
    noise: Annotated[
        float | None, _real("Sd of the error of a judge or a score; merit has sd 1 (default: 0.5).")
    ] = None,
    group_share: Annotated[float | None, _real("The share in a biased group.", 0, 1)] = None,
    group_bias: Annotated[float | None, _real("The mean of its bias (default: 0).", None)] = None,
    group_noise: Annotated[float | None, _real("The sd of its bias (default: 0.5).")] = None,
    distinct_scores: Annotated[int | None, _whole("Round scores to so many values.", 2)] = None,
    samples: Annotated[int | None, _whole("Of the score model (default: 1000).")] = None,
    pools: Annotated[int | None, _whole("Put the items into so many pools.")] = None,
    pool_seats: Annotated[
        int | None, _whole("Of each pool (default: 90% of its items').", 0, 10**9)
    ] = None,
    minimum: Annotated[int | None, _whole("Of each item.")] = None,
    optional_share: Annotated[
        float | None, _real("The share of items that may close.", 0, 1)
    ] = None,
    only_share: Annotated[
        float | None, _real("The share of items that are only for half the agents.", 0, 1)
    ] = None,
    barred_share: Annotated[
        float | None, _real("The share of agents barred from one item.", 0, 1)
    ] = None,
    held_share: Annotated[float | None, _real("The share of agents who hold a seat.", 0, 1)] = None,
    unlisted: Annotated[
        str | None, Option(metavar="WHEN", help="never (the default), or last: after her list.")
    ] = None,
    goal: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="placed, worst-rank, total-rank or first-choices; repeatable."),
    ] = None,
    item_tiers: Annotated[
        int | None, _whole("Each item or pool prefers its applicants in so many tiers.", 2)
    ] = None,
    bias: Annotated[
        str | None, Option(metavar="KIND", help="Paper: multiplicative (the default) or additive.")
    ] = None,
    schools: Annotated[int | None, _whole("Paper: how many schools (default: 2).")] = None,
    beta: Annotated[float | None, _real("Paper: the size of the bias (default: 0.5).")] = None,
    disadvantaged: Annotated[int | None, _whole("Paper: how many students (default: 10).")] = None,
    seed: Annotated[int, _whole("The same seed gives the same instance.", 0, 2**64)] = 0,
    format_name: common.InstanceFormat = None,
    output: common.Output = None,
) -> None:
    """Make a synthetic instance of any size.

    \b
    Examples:
      fairassign generate --agents 200 --items 10 --ties 0.3 -o tied.yaml
      fairassign generate --agents 500 --priority scores --group-share 0.3
      fairassign generate --agents 60 --pools 5 --minimum 1 --goal total-rank
      fairassign generate --model paper --bias additive --schools 3
    """
    from fairassign_cli.priority.randomness import Stream
    from fairassign_cli.study.admissions import Admissions, admissions_instance
    from fairassign_cli.study.generating import Recipe, synthetic_instance
    from fairassign_cli.views.formats import data_text

    chosen = choose_format(format_name, output, common.INSTANCE_FORMATS)
    require_writable(output)
    others = ("model", "seed", "format_name", "output")
    given = {k: v for k, v in context.params.items() if v not in (None, (), []) and k not in others}
    if require_one_of("model", model, ("random", "paper")) == "paper":
        given = {"students" if name == "agents" else name: one for name, one in given.items()}
        _require_used(given, [field.name for field in fields(Admissions)], "--model paper")
        data = admissions_instance(Admissions(**given), seed, Stream(seed))
    else:
        _require_used(given, [field.name for field in fields(Recipe)], "--model random")
        recipe = Recipe(**given, seed=seed)
        data, kind = synthetic_instance(recipe), recipe.priority.strip().lower()
        used = [name for name in given if kind in _PRIORITIES_WITH.get(name, (kind,))]
        _require_used(given, used, f"--priority {kind}")
        if not recipe.group_share:
            used = [name for name in given if name not in ("group_bias", "group_noise")]
            _require_used(given, used, "an empty group; give --group-share")
    write(data_text(data, chosen), output)


def _require_used(given: dict[str, Any], used: list[str], setting: str) -> None:
    if unused := [f"--{name.replace('_', '-')}" for name in given if name not in used]:
        raise InputError(*(f"{flag} has no effect with {setting}" for flag in unused))
