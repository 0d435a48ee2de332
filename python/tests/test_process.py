"""Living in someone else's process: threads, signals, forks and panics."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import fibercut
from fibercut import _native

MESH = "scenarios/mesh/basic.toml"
TREE = "scenarios/pon-tree/basic.toml"
# The limit only keeps a failing test from running for ever.
ENDLESS = {"trials": 1e18, "method": "crude", "no_exact": True, "time_limit": 60}


def ctrl_c(*_):
    os.kill(os.getpid(), signal.SIGINT)


def test_another_thread_runs_meanwhile_and_ctrl_c_keeps_what_there_is():
    sampling, seen = threading.Event(), []

    def follow(share, phase):
        seen.append(share)
        if phase.startswith("sampling"):
            sampling.set()

    threading.Thread(target=lambda: sampling.wait(60) and ctrl_c()).start()
    with pytest.raises(KeyboardInterrupt) as stop:
        fibercut.run(TREE, progress=follow, **ENDLESS)
    assert stop.value.results.to_dict()["results"][0]["stopped_by"] == "interrupt"
    assert seen == sorted(seen)


def test_no_work_goes_on_after_ctrl_c_however_often_it_is_pressed():
    def stop(*_):
        signal.setitimer(signal.ITIMER_REAL, 0.01)
        raise KeyboardInterrupt

    # A sum is worked out without a look at Ctrl-C.
    scenario = {"extends": TREE, "parameters": {"slow": "sum(k, 1, 1e6, k)"}}
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        try:
            fibercut.run(scenario, progress=stop, **ENDLESS)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, usual)
    used = time.process_time()
    time.sleep(0.3)
    assert time.process_time() - used < 0.03


def test_ctrl_c_leaves_a_call_that_is_blocked():
    os.mkfifo("pipe.toml")
    with open("pipe.toml", "r+b", buffering=0), pytest.raises(KeyboardInterrupt):
        fibercut.exact("pipe.toml", progress=ctrl_c)


def test_the_gil_is_free_while_a_file_is_read():
    # Only a Python thread writes to this pipe, and it can do so only once it is being read.
    os.mkfifo("pipe.toml")
    threading.Thread(target=Path("pipe.toml").write_text, args=[Path(MESH).read_text()]).start()
    assert fibercut.exact("pipe.toml").to_dict() == fibercut.exact(MESH).to_dict()


def test_ctrl_c_stops_a_batch_of_solves():
    def stop(_, phase):
        if is_armed and phase.startswith("solving"):
            ctrl_c()

    is_armed = False
    model = fibercut.compile("scenarios/operator/hundred-sites.toml", progress=stop)
    is_armed = True
    with pytest.raises(KeyboardInterrupt):
        model.solve(links=np.full((100_000, 1), 1e-3))


@pytest.mark.filterwarnings("ignore::fibercut.ResultWarning")
@pytest.mark.parametrize(("progress", "is_shown"), [(True, True), (None, False)])
def test_a_log_gets_a_bar_only_on_request(capsys, progress, is_shown):
    fibercut.run(TREE, progress=progress, **ENDLESS | {"time_limit": 1})
    written = capsys.readouterr().err
    assert ("%  sampling" in written) == written.endswith(" \r") == is_shown


def sampled(seed):
    return fibercut.run(MESH, seed=seed)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_can_go_on():
    expected = sampled(2).to_dict()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(sampled, [2]).get(60).to_dict() == expected


@pytest.mark.skipif(not hasattr(_native, "_panic"), reason="it needs a debug build")
@pytest.mark.parametrize("is_long", [False, True])
def test_a_panic_is_an_ordinary_exception(is_long):
    with pytest.raises(RuntimeError, match="a bug in fibercut.*as asked"):
        _native._panic(is_long)


def test_no_other_package_is_needed():
    barred = "import sys; sys.modules.update(numpy=None, pandas=None, networkx=None)"
    code = f"{barred}; import fibercut; fibercut.run({{'extends': {MESH!r}}})._repr_html_()"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_command_exits_with_130_on_ctrl_c(command):
    os.mkfifo("pipe.toml")
    running = subprocess.Popen([command.path, "run", "pipe.toml"], stderr=subprocess.PIPE)
    with open("pipe.toml", "w"):
        running.send_signal(signal.SIGINT)
        assert (running.communicate(timeout=60)[1], running.returncode) == (b"", 130)


def test_a_slurm_script_starts_the_command_again(command):
    sweep = "sweep", "scenarios/sweeps/shared-duct.toml", "--out=out", "--trials=1e3"
    script = command(*sweep, "--slurm=1", "--print-script").stdout
    subprocess.run(["sh", "-c", script], env={"SLURM_ARRAY_TASK_ID": "0"}, cwd="out", check=True)
    command("merge", "out")
    assert Path("out/results.csv").exists()


def test_a_page_that_fails_after_the_work_keeps_the_results():
    def feed():
        # A network file is opened only once the page's path has been checked.
        with open("pipe.csv", "w") as pipe:
            os.rmdir("pages")
            pipe.write("from,to,unavailability\na,b,0.25\n")

    os.mkdir("pages")
    os.mkfifo("pipe.csv")
    threading.Thread(target=feed).start()
    with pytest.raises(OSError, match="cannot write pages") as failure:
        fibercut.exact("pipe.csv", report="pages/page.html")
    assert failure.value.results.to_dict()["results"][0]["exact"] == 0.25
