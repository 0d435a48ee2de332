"""The keywords of each function, and the command's options that they stand for."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import timedelta
from typing import Any, Literal, SupportsIndex, TypedDict

from . import _toml
from ._errors import ArgumentError
from ._ids import GraphIds, id_of
from ._source import Table
from ._values import plain


class CheckOptions(TypedDict, total=False):
    """The keywords of `check`."""

    source: Hashable
    target: Hashable
    to: Hashable
    sites: Table | None
    circuits: Table | None
    set: Mapping[str, object] | str | Iterable[str] | None
    with_: str | Iterable[str] | None
    progress: bool | Callable[[float, str], object] | None


class _Input(CheckOptions, total=False):
    time_limit: float | str | timedelta | None
    budget: float | None
    threads: int | None


class CompileOptions(_Input, total=False):
    """The keywords of `compile`."""


class _Output(_Input, total=False):
    report: str | os.PathLike[str] | None
    verbose: bool


class _Shown(_Output, total=False):
    subject: Hashable | list[Any]
    top: int | None


class _Sampling(TypedDict, total=False):
    trials: float | None
    precision: float | str | None
    seed: SupportsIndex | None
    confidence: float | str | None
    no_exact: bool


class _Sampled(_Shown, _Sampling, total=False):
    pass


class _Chosen(_Sampled, total=False):
    measure: str | None


class ExactOptions(_Shown, total=False):
    """The keywords of `exact`."""

    tolerance: float | str | None
    formulas: bool


class RunOptions(_Sampled, ExactOptions, total=False):
    """The keywords of `run`."""

    method: Literal["auto", "crude", "rare"] | None


class SweepOptions(_Output, _Sampling, total=False):
    """The keywords of `sweep`."""

    out: str | os.PathLike[str] | None
    fresh: bool
    method: Literal["auto", "crude", "rare"] | None
    tolerance: float | str | None
    formulas: bool


class ExplainOptions(_Shown, total=False):
    """The keywords of `explain`."""

    fail: Hashable | list[Any]
    rank: Literal["spans", "sites", "ducts", "equipment"] | None


class SlaOptions(_Sampled, total=False):
    """The keywords of `sla`."""

    period: str | timedelta | None
    allowance: str | timedelta | None
    service_hours: str | Iterable[str] | None
    exclude: str | Iterable[str] | None
    penalty_per_breach: float | None
    penalty_per_hour: float | None
    repair: Literal["exponential", "fixed", "lognormal"] | None
    repair_sigma: float | None
    crews: int | None


class CompareOptions(_Chosen, total=False):
    """The keywords of `compare`."""

    method: Literal["auto", "crude", "rare"] | None


class OptimiseOptions(_Chosen, total=False):
    """The keywords of `optimise`."""

    spend: float | None


class UncertaintyOptions(_Chosen, total=False):
    """The keywords of `uncertainty`."""

    draws: float | None


KEYWORDS = {
    "compile": CompileOptions.__optional_keys__,
    "check": CheckOptions.__optional_keys__,
    "sweep": SweepOptions.__optional_keys__,
    "run": RunOptions.__optional_keys__,
    "exact": ExactOptions.__optional_keys__,
    "explain": ExplainOptions.__optional_keys__,
    "sla": SlaOptions.__optional_keys__,
    "compare": CompareOptions.__optional_keys__,
    "optimise": OptimiseOptions.__optional_keys__,
    "uncertainty": UncertaintyOptions.__optional_keys__,
}
# The command's own names, of which Python reserves two.
_ALIASES = {"from": "source", "from_": "source", "with": "with_"}
_NOT_FOR_THE_COMMAND = {"sites", "circuits", "progress"}
_NAMING = {"source", "to", "subject", "fail"}
# A number with a fraction, an exponent or a unit.
_GOAL = re.compile(r"(?!\d+$)[\d.]+(e[-+]?\d+)? *(%|s|min|h|d)?", re.IGNORECASE)


def checked(function: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that have a value, by their usual names."""
    known, given = KEYWORDS[function], {}
    for keyword, value in options.items():
        name = _ALIASES.get(keyword, keyword)
        if name not in known:
            from difflib import get_close_matches

            near = get_close_matches(name, known, 1)
            cure = f"did you mean `{near[0]}`?" if near else f"use {', '.join(sorted(known))}"
            raise ArgumentError(f"`{function}` has no option `{keyword}`", cure)
        if name in given:
            raise ArgumentError(f"`{name}` is given twice", "give it once")
        if value is not None:
            given[name] = value
    return given


def words(function: str, options: Mapping[str, Any], ids: GraphIds) -> list[str]:
    """The options as they would be typed."""
    typed = []
    for keyword, value in options.items():
        if keyword == "target" and not _is_goal(function, options, ids):
            keyword = "to"
        flag = "--from" if keyword == "source" else "--" + keyword.rstrip("_").replace("_", "-")
        if keyword in _NAMING:
            typed += [f"{flag}={name}" for name in _names(keyword, value, ids)]
        elif keyword == "set" and isinstance(value, Mapping):
            for key, item in value.items():
                text = item if isinstance(item, str) else _toml.inline(item, str(key), ids)
                typed.append(f"--set={key}={text}")
        elif keyword not in _NOT_FOR_THE_COMMAND:
            typed += _typed(flag, plain(value))
    return typed


def _is_goal(function: str, options: Mapping[str, Any], ids: GraphIds) -> bool:
    """Whether `target` is the command's --target, and not the node at the far end."""
    if function not in ("optimise", "uncertainty"):
        return False
    if "source" not in options or "to" in options:
        return True
    target = options["target"]
    return ids.node(target) is None and bool(_GOAL.fullmatch(str(plain(target))))


def _names(keyword: str, value: Any, ids: GraphIds) -> list[str]:
    is_list = isinstance(value, Iterable) and not isinstance(value, str) and not ids.node(value)
    if keyword == "fail":
        ids.check_not_one_edge(value, keyword)
    values = value if is_list and keyword in ("subject", "fail") else [value]
    find = ids.element if keyword == "fail" else ids.node
    return [find(item) or id_of(item) for item in values]


def _typed(flag: str, value: Any) -> list[str]:
    if flag in ("--no-exact", "--formulas", "--verbose", "--fresh") and value in (0, 1):
        return [flag] if value else []
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [f"{flag}={item}" for item in value]
    is_seconds = flag == "--time-limit" and isinstance(value, int | float)
    return [f"{flag}={value}{'s' if is_seconds else ''}"]
