"""The ids that a graph's nodes and edges have in a scenario."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ._errors import ArgumentError
from ._values import plain

if TYPE_CHECKING:
    from networkx import Graph


def id_of(node: object) -> str:
    """The node as it prints. It is quoted if a reader would trim or lose any of that."""
    # Inside these, numpy's numbers print with their type, and text in an order that varies.
    shown = plain(node) if type(node) in (tuple, frozenset) else node
    text = unicodedata.normalize("NFC", str(shown))
    if not isinstance(node, str) and not any(map(str.isalnum, text)):
        # A reader takes the likes of () for no value.
        return type(node).__name__ + text
    return text if text and text.isprintable() and text == text.strip() else repr(text)


class GraphIds:
    """It is empty for a scenario without a graph."""

    def __init__(
        self, graph: Graph[Any] | None = None, link_ids: Callable[[], list[str | None]] = list
    ) -> None:
        """`link_ids` asks the library for the id of each edge. It is called only if need be."""
        self.nodes: dict[Hashable, str] = {}
        self._link_ids = link_ids
        self._parts: list[GraphIds] = []
        self._ways_to_name: list[list[Hashable]] = []
        if graph is not None:
            self._name_nodes(graph)
            self._ways_to_name = [_ways_to_name(graph, *edge) for edge in graph.edges]

    @classmethod
    def joined(cls, parts: list[GraphIds]) -> GraphIds:
        """Where they differ, the first part counts."""
        whole = cls()
        whole._parts = parts
        for part in parts:
            whole.nodes = part.nodes | whole.nodes
        return whole

    @cached_property
    def edges(self) -> dict[Hashable, str]:
        edges = {edge: name for part in reversed(self._parts) for edge, name in part.edges.items()}
        for ways, name in zip(self._ways_to_name, self._link_ids(), strict=True):
            edges.update((way, name) for way in ways if name is not None)
        return edges

    def _name_nodes(self, graph: Graph[Any]) -> None:
        """Where two print alike, as 1 and "1" do, the one that is not text gets its type too."""
        clashes: dict[str, int] = {}
        for node in sorted(graph, key=lambda node: not isinstance(node, str)):
            name = id_of(node)
            while name in clashes:
                clashes[name] += 1
                count = clashes[name]
                name += f" ({type(node).__name__}{f' {count}' if count > 1 else ''})"
            self.nodes[node], clashes[name] = name, 0

    def node(self, value: object) -> str | None:
        return _find(self.nodes, value)

    def element(self, value: object) -> str | None:
        return self.node(value) or (_find(self.edges, value) if isinstance(value, tuple) else None)

    def check_not_one_edge(self, values: object, key: str) -> None:
        """Refuses a tuple that could be a list of two nodes, or the edge between them."""
        if isinstance(values, tuple) and not self.node(values) and self.element(values):
            raise ArgumentError(
                f"`{key}`: {values} could be an edge or its nodes",
                f"give [{values}] for the edge, or {list(values[:2])} for the nodes",
            )


def _ways_to_name(graph: Graph[Any], a: Hashable, b: Hashable, *key: Hashable) -> list[Hashable]:
    """An edge of a multigraph needs its key only if it has a parallel."""
    keys = [key, ()] if key and graph.number_of_edges(a, b) == 1 else [key]
    ends = [(a, b)] if graph.is_directed() else [(a, b), (b, a)]
    return [(*way, *rest) for way in ends for rest in keys]


def _find(ids: dict[Hashable, str], value: object) -> str | None:
    try:
        return ids.get(value)
    except TypeError:
        return None
