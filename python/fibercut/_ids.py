"""The ids that a graph's nodes and edges have in a scenario."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable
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

    def __init__(self, graph: Graph[Any] | None = None) -> None:
        self.nodes: dict[Hashable, str] = {}
        self.edges: dict[Hashable, str] = {}
        self.ends: list[tuple[str, str]] = []
        if graph is not None:
            self._name_nodes(graph)
            self.ends = [(self.nodes[a], self.nodes[b]) for a, b in graph.edges()]
            self._name_edges(graph)

    @classmethod
    def joined(cls, parts: Iterable[GraphIds]) -> GraphIds:
        whole = cls()
        for part in parts:
            whole.nodes, whole.edges = part.nodes | whole.nodes, part.edges | whole.edges
        return whole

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

    def _name_edges(self, graph: Graph[Any]) -> None:
        """By the scenario's rule for a link without an id, unless names with dashes upset that."""
        uses = Counter([*self.nodes.values(), *("-".join(ends) for ends in set(self.ends))])
        parallels, seen = Counter(self.ends), Counter[tuple[str, str]]()
        # Of parallel edges that differ in which texts or whole numbers they have, only some
        # may have an id of their own, which shifts the numbers of the rest.
        texts = (
            frozenset(
                key for key, value in data.items() if isinstance(value, str | int) and value != ""
            )
            for *_, data in graph.edges(data=True)
        )
        sorts = Counter(ends for ends, _ in set(zip(self.ends, texts, strict=True)))
        for (a, b, *key), ends in zip(graph.edges, self.ends, strict=True):
            name, seen[ends] = "-".join(ends), seen[ends] + 1
            if uses[name] > 1 or sorts[ends] > 1:
                continue
            keys = [key, []] if parallels[ends] == 1 else [key]
            for way in [(a, b)] if graph.is_directed() else [(a, b), (b, a)]:
                for rest in keys:
                    self.edges[(*way, *rest)] = name + (f"#{seen[ends]}" if seen[ends] > 1 else "")

    def node(self, value: object) -> str | None:
        return _find(self.nodes, value)

    def element(self, value: object) -> str | None:
        return self.node(value) or _find(self.edges, value)

    def check_not_one_edge(self, values: object, key: str) -> None:
        """Refuses a tuple that could be a list of two nodes, or the edge between them."""
        if isinstance(values, tuple) and not self.node(values) and self.element(values):
            raise ArgumentError(
                f"`{key}`: {values} could be an edge or its nodes",
                f"give [{values}] for the edge, or {list(values[:2])} for the nodes",
            )


def _find(ids: dict[Hashable, str], value: object) -> str | None:
    try:
        return ids.get(value)
    except TypeError:
        return None
