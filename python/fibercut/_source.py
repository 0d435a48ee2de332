"""Whatever a scenario is given as, in the one form that the compiled module takes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native, _toml
from ._errors import ArgumentError
from ._ids import GraphIds
from ._networks import GRAPH_SETTINGS, graph_json, has_header, link_lines, table_csv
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

    # The user's own keys that bear on how a graph is read. An earlier release pickled none.
    _reading: tuple[tuple[str, str], ...] = ()

    def __init__(self, scenario: Scenario, options: Mapping[str, Any]) -> None:
        sites, circuits = options.get("sites"), options.get("circuits")
        self._reading = tuple(_reading_keys(options.get("set")))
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

    def link_ids(self) -> list[str | None]:
        """The id that the library gives each edge of the graph, or None if it leaves one out."""
        graph = next((file for file in self.attachments if file[0] == "graph"), None)
        if graph is None:
            return []
        own = [(key, value) for key, value in self.settings if _bears_on_reading(key)]
        by_line = dict(_native.link_ids(graph, [*own, *self._reading]))
        return [by_line.get(line) for line in link_lines(graph[1], len(self.ids.nodes))]

    def as_stored(self) -> list[str]:
        """The options by which a sweep's folder records the scenario."""
        if self.toml is not None or self.attachments:
            cause = "`out` needs a scenario in files, from which the sweep can be carried on"
            raise ArgumentError(cause, "give a path, or leave out `out` to run it in memory")
        return [f"--scenario={self.file}", *(f"--set={key}={text}" for key, text in self.settings)]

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
            self.ids = GraphIds(network, self.link_ids)
            self._reading = (
                *_reading_keys({f"network.{k}": given[k] for k in given}),
                *self._reading,
            )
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


def _bears_on_reading(key: str) -> bool:
    section, name, *_ = [*key.split("."), ""]
    return section == "network" and name not in ("", "file", "source", *_SIDE_TABLES)


def _reading_keys(overrides: Any) -> list[tuple[str, str]]:
    """Those of the overrides that bear on reading, given as `set` takes them."""
    if not isinstance(overrides, Mapping):
        typed = [overrides] if isinstance(overrides, str) else overrides
        texts = typed if isinstance(typed, list | tuple) else []
        overrides = dict(str(text).partition("=")[::2] for text in texts)
    return [
        (key, value if isinstance(value, str) else _toml.inline(value, key, GraphIds()))
        for key, value in overrides.items()
        if value is not None and _bears_on_reading(str(key))
    ]


def _path(value: object, wanted: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ArgumentError(f"cannot read a value of type {type(value).__name__}", f"give {wanted}")
    return os.fsdecode(value)
