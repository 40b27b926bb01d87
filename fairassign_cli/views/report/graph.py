"""The dominance graph, transitively reduced and laid out in CE's layers."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import networkx as nx
import numpy as np
from rich.cells import cell_len, set_cell_size

from fairassign_cli.model.market import Market
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.views.output import visible

_MARGIN, _GAP, _LINE, _LETTER, _PADDING, _BETWEEN_LAYERS = 70, 18, 17, 8, 10, 30
_LONGEST_LABEL = 18

Node = tuple[int, ...]  # (agent,) for a set of equals; (from, to, layer) where an arrow passes


@dataclass(frozen=True)
class Box:
    x: float  # of its middle
    y: float  # of its top
    width: float
    height: float
    names: list[str]
    labels: list[str]


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    boxes: list[Box]
    arrows: list[str]  # SVG paths
    layer_at: list[float]


def dominance_graph(market: Market) -> "nx.DiGraph[int]":
    """A node for each set of equal agents, with an edge only where no path says the same."""
    order = market.agent_order
    agents, others = np.repeat(order, len(order)), np.tile(order, len(order))
    holds = priority_of(market).dominance.holds(agents, others).reshape(len(order), -1)
    first_equal = (holds & holds.T).argmax(axis=1)
    leaders = np.unique(first_equal).tolist()
    graph = nx.DiGraph()
    graph.add_nodes_from(leaders)
    graph.add_edges_from((a, b) for a in leaders for b in leaders if a != b and holds[a, b])
    reduced = nx.transitive_reduction(graph)
    for leader in leaders:
        reduced.nodes[leader]["agents"] = order[first_equal == leader].tolist()
    return reduced


def dominance_drawing(market: Market) -> Drawing:
    graph, layers = dominance_graph(market), priority_of(market).dominance.layers
    layer = {node: int(layers[agents[0]]) for node, agents in graph.nodes(data="agents")}
    rows: list[list[Node]] = [[] for _ in range(max(layer.values()) + 1)]
    for node in sorted(graph):
        rows[layer[node]].append((node,))
    # An arrow gets a place of its own in each layer that it passes, so that it crosses no box.
    routes: list[list[Node]] = []
    for a, b in sorted(graph.edges):
        passing = [(a, b, between) for between in range(layer[a] + 1, layer[b])]
        routes.append([(a,), *passing, (b,)])
        for point in passing:
            rows[point[2]].append(point)
    _untangle(rows, routes)
    names: dict[Node, list[str]] = {
        (n,): [market.agents[a] for a in agents] for n, agents in graph.nodes(data="agents")
    }
    return _placed(rows, routes, names)


def _untangle(rows: list[list[Node]], routes: list[list[Node]]) -> None:
    """Sort each row by the mean place of what points to its members."""
    sources: dict[Node, list[Node]] = {}
    for route in routes:
        for source, target in pairwise(route):
            sources.setdefault(target, []).append(source)
    for above, row in pairwise(rows):
        mean_place = {node: fmean(map(above.index, sources[node])) for node in row}
        row.sort(key=mean_place.__getitem__)


def _label(name: str) -> str:
    name = visible(name)
    fits = cell_len(name) <= _LONGEST_LABEL
    return name if fits else set_cell_size(name, _LONGEST_LABEL - 1) + "…"


def _placed(
    rows: list[list[Node]], routes: list[list[Node]], names: dict[Node, list[str]]
) -> Drawing:
    labels = {node: [*map(_label, some)] for node, some in names.items()}
    widths = {n: _LETTER * max(map(cell_len, some)) + 2 * _PADDING for n, some in labels.items()}
    spans = [sum(widths.get(node, 0) + _GAP for node in row) for row in rows]
    boxes: dict[Node, Box] = {}
    layer_at, top = [], 4.0
    for row, span in zip(rows, spans, strict=True):
        height = _LINE * max(len(names.get(node, ())) for node in row) + _PADDING
        left = _MARGIN + (max(spans) - span) / 2
        for node in row:
            width = widths.get(node, 0)
            shown = names.get(node, []), labels.get(node, [])
            boxes[node] = Box(left + (width + _GAP) / 2, top, width, height, *shown)
            left += width + _GAP
        layer_at.append(top + height / 2)
        top += height + _BETWEEN_LAYERS
    arrows = [_path([boxes[node] for node in route]) for route in routes]
    filled = [box for box in boxes.values() if box.names]
    return Drawing(_MARGIN + max(spans), top - _BETWEEN_LAYERS + 4, filled, arrows, layer_at)


def _path(stops: list[Box]) -> str:
    points = [(stops[0].x, stops[0].y + stops[0].height)]
    points += [(box.x, y) for box in stops[1:-1] for y in (box.y, box.y + box.height)]
    return "M" + "L".join(f"{x:g} {y:g}" for x, y in [*points, (stops[-1].x, stops[-1].y)])
