"""Whatever a scenario is given as, in the one form that the compiled module takes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _toml
from ._errors import ArgumentError
from ._ids import GraphIds
from ._networks import GRAPH_SETTINGS, graph_json, has_header, table_csv
from ._values import is_graph, is_table

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame

Table: TypeAlias = "str | os.PathLike[str] | DataFrame"
Scenario: TypeAlias = "Table | Mapping[str, Any] | Graph[Any]"

# The keys of [network] that name a further table, and what messages call it.
_SIDE_TABLES = {"nodes": "sites", "services": "services", "circuits": "circuits", "risks": "risks"}


class Source:
    """A file or TOML text, the files that exist only in memory, and keys to set."""

    def __init__(self, scenario: Scenario, sites: Table | None, circuits: Table | None) -> None:
        self.toml: str | None = None
        self.attachments: list[tuple[str, str]] = []
        self.settings: list[tuple[str, str]] = []
        self.ids = GraphIds()
        if isinstance(scenario, Mapping):
            self.file, self.shown = "scenario", "scenario"
            self.toml = self._document(dict(scenario))
        else:
            self.file = self._network(scenario, {})
            self.shown = self.file if self.attachments else repr(self.file)
        if sites is not None and self.ids.nodes:
            cure = "give their data as attributes, with networkx.set_node_attributes"
            raise ArgumentError("a graph has its own sites", cure)
        for key, table in [("nodes", sites), ("circuits", circuits)]:
            if table is not None:
                name = self._side_table(key, table)
                # A scenario's paths are relative to it, but a keyword's to the current folder.
                is_file = not is_table(table) and os.path.exists(name)
                self._set(key, os.path.abspath(name) if is_file else name)

    def _document(self, scenario: dict[str, Any]) -> str:
        given = scenario.get("network")
        network = dict(given) if isinstance(given, Mapping) else {"file": given}
        for table, key in [(scenario, "extends"), (network, "file")]:
            if table.get(key) is not None:
                table[key] = self._network(table[key], network)
        for key in _SIDE_TABLES:
            if is_table(network.get(key)):
                network[key] = self._side_table(key, network[key])
        return _toml.document(scenario | {"network": None if given is None else network}, self.ids)

    def _network(self, network: object, given: Mapping[str, Any]) -> str:
        """Its name as a file. `given` has the keys of [network] that the user has set."""
        if is_graph(network):
            if not network.number_of_edges():
                raise ArgumentError("the graph has no edges", "add one for each link")
            self.ids = GraphIds(network)
            name, content, settings = "graph", graph_json(network, self.ids), GRAPH_SETTINGS
        elif is_table(network):
            name, content = "links", table_csv(network)
            settings = {"format": "table"} if has_header(network) else {}
        else:
            return _path(network, "a path, a dictionary, a networkx graph or a table of links")
        self.attachments.append((name, content))
        for key, value in settings.items():
            table, _, field = key.partition(".")
            if not (field in (given.get(table) or ()) if field else table in given):
                self._set(key, value)
        return name

    def _side_table(self, key: str, table: object) -> str:
        if not is_table(table):
            return _path(table, f"the {_SIDE_TABLES[key]} as a pandas table or a path")
        self.attachments.append((_SIDE_TABLES[key], table_csv(table)))
        return _SIDE_TABLES[key]

    def _set(self, key: str, value: str) -> None:
        self.settings.append((f"network.{key}", _toml.inline(value, key, GraphIds())))


def _path(value: object, wanted: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ArgumentError(f"cannot read a value of type {type(value).__name__}", f"give {wanted}")
    return os.fsdecode(value)
