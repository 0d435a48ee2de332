"""Values of numpy, pandas and networkx, recognised without importing any of them."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeGuard

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_graph(value: object) -> TypeGuard[Graph[Any]]:
    return _is_a(value, "networkx", "Graph")


def is_table(value: object) -> TypeGuard[DataFrame]:
    return _is_a(value, "pandas", "DataFrame")


def labels_of(value: Any, even_if_counting: bool) -> list[Any] | None:
    """A dictionary's keys, or the labels on the last axis of a pandas object.

    Those that only count from 0 are pandas' default, and no labels.
    """
    if isinstance(value, Mapping):
        return list(value)
    if not is_table(value) and not _is_a(value, "pandas", "Series"):
        return None
    labels = list(value.axes[-1])
    return labels if even_if_counting or labels != list(range(len(labels))) else None


def plain(value: Any) -> Any:
    """The same in Python's own types. Arrays and sets become lists, and times become text."""
    if value is None or type(value) in (str, float, int, bool):
        return value
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if _is_a(value, "numpy", "timedelta64"):
        return plain(value.astype("timedelta64[us]").item())
    if _is_a(value, "datetime", "timedelta"):
        return f"{value.total_seconds() / 3600!r} h"
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) or _is_a(value, "decimal", "Decimal"):
        return float(value)
    if _is_a(value, "numpy", "generic"):
        return value.item()
    if isinstance(value, Mapping):
        return {str(plain(key)): plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    if isinstance(value, list | range):
        return list(map(plain, value))
    return plain(value.tolist()) if hasattr(value, "tolist") else value
