"""The memory that it takes to refuse a million errors."""

from collections.abc import Callable, Iterator

from benchmarks.harness import BUILD, cost_of, fairassign, heading, python, row

ERRORS = 1_000_000
_READING = (
    "import fairassign_cli.files.instance, fairassign_cli.files.document as document\n"
    "document.parse(open({0!r}).read(), {0!r})"
)
# Each is an instance, with a place for the errors, and one error.
_LISTS = '{"items": ["a"], "agents": {%s}}'
_ORDER = '{"items": ["a"], "agents": {"b": []}, "priority": {"rankings": [{"order": [%s]}]}}'
_KINDS: dict[str, tuple[str, Callable[[int], str]]] = {
    "Agents of the wrong shape": (_LISTS, lambda n: f'"p{n}": "a"'),
    "Wrong shapes in one ranking": (_ORDER, lambda _: "{}"),
    "Unknown items": (_LISTS, lambda n: f'"p{n}": ["i{n}"]'),
    "Unknown agents in one ranking": (_ORDER, lambda n: f'"p{n}"'),
    "An unknown key in each agent": (_LISTS, lambda n: f'"p{n}": {{"list": ["a"]}}'),
    "Unknown keys at the top": ('{"items": ["a"], "agents": {},\n%s}', lambda n: f'"p{n}": ["a"]'),
}


def _text(frame: str, error: Callable[[int], str], suffix: str) -> Iterator[str]:
    before, after = frame.split("%s")
    yield ("---\n" if suffix == "yaml" else "") + before  # JSON is YAML too
    yield from (f"{',' if number else ''}\n {error(number)}" for number in range(ERRORS))
    yield after


def run() -> None:
    BUILD.mkdir(parents=True, exist_ok=True)
    heading(
        "A million errors", "Kind", "Format", "GiB to parse", "GiB to refuse", "Ratio", "Seconds"
    )
    for kind, (frame, error) in _KINDS.items():
        for suffix in ("json", "yaml"):
            with (path := BUILD / f"wrong.{suffix}").open("w") as file:
                file.writelines(_text(frame, error, suffix))
            parsed = cost_of(python(_READING.format(str(path)))).gib
            refused = cost_of(fairassign("solve", path), exit_code=2)
            figures = parsed, refused.gib, refused.gib / parsed, refused.seconds
            row(kind, suffix.upper(), *(f"{figure:.2f}" for figure in figures))
