"""Graphs and tables, written as the files that the command would read."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._ids import GraphIds
from ._values import plain

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame


# Keys of [network]. A graph says outright what the reader of a file has to work out.
GRAPH_SETTINGS = {
    "reverse_links": "keep",
    "columns.from": "from",
    "columns.to": "to",
    "node_columns.label": "",
}


def graph_json(graph: Graph[Any], ids: GraphIds) -> str:
    """Node-link JSON with an element on each line, which a message can then quote."""

    def line(own: dict[str, str], data: Mapping[Any, object]) -> str:
        others = {key: value for key, value in plain(data).items() if key.lower() not in own}
        return json.dumps(own | others, ensure_ascii=False, default=str)

    about = {key: graph.graph[key] for key in ("name", "crs", "demands") if key in graph.graph}
    # Where networkx keeps the defaults of a GraphML file.
    node_default, edge_default = (graph.graph.get(f"{it}_default", {}) for it in ("node", "edge"))
    nodes = ",\n".join(
        line({"id": ids.nodes[node]}, node_default | data) for node, data in graph.nodes(data=True)
    )
    links = ",\n".join(
        line({"from": ids.nodes[a], "to": ids.nodes[b]}, edge_default | data)
        for a, b, data in graph.edges(data=True)
    )
    head = f'"directed": {json.dumps(graph.is_directed())}, "graph": {line({}, about)}'
    return f'{{{head}, "nodes": [\n{nodes}\n], "links": [\n{links}\n]}}'


def link_lines(text: str, nodes: int) -> range:
    """The lines of `graph_json` on which the edges stand, counted from 1."""
    return range(nodes + 3, text.count("\n") + 1)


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
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        # One missing value turns a column of ids into floats.
        return int(value)
    return None if isinstance(value, float) and math.isnan(value) else value


def _looks_like_no_data(row: list[Any], header: list[Any]) -> bool:
    """In a file, it would be a comment or the header again."""
    cells = [str(cell).strip() for cell in row if cell is not None]
    return row == header or len(cells) > 1 and cells[0].startswith(("# ", "% "))


def _system_of(table: DataFrame) -> str | None:
    """The coordinate system of a GeoDataFrame's geometry, by its code if it has one."""
    system = getattr(table, "crs", None) if "crs" not in map(str.lower, map(str, table)) else None
    if system is None or not hasattr(system, "to_wkt"):
        return None
    code = system.to_epsg(min_confidence=100)
    return f"EPSG:{code}" if code else str(system.to_wkt("WKT1_GDAL") or system.to_wkt())


def table_csv(table: DataFrame) -> str:
    header, *rows = table_rows(table)
    if system := _system_of(table):
        header, rows = [*header, "crs"], [[*row, system] for row in rows]
    if has_header(table) and any(_looks_like_no_data(row, header) for row in rows):
        header, rows = ["row", *header], [[number, *row] for number, row in enumerate(rows)]
    text = io.StringIO()
    text.write("sep=,\n")
    csv.writer(text, lineterminator="\n").writerows(
        ["; ".join(map(str, cell)) if isinstance(cell, list) else cell for cell in row]
        for row in ([header, *rows] if has_header(table) else rows)
    )
    return text.getvalue()
