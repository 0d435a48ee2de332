"""A network that is compiled once, and solved for any failure data."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native, _options, _progress
from ._errors import ArgumentError, warn_of
from ._ids import id_of
from ._source import Scenario, Source
from ._values import labels_of

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

Array: TypeAlias = "NDArray[float64]"
Given: TypeAlias = "ArrayLike | Mapping[Any, float] | None"


def compile(scenario: Scenario, **options: Unpack[_options.CompileOptions]) -> CompiledModel:
    """Compile a network and solve it once, to solve it quickly for other failure data.

    It takes the scenario and the common keywords as `run` does, and needs numpy. A time limit or
    a budget holds for each solve by itself.
    """
    given = _options.checked("compile", options)
    source = Source(scenario, given)
    words = ["exact", *_options.words("compile", given, source.ids)]
    model = CompiledModel(words, source, given.get("progress"))
    warn_of([*model._model.assumed_failure_data(), *model.warnings], depth=1)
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
        self._positions = {name: place for place, name in enumerate(self.elements)}
        self.unavailabilities: Array = numpy.frombuffer(self._model.unavailabilities())
        self.nodes = numpy.array(self._model.nodes(), numpy.intp)
        self.links = numpy.array(self._links_by_edge(), numpy.intp)
        everything = numpy.arange(len(self.elements))
        self._places = {"elements": everything, "links": self.links, "nodes": self.nodes}
        self.rows = tuple(self._model.rows())
        self.notes: list[str] = list(map(_native.printable, self._model.notes()))
        self.warnings: list[str] = list(map(_native.printable, self._model.warnings()))

    def _links_by_edge(self) -> list[int]:
        """The graph's edges come first and in its order, which the reader does not keep."""
        ids = self._source.link_ids()
        of_edges = [self._positions[name] for name in ids if name in self._positions]
        return list(dict.fromkeys([*of_edges, *self._model.links()]))

    def position(self, element: Hashable) -> int:
        """The place among `elements` of an id, or of a graph's node or edge."""
        name = self._source.ids.element(element) or id_of(element)
        # The library words the refusal.
        return self._positions[name] if name in self._positions else self._model.position(name)

    def solve(
        self,
        unavailabilities: Given = None,
        *,
        links: Given = None,
        nodes: Given = None,
    ) -> Array:
        """The exact value of each of `rows`, for one unavailability for each element.

        `links` and `nodes` replace only theirs, with one for each or one for all. A dictionary or
        a pandas object with labels replaces those that it names. 1 takes an element down. Arrays
        with more axes are solved on all threads, and give as many.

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
            warn_of([message], depth=1)
        return numpy.where(lower == upper, lower, numpy.nan)

    def bounds(
        self,
        unavailabilities: Given = None,
        *,
        links: Given = None,
        nodes: Given = None,
    ) -> tuple[Array, Array]:
        """Like `solve`, but lower and upper bounds that always hold, and are equal if exact."""
        import numpy

        sets = self._sets(unavailabilities, links, nodes)
        with _progress.shown(self._progress) as show:
            found = numpy.frombuffer(self._model.bounds(sets.tobytes(), show))
        found = found.reshape(*sets.shape[:-1], len(self.rows), 2)
        return found[..., 0].copy(), found[..., 1].copy()

    def _sets(self, every: Given, links: Given, nodes: Given) -> Array:
        import numpy

        sets = self.unavailabilities
        for kind, given in ("elements", every), ("links", links), ("nodes", nodes):
            if given is not None:
                places, new = self._placed(kind, given)
                if new.ndim > 1:
                    outer = numpy.broadcast_shapes(sets.shape[:-1], new.shape[:-1])
                    sets = numpy.broadcast_to(sets, (*outer, len(self.elements)))
                sets = sets.copy()
                sets[..., places] = new
        return sets

    def _placed(self, kind: str, given: Any) -> tuple[Any, Array]:
        """The places among the elements that the values are for, and the values."""
        import numpy

        places = self._places[kind]
        new = numpy.asarray(list(given.values()) if isinstance(given, Mapping) else given, float)
        labels = labels_of(given, even_if_counting=kind == "nodes" and bool(self._source.ids.nodes))
        if labels is not None:
            named = [self.position(label) for label in labels]
            if len(set(named).intersection(places.tolist())) < len(named):
                cause = f"the labels are not all different {kind}"
                raise ArgumentError(cause, "mend them, or give a plain array")
            return named, new.T if isinstance(given, Mapping) else new
        if new.shape[-1:] != places.shape and (
            kind == "elements" or new.shape[-1:] not in ((), (1,))
        ):
            raise ArgumentError(
                f"an array of shape {new.shape} does not fit {len(places)} {kind}",
                "along its last axis, give one for each; `links=` and `nodes=` take only theirs",
            )
        return places, new

    def __repr__(self) -> str:
        return f"<fibercut.CompiledModel of {len(self.elements)} elements, {len(self.rows)} rows>"

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledModel, (self._words, self._source, False)
