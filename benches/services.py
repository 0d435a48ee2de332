"""Processor time on networks with many services: services.py FIBERCUT [EARLIER-FIBERCUT].

With an earlier binary, each time is also given against T, its time for `run` on 1,000 sites.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from networks import operator, scenario, towns

RUN = "run --no-exact"
SLA = "sla --no-exact --precision 5% --allowance 1min"
SNDLIB = """defaults.link = {{ fit_per_km = 150, mttr_hours = 12 }}
network = {{ file = {}, demands = true }}"""


class Outcome(NamedTuple):
    seconds: float
    elapsed: float
    megabytes: int
    output: bytes

    def rows_done(self) -> tuple[int, int]:
        """Those at the precision, exact or bounded within 0.1%, and all that there are."""
        results = json.loads(self.output)
        rows = results.get("results") or results["subjects"]
        done = sum(
            row["stopped_by"] == "precision"
            if row.get("method")
            else row["exact"] is not None or row["bound_upper"] <= 1.001 * row["bound_lower"]
            for row in rows
        )
        return done, len(rows)


def measure(binary: str, command: str, path: Path, threads: int = 1) -> Outcome:
    arguments = [binary, *command.split(), str(path), "--format=json", f"--threads={threads}"]
    with tempfile.TemporaryFile() as output:
        start = time.monotonic()
        child = subprocess.Popen(arguments, stdout=output, stderr=subprocess.DEVNULL)
        kilobytes = 0
        # The peak that `wait4` gives includes this process's own, from before the child started.
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text())
            kilobytes = int(peak[1]) if peak else kilobytes
            time.sleep(0.005)
        _, status, usage = ended
        elapsed = time.monotonic() - start
        assert status == 0
        output.seek(0)
        return Outcome(usage.ru_utime + usage.ru_stime, elapsed, kilobytes // 1024, output.read())


def main(folder: Path, binary: str, earlier: str | None = None) -> None:
    def written(name: str, text: str) -> Path:
        (folder / name).write_text(text)
        return folder / name

    def show(network: str, command: str, outcome: Outcome) -> None:
        done, rows = outcome.rows_done()
        against = f"T / {unit / outcome.seconds:.1f}" if unit else ""
        cells = f"{done:,} of {rows:,} | {outcome.seconds:.2f} | {against} | {outcome.megabytes:,}"
        print(f"| {network} | `{command}` | {cells} |", flush=True)

    sites = {
        count: written(f"{count}.toml", scenario(operator(count)))
        for count in (1000, 10000, 100000)
    }
    unit = measure(earlier, RUN, sites[1000]).seconds if earlier else None
    print(f"\nT = {unit:.1f} s\n" if unit else "")
    print("| Network | Command | Rows done | Seconds | Against T | MB |\n|" + " --- |" * 6)
    for count, command in [(1000, RUN), (10000, RUN), (1000, SLA), (10000, "exact")]:
        show(f"{count:,} sites", command, measure(binary, command, sites[count]))
    show("10,000 sites", "explain", measure(binary, "explain", sites[10000]))
    for seed in (1, 2):
        path = written("towns.toml", scenario(towns(1000, seed)))
        show(f"1,000 towns, seed {seed}", RUN, measure(binary, RUN, path))

    def with_demands(network: Path) -> tuple[Outcome, str]:
        path = written("sndlib.toml", SNDLIB.format(json.dumps(str(network))))
        return measure(binary, "run", path), network.stem

    sndlib = sorted(map(with_demands, Path(str(files("topohub"))).glob("data/sndlib/*.json")))
    for outcome, name in (it for it in sndlib if it is sndlib[-1] or it[1] == "brain"):
        show(f"SNDlib's {name}", "run", outcome)
    longer = f"{RUN} --budget 3"
    show("100,000 sites", longer, measure(binary, longer, sites[100000]))
    whole = sum(len(set(outcome.rows_done())) == 1 for outcome, _ in sndlib)
    print(f"\n{whole} of {len(sndlib)} SNDlib networks have every row done.")
    runs = [[measure(binary, RUN, sites[10000], threads) for threads in (1, 2)] for _ in range(3)]
    one, two = (min(alike, key=lambda run: run.elapsed) for alike in zip(*runs, strict=True))
    assert one.output == two.output
    print(f"Two threads are {one.elapsed / two.elapsed:.2f} times as fast on 10,000 sites.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), *sys.argv[1:])
