"""Campaigns: what a second worker gains, how often kernels compile, and whether runs stay as cheap as the first."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

SCALING_RUNS, FLAT_RUNS = 40, 200


def flown(folder, name, runs, workers, settings="", **environment):
    """The time from the command's start to its end, and what each run cost."""
    path = folder / f"{name}.toml"
    path.write_text(f'scenario = "formation"\nseeds = {runs}\n[set]\n{settings}')
    command = [sys.executable, "-m", "sim.cli", "campaign", path, "--workers", str(workers), "--out", folder / name]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    elapsed_s = time.perf_counter() - start
    assert done.returncode in (0, 1), done.stderr
    costs = pq.read_table(folder / name / "costs.parquet")
    return elapsed_s, {column: costs[column].to_numpy() for column in costs.column_names}


def compiling(folder, short):
    _, costs = flown(folder, "cold", 12, 2, short, NUMBA_CACHE_DIR=str(folder / "cache"))
    workers, compiled = len(set(costs["worker"])), costs["worker"][costs["compiled"] > 0]
    assert len(compiled), "the cache was not empty"
    note = f"from an empty cache, {len(compiled)} of 12 runs compiled anything, on {workers} workers"
    return "Workers that compiled, over runs that did", len(set(compiled)) / len(compiled), 1, note


def scaling(folder):
    (one_s, costs), (two_s, _) = (flown(folder, f"on-{n}", SCALING_RUNS, n) for n in (1, 2))
    each_s = np.median(costs["cpu_s"])
    note = f"{SCALING_RUNS} runs of formation at {each_s:.2f} CPU-s: {one_s:.1f} s and {two_s:.1f} s, start-up included"
    return "Two workers on Dask, over one process", one_s / two_s, 1.7, note


def flatness(folder, short):
    _, costs = flown(folder, "flat", FLAT_RUNS, 1, short)
    assert len(set(costs["worker"])) == 1
    part = FLAT_RUNS // 5
    for what, column, unit in (("Time", "cpu_s", "CPU-s"), ("Memory", "memory_mb", "MB")):
        early, late = np.median(costs[column][:part]), np.median(costs[column][-part:])
        note = f"{early:.3g} {unit} and {late:.3g} {unit}, in one process"
        yield f"{what} of the first {part} of {FLAT_RUNS} runs, over the last {part}", early / late, 0.95, note


def handing_out(folder):
    """Runs that cost next to nothing leave the client and the scheduler as the limit."""
    tiny = 'duration = "1 s"\nspacecraft.software = "idle"\nspacecraft.settings = {}\nworld.gravity.degree = 2\n'
    tiny += "world.gravity.order = 2"
    (few_s, _), (many_s, _) = (flown(folder, f"tiny-{n}", n, 2, tiny) for n in (FLAT_RUNS, 6 * FLAT_RUNS))
    kept = [folder / f"tiny-{6 * FLAT_RUNS}" / name for name in ("journal.sqlite", "results.parquet", "costs.parquet")]
    kilobytes = sum(path.stat().st_size for path in kept) / 1e3
    note = f"the runs themselves share the same cores; {kilobytes / (6 * FLAT_RUNS):.1f} kB of disk for each"
    return "Empty runs a second through a local cluster", 5 * FLAT_RUNS / (many_s - few_s), None, note


def rows():
    short = 'duration = "20 min"'
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        flown(folder, "warm", 1, 1, short)
        return [scaling(folder), compiling(folder, short), *flatness(folder, short), handing_out(folder)]
