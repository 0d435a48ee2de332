"""A dictionary as TOML, with each element on a line of its own, which a message can then quote."""

import json
import os
import re
from collections.abc import Iterable, Mapping

from ._errors import ArgumentError
from ._ids import GraphIds
from ._networks import table_rows
from ._values import is_table, plain

# The keys whose values may name nodes, and those that may name links too.
_NAMING_NODES = {"id", "from", "to", "connect", "routes", "source", "among", "via"}
_NAMING_ANY = {"members", "remove"}
_BREAK = "\n  "


def document(scenario: Mapping[str, object], ids: GraphIds) -> str:
    entries = ((key, value) for key, value in scenario.items() if value is not None)
    return "".join(f"{_key(key)} = {inline(it, str(key), ids, _BREAK)}\n" for key, it in entries)


def inline(value: object, path: str, ids: GraphIds, gap: str = " ") -> str:
    """The value of the key at the dotted `path`. `gap` parts the items of a list."""
    name = path.rpartition(".")[2]
    if name in _NAMING_NODES and (node := ids.node(value)):
        return _text(node)
    if name in _NAMING_ANY:
        ids.check_not_one_edge(value, path)
        if isinstance(value, Iterable) and not isinstance(value, str) and not ids.node(value):
            return inline([ids.element(item) or item for item in value], f"{path}[]", ids)
        value = ids.node(value) or value
    if is_table(value):
        header, *rows = table_rows(value)
        value = [dict(zip(header, row, strict=True)) for row in rows]
    if not isinstance(value, Mapping | list | tuple | set):
        value = plain(os.fspath(value) if isinstance(value, os.PathLike) else value)
    if isinstance(value, Mapping):
        entries = ((key, item) for key, item in value.items() if item is not None)
        pairs = (f"{_key(key)} = {inline(item, f'{path}.{key}', ids)}" for key, item in entries)
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple | set):
        items = sorted(value, key=str) if isinstance(value, set) else value
        return "[" + f",{gap}".join(inline(item, path, ids) for item in items) + "]"
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, int | float):
        return repr(value).lower()
    raise ArgumentError(
        f"scenario: `{path}` holds a value of type {type(value).__name__}",
        "give a number, a text, a list or a dictionary; a graph goes under `network`",
    )


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[\w-]+", str(key), re.ASCII) else _text(str(key))


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
