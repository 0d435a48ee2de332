"""A failure simulator for telecom networks, with exact values and intervals that can be trusted.

Each function does what the command of its name does, with the same numbers for the same seed.

>>> import fibercut
>>> ring = {
...     "defaults": {"link": {"unavailability": 0.5}},
...     "link": [{"from": a, "to": b} for a, b in ["ab", "bc", "ca"]],
... }
>>> fibercut.exact(ring, source="a", target="b").to_dict()["results"][0]["exact"]
0.375
"""

from . import _native
from ._commands import (
    check,
    compare,
    exact,
    explain,
    optimise,
    optimize,
    run,
    sla,
    sweep,
    uncertainty,
)
from ._errors import ResultWarning
from ._model import CompiledModel, compile
from ._results import Results

__version__ = _native.VERSION
__all__ = [
    "CompiledModel",
    "ResultWarning",
    "Results",
    "check",
    "compare",
    "compile",
    "exact",
    "explain",
    "optimise",
    "optimize",
    "run",
    "sla",
    "sweep",
    "uncertainty",
]
