"""Campaigns: what a second worker gains, how often kernels compile, and whether runs stay as cheap as the first."""

import operator
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from sim.campaign.bundle import gather
from sim.campaign.pool import Where, open_pool
from sim.campaign.source import read_source
from sim.scenario.loader import resolve
from sim.scenario.shipped import locate

RUNS_IN_A_TURN, FLAT_RUNS = 10, 200
TURNS = (1, 2, 2, 1, 1, 2, 2, 1)
SHORT = "20 min"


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


def compiling(folder):
    _, costs = flown(folder, "cold", 12, 2, f'duration = "{SHORT}"', NUMBA_CACHE_DIR=str(folder / "cache"))
    workers, compiled = len(set(costs["worker"])), costs["worker"][costs["compiled"] > 0]
    assert len(compiled), "the cache was not empty"
    note = f"from an empty cache, {len(compiled)} of 12 runs compiled anything, on {workers} workers"
    return "Workers that compiled, over runs that did", len(set(compiled)) / len(compiled), 1, note


def formation_runs(count, **settings):
    """What a pool needs to fly this many seeds."""
    source = read_source(locate("formation"))
    documents = [source.document(settings | {"seed": seed}) for seed in range(count)]
    return gather(source.path, [resolve(documents[0], source.path)], ()), documents


def costs_on(pool, documents):
    outcomes = [outcome for _, outcome in pool(operator.call, documents)]
    assert len(outcomes) == len(documents) and all(outcome.digest for outcome in outcomes)
    return [outcome.cost for outcome in outcomes]


def scaling():
    """The two pools take turns at the same runs, so that a drift in the machine's speed falls on both."""
    bundle, documents = formation_runs(RUNS_IN_A_TURN)
    spent_s, costs = {1: 0.0, 2: 0.0}, []
    with open_pool(Where(1), bundle, print) as one, open_pool(Where(2), bundle, print) as two:
        pools = {1: one, 2: two}
        for workers, pool in pools.items():
            costs_on(pool, documents[: 2 * workers])
        for workers in TURNS:
            start = time.perf_counter()
            costs += costs_on(pools[workers], documents)
            spent_s[workers] += time.perf_counter() - start
    each_s = np.median([cost["cpu_s"] for cost in costs])
    note = f"{len(costs) // 2} runs of formation at {each_s:.2f} CPU-s: {spent_s[1]:.1f} s and {spent_s[2]:.1f} s, warm"
    return "Two workers on Dask, over one process", spent_s[1] / spent_s[2], 1.7, note


def flatness():
    """One process flies its last runs by turns with the first runs of a new one."""
    bundle, documents = formation_runs(FLAT_RUNS, duration=SHORT)
    part, early, late = FLAT_RUNS // 5, [], []
    with open_pool(Where(1), bundle, print) as old, open_pool(Where(1), bundle, print) as new:
        before = costs_on(old, documents[:-part])
        for document in documents[-part:]:
            early += costs_on(new, [document])
            late += costs_on(old, [document])
    assert len({cost["worker"] for cost in before + late}) == 1
    for what, key, unit in (("Time", "cpu_s", "CPU-s"), ("Memory", "memory_mb", "MB")):
        first, last = (np.median([cost[key] for cost in costs]) for costs in (early, late))
        note = f"{first:.3g} {unit} and {last:.3g} {unit}"
        yield f"{what} of a process's first {part} runs, over the last {part} of {FLAT_RUNS}", first / last, 0.95, note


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
    with tempfile.TemporaryDirectory() as name:
        return [scaling(), *flatness(), compiling(Path(name)), handing_out(Path(name))]
