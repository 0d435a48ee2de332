"""A function for each command that yields results."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from shutil import get_terminal_size
from typing import TYPE_CHECKING, Any

from . import _native, _options, _progress
from ._errors import warn_of
from ._ids import GraphIds
from ._results import Results
from ._source import Scenario, Source
from ._values import is_table

if TYPE_CHECKING:
    from typing_extensions import Unpack


def check(scenario: Scenario, **options: Unpack[_options.CheckOptions]) -> Results:
    """Read a scenario, and say what was understood and assumed. `to_pandas()` lists its elements.

    It takes the scenario, and the keywords that change one, as `run` does.
    """
    return _execute("check", [scenario], options)


def run(scenario: Scenario, **options: Unpack[_options.RunOptions]) -> Results:
    """Simulate, and set the estimates beside exact values and formulas.

    `scenario` is a path, a dictionary with a scenario's keys, a networkx graph, or a pandas table
    of links. The keywords are the command's options, as in `trials=1e6`, `precision="1%"`,
    `seed=7`, `method="rare"` and `no_exact=True`. Every function also takes:

    source, target
        The two nodes to study. `source` alone gives each site's figure from there.
    sites, circuits
        Further tables, from pandas or a file. A graph has its own sites.
    set
        Keys to override, as in `{"defaults.link.unavailability": 1e-3}`.
    with_
        The options to buy first.
    time_limit, budget, threads
        A number as the time limit is in seconds.
    verbose
        True prints which method took which rows to standard error.
    progress
        False for no bar, True for one even in a log, or a function of the share and the phase.

    Bad input raises ValueError. Ctrl-C raises KeyboardInterrupt, whose attribute `results` has
    what was found until then. So has the OSError for a `report` that fails to be written.
    """
    return _execute("run", [scenario], options)


def exact(scenario: Scenario, **options: Unpack[_options.ExactOptions]) -> Results:
    """Exact values and formulas only, with hard bounds where a value is out of reach.

    It takes the scenario and the common keywords as `run` does.
    """
    return _execute("exact", [scenario], options)


def explain(scenario: Scenario, **options: Unpack[_options.ExplainOptions]) -> Results:
    """Say why it fails: cut sets, single points of failure and importance.

    `subject` picks the services, `fail` takes elements as down, `rank` ranks one kind of element,
    and `top` is the number of cut sets. The rest is as for `run`.
    """
    return _execute("explain", [scenario], options)


def sla(scenario: Scenario, **options: Unpack[_options.SlaOptions]) -> Results:
    """Outage frequency, duration, and the risk of breaching an SLA.

    `period="30d"` and `allowance="1min"` or `"99.99%"` are its terms, with `service_hours`,
    `exclude`, the penalties, `repair` and `crews`. The rest is as for `run`.
    """
    return _execute("sla", [scenario], options)


def sweep(scenario: Scenario, **options: Unpack[_options.SweepOptions]) -> Results:
    """Run every point of the scenario's `sweep`. `to_pandas()` has the rows of all points.

    With `out`, the work is kept in that folder as the command keeps it, and the same call carries
    on after any stop; the scenario then has to be a file. The time limit is for the whole sweep.
    The rest is as for `run`.
    """
    return _execute("sweep", [scenario], options)


def compare(
    base: Scenario | Sequence[Scenario],
    *others: Scenario,
    **options: Unpack[_options.CompareOptions],
) -> Results:
    """Set each later design against the first, with an interval for each difference.

    `with_` buys options for the later ones, or for a copy of the only one. `measure` and `subject`
    pick the rows. The rest is as for `run`.
    """
    first: Any = base if isinstance(base, list | tuple) else [base]
    return _execute("compare", [*first, *others], options)


def optimise(scenario: Scenario, **options: Unpack[_options.OptimiseOptions]) -> Results:
    """Choose what to buy, for a sum to `spend` or to reach a `target` such as 1e-5 or "99.999%".

    `measure` and `subject` pick the row to make least. Beside `source`, a `target` that names a
    node is the far end; to give both, name the node with `to`. The rest is as for `run`.
    """
    return _execute("optimise", [scenario], options)


optimize = optimise


def uncertainty(scenario: Scenario, **options: Unpack[_options.UncertaintyOptions]) -> Results:
    """Say what doubt in the failure data does to each row.

    `draws` is the number of draws of the parameters. `target`, `measure` and `subject` are as for
    `optimise`, and the rest as for `run`.
    """
    return _execute("uncertainty", [scenario], options)


def _execute(function: str, scenarios: list[Scenario], options: Mapping[str, Any]) -> Results:
    options = _options.checked(function, options)
    sources = [Source(scenario, options) for scenario in scenarios]
    words = _options.words(function, options, GraphIds.joined([source.ids for source in sources]))
    if "out" in options:
        words = [*sources[0].as_stored(), *words]
    given = [source.shown for source in sources] + [
        f"{keyword}={keyword if is_table(value) else repr(value)}"
        for keyword, value in options.items()
        if keyword not in ("progress", "report", "threads", "verbose")
    ]
    recipe = f"fibercut.{function}({', '.join(given)})"
    with _progress.shown(options.get("progress")) as show:
        report, failure = _native.execute([function, *words], sources, recipe, show)
    results = Results(report)
    if methods := report.methods(get_terminal_size().columns):
        print(methods, end="", file=sys.stderr)
    if failure is not None:
        vars(failure)["results"] = results
        raise failure
    # A table of numbers would hide that failure data was assumed, so that is a warning here.
    warn_of([*report.assumed_failure_data(), *report.warnings()], depth=2)
    return results
