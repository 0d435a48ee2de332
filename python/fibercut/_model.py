"""A network that is compiled once, and solved for any failure data."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native, _options, _progress
from ._errors import ArgumentError, ResultWarning
from ._networks import id_of
from ._source import Scenario, Source

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

Array: TypeAlias = "NDArray[float64]"


def compile(scenario: Scenario, **options: Unpack[_options.CompileOptions]) -> CompiledModel:
    """Compile a network and solve it once, to solve it quickly for other failure data.

    It takes the scenario and the common keywords as `run` does, and needs numpy. A time limit or
    a budget holds for each solve by itself.
    """
    given = _options.checked("compile", options)
    source = Source(scenario, given.get("sites"), given.get("circuits"))
    words = ["exact", *_options.words("compile", given, source.ids)]
    model = CompiledModel(words, source, given.get("progress"))
    for warning in model.warnings:
        warnings.warn(warning, ResultWarning, stacklevel=2)
    return model


class CompiledModel:
    """A network to solve for any unavailabilities, from `compile`. Threads can share one.

    elements
        The ids of its nodes, links, parts and risks, in the order that `solve` takes them.
    unavailabilities
        The scenario's own, in that order. Copy it to change it.
    nodes, links
        Their places in that order. Those of a graph are in the order of its `nodes` and `edges`.
    rows
        The measure and the subject of each value that `solve` returns.
    notes, warnings
        As in `Results`, for the scenario's own failure data.
    """

    def __init__(
        self, words: list[str], source: Source, progress: bool | _progress.Show | None
    ) -> None:
        import numpy

        self._words, self._source, self._progress = words, source, progress
        with _progress.shown(progress) as show:
            self._model = _native.Model(words, source, show)
        self.elements = tuple(self._model.elements())
        self.unavailabilities: Array = numpy.frombuffer(self._model.unavailabilities())
        self.nodes = numpy.array(self._model.nodes(), numpy.intp)
        self.links = numpy.array(self._links_by_edge(), numpy.intp)
        self.rows = tuple(self._model.rows())
        self.notes: list[str] = self._model.notes()
        self.warnings: list[str] = self._model.warnings()

    def _links_by_edge(self) -> list[int]:
        """The graph's edges come first and in its order, which the reader does not keep."""
        edges = defaultdict(list)
        for number, edge in reversed(list(enumerate(self._source.edges))):
            edges[edge].append(number)
        numbers = {}
        for place, (one, other) in self._model.links():
            alike = edges[self.elements[one], self.elements[other]]
            numbers[place] = alike.pop() if alike else len(self._source.edges)
        return sorted(numbers, key=numbers.__getitem__)

    def position(self, element: Hashable) -> int:
        """The place among `elements` of an id, or of a graph's node."""
        return self._model.position(self._source.ids.get(element) or id_of(element))

    def solve(
        self,
        unavailabilities: ArrayLike | None = None,
        *,
        links: ArrayLike | None = None,
        nodes: ArrayLike | None = None,
    ) -> Array:
        """The exact value of each of `rows`, for one unavailability for each element.

        `links` and `nodes` replace only theirs, with one for each or one for all. 1 takes an
        element down. Arrays with more axes are solved on all threads, and give as many.

        A value that is out of reach is NaN, with a warning; `bounds` has what is known of it.
        """
        import numpy

        sets = self._sets(unavailabilities, links, nodes)
        values = self._model.exact_values(sets.tobytes()) if sets.ndim == 1 else None
        if values is not None:
            return numpy.frombuffer(bytearray(values))
        lower, upper = self.bounds(sets)
        if (lower != upper).any():
            message = "some values are not known exactly, and are NaN; `bounds` has their bounds"
            warnings.warn(message, ResultWarning, stacklevel=2)
        return numpy.where(lower == upper, lower, numpy.nan)

    def bounds(
        self,
        unavailabilities: ArrayLike | None = None,
        *,
        links: ArrayLike | None = None,
        nodes: ArrayLike | None = None,
    ) -> tuple[Array, Array]:
        """Like `solve`, but lower and upper bounds that always hold, and are equal if exact."""
        import numpy

        sets = self._sets(unavailabilities, links, nodes)
        with _progress.shown(self._progress) as show:
            found = numpy.frombuffer(self._model.bounds(sets.tobytes(), show))
        found = found.reshape(*sets.shape[:-1], len(self.rows), 2)
        return found[..., 0].copy(), found[..., 1].copy()

    def _sets(
        self, every: ArrayLike | None, links: ArrayLike | None, nodes: ArrayLike | None
    ) -> Array:
        import numpy

        sets = self.unavailabilities if every is None else numpy.asarray(every, float)
        if sets.shape[-1:] != self.unavailabilities.shape:
            raise ArgumentError(
                f"an array of shape {sets.shape} does not fit {len(self.elements)} elements",
                "give one unavailability for each of `elements`, or give `links=` or `nodes=`",
            )
        for kind, places, given in ("links", self.links, links), ("nodes", self.nodes, nodes):
            if given is None:
                continue
            new = numpy.asarray(given, float)
            if new.shape[-1:] not in ((), (1,), places.shape):
                raise ArgumentError(
                    f"an array of shape {new.shape} does not fit {len(places)} {kind}",
                    "along its last axis, give one unavailability for each, or one for all",
                )
            if new.ndim > 1:
                outer = numpy.broadcast_shapes(sets.shape[:-1], new.shape[:-1])
                sets = numpy.broadcast_to(sets, (*outer, len(self.elements)))
            sets = sets.copy()
            sets[..., places] = new
        return sets

    def __repr__(self) -> str:
        return f"<fibercut.CompiledModel of {len(self.elements)} elements, {len(self.rows)} rows>"

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledModel, (self._words, self._source, False)
