"""The swarm as a CZML document for Cesium, whose inertial frame is centred on the Earth."""

import colorsys
import json
from collections.abc import Iterable
from typing import Any, TextIO

import numpy as np

from fsw.units import to_ns
from sim.formats.export.source import Source, Trajectory
from sim.frames.ephemeris import state_icrf

_PLAYBACK_S = 120.0
_TRAIL_S = 5400.0
_GOLDEN_RATIO = 0.618034


def write_czml(source: Source, trajectories: Iterable[Trajectory], stream: TextIO) -> None:
    clock = {
        "interval": _interval(source, 0.0, source.duration_s),
        "currentTime": source.epoch.iso(),
        "multiplier": max(source.duration_s / _PLAYBACK_S, 1.0),
        "range": "LOOP_STOP",
    }
    stream.write("[\n" + _json({"id": "document", "name": source.name, "version": "1.0", "clock": clock}))
    for index, trajectory in enumerate(trajectories):
        before, _, after = _json(_packet(source, trajectory, index)).rpartition("[]")
        stream.write(f",\n{before}[")
        for count, rows in enumerate(trajectory.blocks()):
            geocentric_m = rows[:, 1:4] - state_icrf("earth", source.body, source.epoch, rows[:, 0])[0]
            stream.write("," * bool(count) + _json(np.column_stack([rows[:, 0], geocentric_m]).ravel().tolist())[1:-1])
        stream.write(f"]{after}")
    stream.write("\n]\n")


def _packet(source: Source, trajectory: Trajectory, index: int) -> dict[str, Any]:
    """All but the samples, which go into the empty list at the end."""
    colour = {"rgba": [round(255 * part) for part in (*colorsys.hsv_to_rgb(index * _GOLDEN_RATIO % 1, 0.6, 1), 1)]}
    return {
        "id": f"spacecraft/{trajectory.name}",
        "name": trajectory.name,
        "availability": _interval(source, *trajectory.span_s()),
        "point": {"pixelSize": 6, "color": colour},
        "label": {"text": trajectory.name, "font": "12px sans-serif", "pixelOffset": {"cartesian2": [0, -14]}},
        "path": {"leadTime": 0, "trailTime": _TRAIL_S, "material": {"solidColor": {"color": colour}}},
        "position": {
            "epoch": source.epoch.iso(),
            "referenceFrame": "INERTIAL",
            "interpolationAlgorithm": "LAGRANGE",
            "interpolationDegree": trajectory.degree,
            "cartesian": [],
        },
    }


def _interval(source: Source, start_s: float, stop_s: float) -> str:
    return f"{source.epoch + to_ns(start_s)}/{source.epoch + to_ns(stop_s)}"


def _json(value: Any) -> str:
    """Safe to paste into a page's script element too."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
