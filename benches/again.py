"""A compiled model beside Graphillion and RePyability, in one process and on one thread.

It needs the package installed. Each peer is timed as its manual has it, and in the quickest way
found to keep its decision diagram between solves.
"""

import json
import os
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files

os.environ["OMP_NUM_THREADS"] = "1"

import networkx
import numpy as np
from graphillion import GraphSet
from numpy.typing import NDArray
from repyability import Network

import fibercut

Array = NDArray[np.float64]
ENDS = "Flensburg", "Kempten"
ROUNDS = 9
SECONDS_A_ROUND = 0.2
BATCH = 100


@dataclass
class Fixed:
    """The cheapest model of a link that RePyability takes: one unavailability for each time."""

    unavailabilities: Array

    def ff(self, _times: Array) -> Array:
        return self.unavailabilities

    def sf(self, _times: Array) -> Array:
        return 1 - self.unavailabilities


def solvers() -> tuple[dict[str, Callable[[Array], object]], int]:
    """Each takes sets of the links' unavailabilities, and gives the pair's for each set."""
    data = json.loads((files("topohub") / "data/sndlib/germany50.json").read_text())
    names = {node["id"]: node["name"] for node in data["nodes"]}
    graph = networkx.Graph([(names[it["source"]], names[it["target"]]) for it in data["edges"]])
    edges, each = list(graph.edges), {"defaults.link.unavailability": 1e-3}
    model = fibercut.compile(graph, source=ENDS[0], target=ENDS[1], set=each, threads=1)
    GraphSet.set_universe(edges, traversal="bfs", source=ENDS[0])
    joined = GraphSet({}).supergraphs(GraphSet.paths(*ENDS))

    def working(one: Array) -> dict[tuple[str, str], float]:
        return dict(zip(edges, 1 - one, strict=True))

    def network(one: Array) -> Network:
        return Network({it: (*it, p) for it, p in zip(edges, one, strict=True)}, *ENDS)

    kept = network(np.full(len(edges), 1e-3))

    def again(sets: Array) -> object:
        kept.models.update(zip(edges, map(Fixed, sets.T), strict=True))
        return kept.ff(np.arange(len(sets)))

    return {
        "fibercut, `solve`": lambda sets: model.solve(links=sets[0])[0],
        "Graphillion, `reliability`": lambda sets: 1 - GraphSet.reliability(working(sets[0]), ENDS),
        "Graphillion, diagram kept": lambda sets: 1 - joined.probability(working(sets[0])),
        "RePyability, a new `Network`": lambda sets: network(sets[0]).ff(),
        "RePyability, diagram kept": lambda sets: again(sets[:1]),
        f"fibercut, {BATCH} sets a call": lambda sets: model.solve(links=sets)[:, 0],
        f"RePyability, diagram kept, {BATCH} sets a call": again,
    }, len(edges)


def main() -> None:
    by_name, links = solvers()
    draw = np.random.default_rng(1)
    seconds: dict[str, list[float]] = {name: [] for name in by_name}
    for _ in range(ROUNDS):
        sets = 10 ** draw.uniform(-4, -2, (BATCH, links))
        firsts = []
        for name, solve in by_name.items():
            firsts.append(np.ravel(np.asarray(solve(sets)))[0])
            start, solved = time.process_time(), 0
            while (spent := time.process_time() - start) < SECONDS_A_ROUND:
                solved += np.size(np.asarray(solve(sets[solved % BATCH :])))
            seconds[name].append(spent / solved)
        np.testing.assert_allclose(firsts, firsts[0], rtol=1e-6)
    medians = {name: statistics.median(times) for name, times in seconds.items()}
    ours = next(iter(medians.values()))
    print("\n| germany50, one pair, from Python | µs a set | Times `solve` |\n|" + " --- |" * 3)
    for name, median in medians.items():
        print(f"| {name} | {median * 1e6:,.0f} | {median / ours:,.1f} |")


if __name__ == "__main__":
    main()
