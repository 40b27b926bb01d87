"""A city, a country, and the growth between them."""

from pathlib import Path

from benchmarks.harness import (
    BUILD,
    ROOT,
    Command,
    Cost,
    costs_of,
    fairassign,
    generated,
    heading,
    loading,
    made,
    python,
    ratio_table,
    row,
    solving,
)

CITY = (
    "--agents 80000 --items 700 --list-length 12 --popularity 1 --priority scores --noise 0.1 "
    "--group-share 0.3 --group-noise 0.5 --samples 200"
)
_IN_TIERS = "--agents {} --items {} --list-length 4 --popularity 1 --priority tiers"
COUNTRY = _IN_TIERS.format(500_000, 8_000)
GROWTH = (8_000, 80_000, 800_000)
_SORTING = "import numpy; numpy.random.default_rng(0).normal(size=(200, 80000)).argsort(axis=1)"
_EVENTS = "import yaml\nfor _ in yaml.parse(open({!r}).read(), yaml.CSafeLoader): pass"


def _solving(path: Path, *algorithms: str) -> dict[str, Command]:
    return {f"solve {name}": solving(path, name) for name in algorithms}


def _drawing(path: Path) -> dict[str, Command]:
    receipt = BUILD / "receipt.json"
    return {"draw from ps": fairassign("draw", path, "-a", "ps", "--seed", "1", "-o", receipt)}


def _city(title: str, path: Path) -> None:
    required, verdicts = "oe,ex-post,sef,1-lef,prop", BUILD / "audit.json"
    audit = fairassign("audit", path, "--require", required, "-o", verdicts)
    commands = {
        "yardstick": python(f"{loading(path)}; {_SORTING}"),
        **_solving(path, "ps", "ute", "rsd", "ce"),
        **_drawing(path),
        # CE does not promise prop, so a failure (1) is a decision too; undecided (3) is not.
        "audit of ce": ["sh", "-c", '"$@" || [ $? = 1 ]', "-", *audit],
    }
    ratio_table(title, costs_of(commands))


def city() -> None:
    _city("City", generated("city.json", CITY))


def rounded() -> None:
    _city("City with 400 distinct scores", generated("marks.json", f"{CITY} --distinct-scores 400"))


def report() -> None:
    path = generated("city.json", CITY)
    reporting = fairassign("report", path, "-o", BUILD / "report.html")
    ratio_table("Report on the city", costs_of(_solving(path, "ute") | {"report": reporting}))


def yaml() -> None:
    as_json, as_yaml = generated("city.json", CITY), generated("city.yaml", CITY)
    costs = costs_of(
        {
            "events": python(_EVENTS.format(str(as_yaml))),
            "json": solving(as_json, "ps"),
            "yaml": solving(as_yaml, "ps"),
        }
    )
    events, from_json, from_yaml = (cost.seconds for cost in costs.values())
    ratio = (from_yaml - from_json) / events
    heading("The city as YAML", "C event stream", "As JSON", "As YAML", "Extra / events")
    seconds = (f"{value:.2f} s" for value in (events, from_json, from_yaml))
    row(*seconds, f"{ratio:.2f}")


def _in_tiers(options: str) -> dict[str, Cost]:
    path = generated("tiers.json", options)
    commands = {"json.load": python(loading(path)), **_solving(path, "ce", "ute", "ps")}
    return costs_of(commands | _drawing(path))


def country() -> None:
    ratio_table("Country", _in_tiers(COUNTRY))


def judges() -> None:
    commands = {
        f"{agents:,} agents": solving(made(f"judged-{agents}.json", "judged", agents), "ce")
        for agents in (5_000, 50_000)
    }
    ratio_table("CE with 20 judges who mark from 0 to 20", costs_of(commands))


def growth() -> None:
    by_size = [_in_tiers(_IN_TIERS.format(agents, agents * 8 // 500)) for agents in GROWTH]
    heading("Growth", "Command", *(f"{agents:,} agents" for agents in GROWTH))
    series = {name: [costs[name] for costs in by_size] for name in by_size[0]}
    for name, costs in series.items():
        row(name, *(f"{cost.seconds:.2f} s, {cost.gib:.2f} GiB" for cost in costs))
    _plot_growth(series)


def _plot_growth(series: dict[str, list[Cost]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure((8, 3.6), layout="constrained")
    for axes, measure in zip(figure.subplots(1, 2), ("seconds", "gib"), strict=True):
        for (name, costs), marker in zip(series.items(), "xos^D", strict=True):
            values = [getattr(cost, measure) for cost in costs]
            axes.loglog(GROWTH, values, marker=marker, fillstyle="none", label=name)
        linear = [values[-1] * agents / GROWTH[-1] for agents in GROWTH]
        axes.loglog(GROWTH, linear, "k:", label="linear")
        axes.set(xlabel="Agents", ylabel="Seconds" if measure == "seconds" else "Peak GiB")
        axes.set_xticks(GROWTH, [f"{agents:,}" for agents in GROWTH])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    figure.savefig(ROOT / "docs" / "images" / "growth.png", dpi=100)
