"""Prints a network with many services as a scenario: networks.py operator|towns SIZE [SEED].

`operator` is a meshed core with rings homed on two core sites, spurs and ducts. `towns` are random
points, each joined to its three nearest neighbours, with a storm for each 100 of them.
"""

import heapq
import json
import math
import random
import sys
from itertools import pairwise

Table = dict[str, object]
Point = tuple[float, float]

LINK_DATA = {"link": {"fit_per_km": 150, "mttr_hours": 12}}
STORM_LINKS = 40


def services(rng: random.Random, exits: list[str], served: list[str]) -> list[Table]:
    return [
        {"id": name, "from": exits, "to": name, "customers": int(rng.lognormvariate(5.5, 1)) + 1}
        for name in served
    ]


def link(one: str, other: str, length: float) -> Table:
    return {"from": one, "to": other, "length_km": round(length, 1)}


def operator(sites: int, seed: int = 1) -> Table:
    rng = random.Random(seed)
    side = max(2, round(math.sqrt(sites / 25)))
    grid = [(row, column) for row in range(side) for column in range(side)]
    core = {
        f"core{r}x{c}": (r + rng.uniform(-0.3, 0.3), c + rng.uniform(-0.3, 0.3)) for r, c in grid
    }
    trunks = [
        (f"core{r}x{c}", f"core{r + down}x{c + right}")
        for r, c in grid
        for down, right in ((0, 1), (1, 0))
        if r + down < side and c + right < side
    ]
    links = [link(a, b, 90 * math.dist(core[a], core[b])) for a, b in trunks]
    ducts: list[Table] = []
    served: list[str] = []
    while len(core) + len(served) < sites:
        a, b = rng.choice(trunks)
        ring = [f"site{len(served) + place}" for place in range(rng.randint(4, 10))]
        served += ring
        links += [link(*ends, rng.uniform(3, 30)) for ends in pairwise([a, *ring, b])]
        if rng.random() < 0.3:
            members = [f"{a}-{ring[0]}", f"{a}-{b}"]
            ducts.append(
                {"id": f"duct{len(ducts)}", "members": members, "fit": 300, "mttr_hours": 16}
            )
        if rng.random() < 0.5:
            served.append(f"site{len(served)}")
            links.append(link(rng.choice(ring), served[-1], rng.uniform(2, 15)))
    return {
        "name": f"Operator of {sites} sites",
        "defaults": LINK_DATA,
        "types": {"router": {"mtbf_hours": 4e5, "mttr_hours": 4}},
        "link": links,
        "node": [{"id": name, "type": "router"} for name in core],
        "service": services(rng, ["core0x0", f"core{side - 1}x{side - 1}"], served),
        "risk": ducts,
    }


def circuits(network: Table, count: int, seed: int = 1) -> list[Table]:
    """Dedicated circuits between sites that are drawn at random."""
    rng = random.Random(seed)
    assert isinstance(network["service"], list)
    sites = [service["to"] for service in network["service"]]
    return [
        {"id": f"circuit{number}", "from": one, "to": other, "protection": "dedicated"}
        for number, (one, other) in enumerate(rng.sample(sites, 2) for _ in range(count))
    ]


def candidate_spans(network: Table, count: int, seed: int = 1) -> list[Table]:
    """Options for new spans, each between two sites of one ring or of rings made in turn."""
    rng = random.Random(seed)
    assert isinstance(network["service"], list)
    sites = [service["to"] for service in network["service"]]
    pairs = [(one, other) for at, one in enumerate(sites) for other in sites[at + 2 : at + 30]]
    spans = [link(*ends, rng.uniform(5, 40)) for ends in rng.sample(pairs, count)]
    return [
        {"id": f"span{number}", "cost": round(8 * float(str(span["length_km"]))), "link": span}
        for number, span in enumerate(spans)
    ]


def near_neighbours(points: list[Point]) -> list[tuple[int, int]]:
    """Each point's links to its three nearest, and the shortest ones that join the pieces."""
    count = len(points)
    pieces = list(range(count))
    links = set()
    for one, point in enumerate(points):
        nearest = heapq.nsmallest(4, ((math.dist(point, it), at) for at, it in enumerate(points)))
        links |= {(min(one, other), max(one, other)) for _, other in nearest[1:]}

    def piece(at: int) -> int:
        while pieces[at] != at:
            pieces[at] = pieces[pieces[at]]
            at = pieces[at]
        return at

    for one, other in links:
        pieces[piece(one)] = piece(other)
    pairs = ((one, other) for other in range(count) for one in range(other))
    for one, other in sorted(pairs, key=lambda ends: math.dist(points[ends[0]], points[ends[1]])):
        if piece(one) != piece(other):
            pieces[piece(one)] = piece(other)
            links.add((one, other))
    return sorted(links)


def towns(count: int, seed: int = 1) -> Table:
    rng = random.Random(seed)
    side = 30 * math.sqrt(count)
    points = [(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(count)]
    links = near_neighbours(points)

    def storm(number: int) -> Table:
        eye = rng.choice(points)
        near = sorted(links, key=lambda ends: sum(math.dist(eye, points[end]) for end in ends))
        return {
            "id": f"storm{number}",
            "members": [f"t{one}-t{other}" for one, other in near[:STORM_LINKS]],
            "unavailability": 1e-4,
            "mttr_hours": 24,
            "hit_probability": 0.3,
        }

    def nearest_to(share: float) -> str:
        return f"t{min(range(count), key=lambda at: math.dist(points[at], (share * side,) * 2))}"

    storms = [storm(number) for number in range(count // 100)]
    exits = [nearest_to(0.25), nearest_to(0.75)]
    return {
        "name": f"{count} towns",
        "defaults": LINK_DATA,
        "link": [link(f"t{a}", f"t{b}", max(1, math.dist(points[a], points[b]))) for a, b in links],
        "service": services(rng, exits, [f"t{at}" for at in range(count) if f"t{at}" not in exits]),
        "risk": storms,
    }


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and isinstance(value[0], dict):
        return "[\n" + "".join(f"  {toml(item)},\n" for item in value) + "]"
    return json.dumps(value)


def scenario(network: Table) -> str:
    return "".join(f"{key} = {toml(value)}\n" for key, value in network.items() if value)


if __name__ == "__main__":
    kinds = {"operator": operator, "towns": towns}
    print(scenario(kinds[sys.argv[1]](*map(int, sys.argv[2:]))), end="")
