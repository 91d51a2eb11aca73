"""A test rig: small scenarios written to a scratch folder, flown, and read back."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import tomli_w

import sim

GM = 3.986004415e14
G0 = 9.80665
THRUSTER = {"thrust": "0.5 N", "isp": "285 s"}
COMMAND = [sys.executable, "-m", "sim.cli"]


def craft(name="a", along_m=0.0, **keys):
    """A CubeSat on a circular orbit of 7000 km, this far along the track."""
    orbit = {"a": "7000 km", "i": "50 deg", "mean_anomaly": f"{along_m / 7e6} rad"}
    return {"name": name, "dry_mass": 5.7, "fuel": 0.3, "orbit": orbit, "thruster": THRUSTER} | keys


def probe(name="a", along_m=0.0, settings=None, **keys):
    return craft(name, along_m, software="probes:Probe", settings=settings or {}, **keys)


def burn(at, duration, direction=(0, 1, 0), spacecraft="a", frame="icrf"):
    return {"spacecraft": spacecraft, "at": at, "duration": duration, "direction": list(direction), "frame": frame}


def volery(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


class Rig:
    def __init__(self, folder):
        self.folder, self.runs = folder, 0
        shutil.copy(Path(__file__).with_name("probes.py"), folder)

    def write(self, *spacecraft, **keys):
        document = {"epoch": "2024-03-01T00:00:00Z", "duration": "100 s", "spacecraft": list(spacecraft)} | keys
        path = self.folder / "case.toml"
        path.write_text(tomli_w.dumps(document), encoding="utf-8")
        return path

    def fly(self, *spacecraft, **keys):
        self.runs += 1
        scenario = sim.load(self.write(*spacecraft, **keys))
        return Flown(sim.run(scenario, self.folder / f"run-{self.runs}", report=False))


class Flown:
    def __init__(self, run):
        self.run = run

    def rows(self, table, **equal):
        return [row for row in self.run.table(table).to_pylist() if all(row[k] == v for k, v in equal.items())]

    def states(self, name="a"):
        """Columns: t, position, velocity, mass."""
        keys = ("t", "x", "y", "z", "vx", "vy", "vz", "mass")
        return np.array([[row[key] for key in keys] for row in self.rows("states", spacecraft=name)])

    def events(self, kind, name=None):
        rows = self.rows("events", kind=kind, **({"spacecraft": name} if name else {}))
        return [json.loads(row["detail"]) | {key: row[key] for key in ("t", "t_ns", "spacecraft")} for row in rows]

    def inputs(self, name="a"):
        """What a probe was given at each step."""
        return self.events("inputs", name)

    def heard(self, name):
        return [packet for step in self.inputs(name) for packet in step["packets"]]

    def spent(self, name="a"):
        return self.run.spacecraft[name]["delta_v_m_s"]

    def verdict(self, name):
        (found,) = (requirement for requirement in self.run.requirements if requirement["name"] == name)
        return found

    @property
    def fates(self):
        return self.run.metrics["packet_fates"]
