"""Times other tools beside fibercut in one run, on one core: peers.py PATH-TO-FIBERCUT.

Times are processor times. fibercut's are those of the whole process; a peer's leave out starting
Python and importing.
"""

import csv
import json
import multiprocessing
import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.resources import files
from itertools import combinations
from multiprocessing.connection import Connection
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"

import networkx
import numpy as np
from graphillion import GraphSet
from repyability import Network

CASES = Path(__file__).parent.parent / "tests/data/cases"
PATIENCE_SECONDS = 4
PEER_MEMORY_BYTES = 6 << 30
OUT_OF_MEMORY = f"over {PEER_MEMORY_BYTES >> 30} GB"


@dataclass(frozen=True)
class Problem:
    """Are the terminals joined? Links and nodes map to their unavailability."""

    links: dict[tuple[str, str], float]
    nodes: dict[str, float]
    terminals: list[str]


class NotModelled(Exception):
    """The peer has no way to state the problem."""


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def best_seconds(work: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    times: list[float] = []
    while len(times) < 10 and sum(times) < 0.5:
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def fibercut(*arguments: str) -> float:
    command = [sys.argv[1], *arguments]
    return best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), children_seconds)


def by_networkx(problem: Problem, trials: int) -> float:
    graph, cut = networkx.Graph(list(problem.links)), 0
    for _ in range(trials):
        failed = [link for link, chance in problem.links.items() if random.random() < chance]
        graph.remove_edges_from(failed)
        cut += not networkx.has_path(graph, *problem.terminals)
        graph.add_edges_from(failed)
    return cut / trials


