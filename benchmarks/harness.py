"""Run each contestant in its own process, and record its time and peak memory."""

import json
import os
import platform
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path


@contextmanager
def timed(results, name="seconds"):
    """Also records how much memory the block added at its peak. Linux only."""
    results["megabytes"] = peak_megabytes(results)
    Path("/proc/self/clear_refs").write_text("5")  # starts the peak afresh
    before, start = peak_megabytes({}), time.perf_counter()
    yield
    results[name] = time.perf_counter() - start
    results["added_megabytes"] = peak_megabytes({}) - before


def peak_megabytes(results):
    status = Path("/proc/self/status").read_text()
    return max(results.get("megabytes", 0), int(status.partition("VmHWM:")[2].split()[0]) / 1024)


def measure(contestant, *arguments, repeats=1):
    """Call a function of the running script in a new process. The median run is returned."""
    command = [sys.executable, sys.argv[0], "--child", contestant.__name__, json.dumps(arguments)]
    runs = []
    for _ in range(repeats):
        child = subprocess.run(command, capture_output=True, text=True)
        if child.returncode:
            raise ChildProcessError(f"{contestant.__name__} failed: {child.stderr.strip()[-200:]}")
        runs.append(json.loads(child.stdout.splitlines()[-1]))
    return _median(runs)


def in_turns(*contestants, repeats=5):
    """The median run of each (function, *arguments). Taking turns, a busy spell slows them all."""
    rounds = [[measure(*contestant) for contestant in contestants] for _ in range(repeats)]
    return [_median(runs) for runs in zip(*rounds, strict=True)]


def _median(runs):
    return sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]


def main(run, *packages):
    """Run the benchmark or, in a child, one contestant, which fills in a dict of results."""
    if sys.argv[1:2] == ["--child"]:
        results = {}
        getattr(sys.modules["__main__"], sys.argv[2])(results, *json.loads(sys.argv[3]))
        print(json.dumps(results | {"megabytes": peak_megabytes(results)}))
        return
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pandas", *packages))
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"{versions}"
    )
    run()


def show(label, result, **more):
    cells = [f"{key} {value:.7g}" for key, value in {**result, **more}.items()]
    print(f"{label:34}{', '.join(cells)}", flush=True)
