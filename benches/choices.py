"""`compare`, `optimise` and `uncertainty`, in processor time: choices.py FIBERCUT."""

import csv
import json
import math
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from networks import Table, candidate_spans, operator, scenario
from services import measure

GERMANY50 = json.dumps(str(Path(str(files("topohub"))) / "data/sndlib/germany50.json"))
DATA = Path(__file__).parent.parent / "tests/data"
UNCERTAIN = f"""network = {{ file = {GERMANY50}, demands = DEMANDS }}
defaults.link = {{ fit_per_km = "cuts", mttr_hours = "repair" }}
defaults.node = {{ fit = "sites", mttr_hours = 4 }}
[parameters]
cuts = {{ mean = 150, error_factor = 3 }}
repair = {{ min = 4, max = 24 }}
sites = {{ mean = 2000, error_factor = 3 }}"""
# Each with a key that is a probability, and its value.
COMPARED = [
    ("cases/dodecahedron-1e-1", "defaults.link.unavailability", 0.1),
    ("cases/grid-10x10-1e-3", "defaults.link.unavailability", 0.1),
    ("cases/complete-10", "defaults.link.unavailability", 0.5),
    ("cases/grid-10x10-1e-3", "defaults.link.unavailability", 0.02),
]


def heading(*cells: str) -> None:
    print(f"\n| {' | '.join(cells)} |\n|" + " --- |" * len(cells), flush=True)


def exact(binary: str, path: Path, measure_name: str, options: str = "") -> float:
    rows = json.loads(measure(binary, f"exact {options}", path).output)["results"]
    row = next(it for it in rows if it["measure"] == measure_name)
    return float(row["bound_lower"] if row["exact"] is None else row["exact"])


def compare(binary: str, folder: Path) -> None:
    """Both ways find the change to within a tenth of itself."""
    heading("Network", "p", "Change", "Two runs, s", "`compare`, s", "Times")
    for name, key, value in COMPARED:
        base, other = folder / "base.toml", folder / "other.toml"

        def write(
            path: Path, factor: float, name: str = name, own: str = f"{key} = {value}"
        ) -> float:
            times = own.replace("= ", '= "') + f' * {factor}"'
            path.write_text(f"extends = {json.dumps(str(DATA / name) + '.toml')}\n{times}")
            return exact(binary, path, "unavailability")

        before = write(base, 1)
        slope = math.log(write(other, 0.99) / before) / math.log(0.99)
        change = write(other, 0.98 ** (1 / slope)) / before - 1
        each = f"run --no-exact --precision {0.1 * abs(change) / math.sqrt(2)}"
        apart = sum(measure(binary, each, path).seconds for path in (base, other))
        paired = measure(binary, f"compare --no-exact --precision 10% {base}", other).seconds
        cells = f"{change:.1%} | {apart:.2f} | {paired:.3f} | {apart / paired:.2g}"
        print(f"| {Path(name).name} | {value} | {cells} |", flush=True)


def known_optima(binary: str) -> None:
    heading("Problem", "Spends", "Proved", "Slowest, s")
    lines = list(csv.DictReader((DATA / "planning/best.csv").read_text().splitlines()))
    for case in dict.fromkeys(line["case"] for line in lines):
        spends = [line["spend"] for line in lines if line["case"] == case]
        path = DATA / f"planning/{case}.toml"
        runs = [measure(binary, f"optimise --spend {spend}", path) for spend in spends]
        proved = sum(json.loads(run.output)["best"]["proved"] for run in runs)
        print(f"| {case} | {len(runs)} | {proved} | {max(run.seconds for run in runs):.2f} |")


def greedy(binary: str, path: Path, options: list[Table], spend: float) -> float:
    """Buys what gains most for its cost, with a run of `exact` for each option and step."""
    costs = {str(option["id"]): float(str(option["cost"])) for option in options}
    bought, value = "", exact(binary, path, "lost_customers")
    while costs := {name: cost for name, cost in costs.items() if cost <= spend}:
        after = {it: exact(binary, path, "lost_customers", f"{bought} --with {it}") for it in costs}
        best = max((value - after[it]) / cost for it, cost in costs.items())
        name = next(it for it, cost in costs.items() if (value - after[it]) / cost == best)
        bought, value, spend = f"{bought} --with {name}", after[name], spend - costs.pop(name)
    return value


def candidates(binary: str, path: Path) -> None:
    heading("Sites", "Candidates", "Spend", "Runs of `exact`", "Before", "Greedy", "Best", "Gap")
    for sites, count, spend in [(100, 150, 600), (1000, 2000, 2000), (1000, 2000, 10_000)]:
        network = operator(sites)
        path.write_text(scenario(network))
        unit = min(measure(binary, "exact", path).seconds for _ in range(3))
        options = candidate_spans(network, count)
        path.write_text(scenario(network | {"option": options}))
        run = measure(binary, f"optimise --spend {spend}", path)
        found = json.loads(run.output)
        step_by_step = (
            greedy(binary, path, options, spend) if sites < 500 else found["greedy"]["value"]
        )
        values = (
            f"{found['front'][0]['value']:.4g} | {step_by_step:.4g} | {found['best']['value']:.4g}"
        )
        cells = f"{run.seconds / unit:.0f} | {values} | {found['gap']:.0%}"
        print(f"| {sites:,} | {count:,} | {spend:,} | {cells} |", flush=True)


def uncertainty(binary: str, path: Path) -> None:
    heading("germany50, 10,000 draws", "Rows", "Solved", "Seconds", "Runs of `exact`")
    for name, demands, ends in [
        ("One pair", "false", "--from 0 --to 1"),
        ("All nodes joined", "false", ""),
        ("Its 662 demands", "true", ""),
    ]:
        path.write_text(UNCERTAIN.replace("DEMANDS", demands))
        unit = min(measure(binary, f"exact {ends}", path).seconds for _ in range(3))
        run = measure(binary, f"uncertainty --draws 10000 {ends}", path)
        found = json.loads(run.output)
        cells = f"{len(found['results'])} | {found['solved']:,} | {run.seconds:.2f}"
        print(f"| {name} | {cells} | {run.seconds / unit:.2g} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare(sys.argv[1], Path(scratch))
        known_optima(sys.argv[1])
        uncertainty(sys.argv[1], Path(scratch) / "scenario.toml")
        candidates(sys.argv[1], Path(scratch) / "scenario.toml")
