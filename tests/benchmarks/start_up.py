"""How quickly the command starts."""

import subprocess
import sys
import time
from pathlib import Path


def best_s(*command):
    times_s = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times_s.append(time.perf_counter() - start)
    return min(times_s)


def rows():
    ours = best_s(Path(sys.executable).with_name("volery"), "--help")
    imports = best_s(sys.executable, "-c", "import numba, scipy")
    return [
        ("Importing numba and scipy, over volery --help", imports / ours, 3, f"{imports:.3f} s against {ours:.3f} s")
    ]
