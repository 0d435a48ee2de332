"""Capacity beside NetGraph, and dedicated circuits, in processor time: traffic.py FIBERCUT."""

import json
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

from ngraph import FailureManager, Link, Network, Node
from ngraph.model.failure.policy import FailureMode, FailurePolicy, FailureRule
from ngraph.model.failure.policy_set import FailurePolicySet

from networks import circuits, operator, scenario
from services import measure

GERMANY50 = Path(str(files("topohub"))) / "data/sndlib/germany50.json"
CAPACITY = 150
SCENARIO = """defaults.link = {{ unavailability = {}, capacity_gbps = {} }}
network = {{ file = {}, demands = true, capacities = true }}"""
# By the probability that a link is down: the trials of NetGraph, and those of fibercut.
TRIALS = {1e-3: (200_000, 50_000_000), 0.05: (1_000, 200_000)}


def netgraph(probability: float, trials: int) -> tuple[float, float]:
    """Its seconds, and the mean of the demand that it does not carry."""
    graph = json.loads(GERMANY50.read_text())
    network = Network()
    for node in graph["nodes"]:
        network.add_node(Node(f"n{node['id']}"))
    for edge in graph["edges"]:
        ends = f"n{edge['source']}", f"n{edge['target']}"
        network.add_link(Link(*ends, capacity=CAPACITY, cost=round(edge["dist"])))
    demands = [
        {"source": f"^n{one}$", "target": f"^n{other}$", "volume": volume}
        | {"mode": "pairwise", "flow_policy": "TE_WCMP_UNLIM"}
        for one, row in graph["graph"]["demands"].items()
        for other, volume in row.items()
    ]
    rule = FailureRule(scope="link", mode="random", probability=probability)
    policies = FailurePolicySet({"links": FailurePolicy(modes=[FailureMode(1.0, [rule])])})
    start = time.process_time()
    found = FailureManager(network, policies, "links").run_demand_placement_monte_carlo(
        demands, iterations=trials, seed=1
    )
    seconds = time.process_time() - start
    lost = (
        (it.summary.total_demand - it.summary.total_placed) * it.occurrence_count
        for it in found["results"]
    )
    return seconds, sum(lost) / trials


def main(path: Path, binary: str) -> None:
    print("\n| p | NetGraph, trials/s | fibercut | Times | NetGraph loses, Gbit/s | fibercut |")
    print("|" + " --- |" * 6)
    for probability, (few, many) in TRIALS.items():
        path.write_text(SCENARIO.format(probability, CAPACITY, json.dumps(str(GERMANY50))))
        seconds, lost = netgraph(probability, few)
        own = measure(binary, f"run --method crude --no-exact --trials {many}", path)
        rows = json.loads(own.output)["results"]
        row = next(it for it in rows if it["measure"] == "lost_traffic_gbps")
        theirs, ours = few / seconds, many / own.seconds
        cells = f"{theirs:,.0f} | {ours:,.0f} | {ours / theirs:.0f} | {lost:.3g}"
        print(f"| {probability} | {cells} | {row['estimate']:.3g} |", flush=True)

    print("\n| `exact` on 1,000 sites | Rows done | Seconds | Times |\n|" + " --- |" * 4)
    sites = operator(1000)
    added = circuits(sites, 2000)
    assert isinstance(sites["service"], list)
    unit = 0.0
    for name, services in [
        ("Its own services", sites["service"]),
        ("With 2,000 dedicated circuits too", sites["service"] + added),
        ("The circuits alone", added),
    ]:
        path.write_text(scenario(sites | {"service": services}))
        outcome = min(measure(binary, "exact", path) for _ in range(3))
        unit = unit or outcome.seconds
        done = "{:,} of {:,}".format(*outcome.rows_done())
        print(f"| {name} | {done} | {outcome.seconds:.2f} | {outcome.seconds / unit:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "scenario.toml", sys.argv[1])
