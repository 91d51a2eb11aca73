"""How cost and memory grow with the size of the swarm and the length of the run. Each run has a process of its own."""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import sim

COASTING = {"spacecraft.software": "idle", "links.topology": "none", "record.every": "1 h"}
GRAVITY = {"J2": {"model": "j2"}, "70x70": {"model": "egm96", "degree": 70}}


def fly(overrides, report):
    """CPU seconds from loading to the last record, the peak memory of the process in MB, and the metrics."""
    sim.run(sim.load("ring-benchmark", overrides | {"spacecraft.count": 9, "duration": "10 s"}))
    with tempfile.TemporaryDirectory() as scratch:
        start = time.process_time()
        run = sim.run(sim.load("ring-benchmark", overrides), Path(scratch), report=False, threads=1)
        seconds = time.process_time() - start
        if report:
            sim.resume(scratch)
    peak_kb = next(line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line).split()[1]
    return seconds, int(peak_kb) / 1024, run.metrics


def apart(overrides, report=False):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(fly, overrides, report).result()


def swarm_size(name):
    """A day's coast of a train with 100 m gaps, with the separation check."""
    keys = COASTING | {"duration": "1 d", "world.gravity": GRAVITY[name]}
    keys |= {"spacecraft.place": {"shape": "line", "spacing": "100 m"}}
    runs = {count: apart(keys | {"spacecraft.count": count}, report=count > 1000) for count in (100, 1000, 10_000)}
    each_ms = {count: seconds / count * 1e3 for count, (seconds, _, _) in runs.items()}
    note = ", ".join(f"{cost:.2f} ms at {count}" for count, cost in each_ms.items())
    peak_mb = runs[10_000][1]
    return [
        (
            f"{name}: cost of a spacecraft-day at 100, over the most at more",
            each_ms[100] / max(each_ms[1000], each_ms[10_000]),
            0.5,
            note,
        ),
        (f"{name}: 2 GB over the peak memory of 10,000", 2048 / peak_mb, 1, f"{peak_mb:.0f} MB, report included"),
    ]


def run_length():
    short, long = (apart({"duration": duration, "record.every": "5 s"}, True)[1] for duration in ("20 min", "200 min"))
    return (
        "Peak memory, over that of a run ten times as long",
        short / long,
        1 / 1.1,
        f"{short:.0f} MB, then {long:.0f} MB",
    )


def range_links():
    keys = {"links.topology": "range", "links.range": "250 m", "duration": "100 s"}
    keys |= {"spacecraft.place": {"shape": "line", "spacing": "100 m"}}
    runs = [apart(keys | {"spacecraft.count": count}) for count in (100, 1000)]
    few, many = (seconds / metrics["packets_sent"] * 1e6 for seconds, _, metrics in runs)
    note = f"{few:.1f} us, then {many:.1f} us; a cost that grew as N squared would give 0.1"
    return "Range-limited links: cost of a packet at 100 spacecraft, over that at 1,000", few / many, 0.5, note


def rows():
    return [*swarm_size("J2"), *swarm_size("70x70"), run_length(), range_links()]
