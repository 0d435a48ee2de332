"""Graphs and tables, written as the files that the command would read."""

from __future__ import annotations

import csv
import io
import json
import math
import unicodedata
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from ._values import plain

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame

NodeIds = Mapping[Hashable, str]

# Keys of [network]. A graph says outright what the reader of a file has to work out.
GRAPH_SETTINGS = {
    "reverse_links": "keep",
    "columns.from": "from",
    "columns.to": "to",
    "node_columns.label": "",
}


def id_of(node: object) -> str:
    """The node as it prints. It is quoted if a reader would trim or lose any of that."""
    text = unicodedata.normalize("NFC", str(plain(node)))
    if not isinstance(node, str) and not any(map(str.isalnum, text)):
        # A reader takes the likes of () for no value.
        return type(node).__name__ + text
    return text if text and text.isprintable() and text == text.strip() else repr(text)


def node_ids(graph: Graph[Any]) -> NodeIds:
    """Where two nodes print alike, as 1 and "1" do, the one that is not text gets its type too."""
    ids: dict[Hashable, str] = {}
    taken: dict[str, int] = {}
    for node in sorted(graph, key=lambda node: not isinstance(node, str)):
        name = id_of(node)
        while name in taken:
            taken[name] += 1
            count = taken[name]
            name += f" ({type(node).__name__}{f' {count}' if count > 1 else ''})"
        ids[node], taken[name] = name, 0
    return ids


def graph_json(graph: Graph[Any], ids: NodeIds) -> str:
    """Node-link JSON with an element on each line, which a message can then quote."""

    def line(own: dict[str, str], data: Mapping[Any, object]) -> str:
        others = {key: value for key, value in plain(data).items() if key.lower() not in own}
        return json.dumps(own | others, ensure_ascii=False, default=str)

    about = {key: graph.graph[key] for key in ("name", "crs", "demands") if key in graph.graph}
    nodes = ",\n".join(line({"id": ids[node]}, data) for node, data in graph.nodes(data=True))
    ends = (({"from": ids[a], "to": ids[b]}, data) for a, b, data in graph.edges(data=True))
    links = ",\n".join(line(*link) for link in ends)
    head = f'"directed": {json.dumps(graph.is_directed())}, "graph": {line({}, about)}'
    return f'{{{head}, "nodes": [\n{nodes}\n], "links": [\n{links}\n]}}'


def has_header(table: DataFrame) -> bool:
    return list(map(str, table)) != list(map(str, range(table.shape[1])))


def table_rows(table: DataFrame) -> list[list[Any]]:
    """The header and the rows, with None for a missing value. An index counts if it has names."""
    if any(name is not None and name not in table.columns for name in table.index.names):
        table = table.reset_index(allow_duplicates=True)
    elif table.index.inferred_type == "string" and "id" not in map(str.lower, map(str, table)):
        table = table.reset_index(names="id")
    header = [" ".join(map(str, it)) if isinstance(it, tuple) else it for it in table.columns]
    rows = table.itertuples(index=False, name=None)
    return [header, *(list(map(_cell, row)) for row in rows)]


def _cell(value: object) -> Any:
    value = plain(value)
    return None if isinstance(value, float) and math.isnan(value) else value


def table_csv(table: DataFrame) -> str:
    header, *rows = table_rows(table)
    if header in rows:
        # A reader would pass over that row, as a repeated header.
        header = [f"{name}:" for name in header]
    text = io.StringIO()
    text.write("sep=,\n")
    csv.writer(text, lineterminator="\n").writerows(
        ["; ".join(map(str, cell)) if isinstance(cell, list) else cell for cell in row]
        for row in ([header, *rows] if has_header(table) else rows)
    )
    return text.getvalue()