def by_numpy(problem: Problem, trials: int) -> float:
    """Gaps between failures, and 64 trials in each word. All links have one unavailability."""
    source, target = problem.terminals
    graph, rng, batch = networkx.Graph(list(problem.links)), np.random.default_rng(1), 1 << 18
    rank = {node: place for place, node in enumerate(networkx.bfs_tree(graph, source))}
    links = sorted(sorted((rank[a], rank[b])) for a, b in problem.links)
    chance, cut = next(iter(problem.links.values())), 0
    bits = len(links) * batch
    for _ in range(trials // batch):
        places = np.cumsum(rng.geometric(chance, int(bits * chance * 1.05) + 1000)) - 1
        places = places[places < bits]
        down = np.zeros(bits // 64, np.uint64)
        np.bitwise_or.at(down, places >> 6, np.uint64(1) << (places & 63).astype(np.uint64))
        up = ~down.reshape(len(links), -1)
        reached = np.zeros((len(rank), batch // 64), np.uint64)
        reached[0] = ~np.uint64(0)
        steps, before = list(enumerate(links)), None
        while (~reached[rank[target]]).any() and not np.array_equal(before, reached):
            before = reached.copy()
            for link, (a, b) in steps:
                through = (reached[a] | reached[b]) & up[link]
                reached[a] |= through
                reached[b] |= through
            steps.reverse()
        cut += int(np.bitwise_count(~reached[rank[target]]).sum())
    return cut / trials


def by_graphillion(problem: Problem) -> float:
    if problem.nodes:
        raise NotModelled
    GraphSet.set_universe(list(problem.links), traversal="bfs", source=problem.terminals[0])
    working = {link: 1 - chance for link, chance in problem.links.items()}
    return 1 - GraphSet.reliability(working, problem.terminals)


def by_repyability(problem: Problem) -> float:
    if len(problem.terminals) != 2:
        raise NotModelled
    links = {f"{a}-{b}": (a, b, chance) for (a, b), chance in problem.links.items()}
    return float(Network(links, *problem.terminals, nodes=problem.nodes).ff())


def attempt(solve: Callable[[], float], truth: float) -> float | str:
    """The seconds that a peer takes to come within 1% of the truth, or why it does not."""

    def work(pipe: Connection) -> None:
        resource.setrlimit(resource.RLIMIT_AS, (PEER_MEMORY_BYTES, PEER_MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE_SECONDS, PATIENCE_SECONDS))
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        try:
            values: list[float] = []
            seconds = best_seconds(lambda: values.append(solve()))
            pipe.send(seconds if abs(values[0] / truth - 1) <= 0.01 else "wrong value")
        except NotModelled:
            pipe.send("cannot model it")
        except MemoryError:
            pipe.send(OUT_OF_MEMORY)
        except Exception as error:
            pipe.send(f"fails: {type(error).__name__}: {error}"[:60])

    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=work, args=(theirs,))
    child.start()
    child.join()
    late = child.exitcode in (-signal.SIGKILL, -signal.SIGXCPU)
    return ours.recv() if ours.poll() else f"over {PATIENCE_SECONDS} s" if late else f"ends with status {child.exitcode}"


def shown(outcome: float | str) -> str:
    return outcome if isinstance(outcome, str) else f"{outcome * 1e3:,.1f}"


def compare(name: str, ours: float, peers: list[float | str]) -> None:
    finished = [outcome for outcome in peers if isinstance(outcome, float)]
    lead = f"{min(finished) / ours:,.1f}" if finished else ""
    print(f"| {name} | {' | '.join(map(shown, [ours, *peers]))} | {lead} |", flush=True)


def scenario(problem: Problem, folder: Path, pairs: bool = False) -> str:
    lines = [f"measures.pairs = {str(pairs).lower()}"]
    for (a, b), chance in problem.links.items():
        lines.append(f"[[link]]\nfrom = '{a}'\nto = '{b}'\nunavailability = {chance}")
    lines.append("[[service]]\nid = 'pair'\nfrom = '{}'\nto = '{}'".format(*problem.terminals))
    (folder / "problem.toml").write_text("\n".join(lines))
    return str(folder / "problem.toml")


def germany50() -> Problem:
    data = json.loads((files("topohub") / "data/sndlib/germany50.json").read_text())
    names = {node["id"]: node["name"] for node in data["nodes"]}
    links = {(names[edge["source"]], names[edge["target"]]): 1e-3 for edge in data["edges"]}
    return Problem(links, {}, ["Flensburg", "Kempten"])


def grid(side: int) -> Problem:
    name = "n{}_{}".format  # Graphillion refuses the likes of "(0, 0)".
    links = {(name(*a), name(*b)): 1e-3 for a, b in networkx.grid_2d_graph(side, side).edges}
    return Problem(links, {}, [name(0, 0), name(side - 1, side - 1)])


def case(name: str) -> Problem | None:
    """The first service of a case, unless it has risks or one-way links, which no peer takes."""
    keys = tomllib.loads((CASES / f"{name}.toml").read_text())
    if "risk" in keys or any(link.get("one_way") for link in keys["link"]):
        return None
    default = {kind: data["unavailability"] for kind, data in keys.get("defaults", {}).items()}
    links = {(k["from"], k["to"]): k.get("unavailability", default.get("link")) for k in keys["link"]}
    nodes = {end: default.get("node", 0) for link in links for end in link}
    nodes |= {node["id"]: node["unavailability"] for node in keys.get("node", [])}
    service = keys["service"][0]
    terminals = list(nodes) if "connect" in service else [service["from"], service["to"]]
    return Problem(links, {node: chance for node, chance in nodes.items() if chance}, terminals)


def sampling(folder: Path) -> None:
    problem = germany50()
    problem = replace(problem, links=dict.fromkeys(problem.links, 0.05))
    crude = ["run", scenario(problem, folder), "--method", "crude", "--no-exact", "--threads", "1"]
    ours = 1e8 / fibercut(*crude, "--trials", "1e8")
    print("\n| germany50, one pair, p = 0.05 | Trials/s | fibercut's lead |\n| --- | --- | --- |")
    print(f"| fibercut | {ours:.2e} | |")
    for name, loop, trials in [("tuned numpy", by_numpy, 1 << 21), ("networkx", by_networkx, 10_000)]:
        rate = trials / best_seconds(lambda: loop(problem, trials))
        print(f"| {name} | {rate:.2e} | {ours / rate:,.0f} |")


def exact(folder: Path) -> None:
    print("\n| Exact, ms | fibercut | Graphillion | RePyability | Lead |\n|" + " --- |" * 5)
    for name, problem, pairs in [
        ("germany50, one pair", germany50(), False),
        ("germany50, all pairs", germany50(), True),
        ("10x10 grid", grid(10), False),
        ("11x11 grid", grid(11), False),
    ]:
        command = ["exact", scenario(problem, folder, pairs), "--threads", "1", "--format", "json"]
        rows = json.loads(subprocess.check_output([sys.argv[1], *command]))["results"]
        truth = rows[-1]["exact"] / 2 if pairs else rows[0]["exact"]
        nodes = sorted({end for link in problem.links for end in link})
        ends = combinations(nodes, 2) if pairs else [problem.terminals]
        parts = [replace(problem, terminals=list(terminals)) for terminals in ends]
        peers = [attempt(lambda: sum(map(by, parts)), truth) for by in (by_graphillion, by_repyability)]
        compare(name, fibercut(*command), peers)
    explain = ["explain", scenario(germany50(), folder)]
    print(f"\n`explain` on germany50, one pair: {shown(fibercut(*explain))} ms")


def cases() -> None:
    truths: dict[str, float] = {}
    for line in csv.DictReader((CASES / "expected.csv").read_text().splitlines()):
        truths.setdefault(line["case"], float(line["exact"]))
    print("\n| To within 1%, ms | `--method rare` | Graphillion | RePyability | Lead |\n|" + " --- |" * 5)
    for name, truth in truths.items():
        options = ["--method", "rare", "--no-exact", "--precision", "1%", "--threads", "1"]
        ours, problem = fibercut("run", str(CASES / f"{name}.toml"), *options), case(name)
        solvers = (by_graphillion, by_repyability)
        peers = [attempt(lambda: by(problem), truth) if problem else "cannot model it" for by in solvers]
        compare(name, ours, peers)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sampling(Path(scratch))
        exact(Path(scratch))
    cases()
