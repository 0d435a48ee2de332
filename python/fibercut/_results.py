"""What a command found."""

from __future__ import annotations

import io
import json
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import ArgumentError

if TYPE_CHECKING:
    from pandas import DataFrame

# A command's main table is the first of these that it has.
_MAIN_TABLES = ("results", "differences", "front", "cut_sets")
# Where "inf" would be a user's name for something, and not a number.
_NAMES = {"subject", "service", "scenario", "element", "parameter", "name", "link"}
_CSV_NAMES = ("id", "from", "to", "subject", "formula")


class Results:
    """What a command found. It shows as the report in a notebook, and as the table elsewhere.

    `notes` say what was assumed or noticed, and `warnings` why it may be wrong or unfinished.
    """

    def __init__(self, report: _native.Report) -> None:
        self._report: _native.Report | _Pickled = report
        self._page: str | None = None
        self.notes: list[str] = list(map(_native.printable, report.notes()))
        self.warnings: list[str] = list(map(_native.printable, report.warnings()))

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        found: dict[str, Any] = json.loads(self._report.json())
        return found

    def to_csv(self) -> str:
        """The command's CSV."""
        return self._report.csv()

    def to_html(self) -> str:
        """The page of `--report`. The first call takes some work, to find the weak elements."""
        self._page = self._page or self._report.page()
        return self._page

    def to_pandas(self, table: str | None = None) -> DataFrame:
        """One list of the JSON as a table, with NaN for what was not computed.

        The default is `results`, or else `differences`, `front` or `cut_sets`. `formulas` has a
        row for each formula of each result. The table's `attrs` has the notes. For `check` the
        default is its elements, and for `sweep` the lines of `results.csv`.
        """
        import pandas

        if table is None and (text := self._report.table_beyond_json()):
            # Before version 3.1, pandas may change the last digit unless it is asked not to.
            is_old = tuple(map(int, pandas.__version__.split(".")[:2])) < (3, 1)
            exactly: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
            frame: DataFrame = pandas.read_csv(
                io.StringIO(text),
                dtype=dict.fromkeys(_CSV_NAMES, str),
                keep_default_na=False,
                na_values=[""],
                **exactly,
            )
        else:
            tables = _tables(self.to_dict())
            name = table or next(name for name in _MAIN_TABLES if name in tables)
            if name not in tables:
                raise ArgumentError(f"there is no table `{name}`", f"use {', '.join(tables)}")
            keys = dict.fromkeys(key for row in tables[name] for key in row)
            frame = pandas.DataFrame({key: _column(key, tables[name]) for key in keys})
        frame.attrs["notes"] = list(self.notes)
        return frame

    def __repr__(self) -> str:
        from shutil import get_terminal_size

        return self._report.table(get_terminal_size().columns).rstrip()

    def _repr_html_(self) -> str | None:
        try:
            page = self.to_html()
        except ValueError:
            # `check` has no page, and pickled results may have lost theirs.
            return None
        # In a frame, the page and the notebook each keep their own style.
        page = page.replace("&", "&amp;").replace('"', "&quot;")
        style = "width: 100%; height: 42rem; border: 0; resize: vertical"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_report": _Pickled(self._report)}


class _Pickled:
    """The texts of a report, without its model."""

    # An earlier release pickled none.
    further_table: str | None = None

    def __init__(self, report: _native.Report | _Pickled) -> None:
        self.further_table = report.table_beyond_json()
        self.texts: tuple[str, str, str] = report.json(), report.csv(), report.table(80)

    def json(self) -> str:
        return self.texts[0]

    def csv(self) -> str:
        return self.texts[1]

    def table(self, _width: int) -> str:
        return self.texts[2]

    def table_beyond_json(self) -> str | None:
        return self.further_table

    def page(self) -> str:
        raise ArgumentError("these results were pickled without their page", "call to_html() first")


def _tables(found: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    found = found | (found.get("traffic") or {})
    texts = ("notes", "warnings", "may_be_weaker")
    tables = {key: it for key, it in found.items() if isinstance(it, list) and key not in texts}
    for row in tables.get("results", []):
        if "formulas" in row:
            own = {"measure": row["measure"], "subject": row["subject"]}
            tables.setdefault("formulas", []).extend(own | it for it in row.pop("formulas"))
    return tables


def _column(key: str, rows: list[dict[str, Any]]) -> Any:
    import pandas

    values = [row.get(key) for row in rows]
    if key in _NAMES:
        return values
    values = [float(value) if value in ("inf", "-inf") else value for value in values]
    kinds = set(map(type, values))
    if kinds == {int, type(None)}:
        return pandas.array(values, "Int64")
    return [float("nan")] * len(values) if kinds == {type(None)} else values
