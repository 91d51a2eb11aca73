"""Run folders with known contents, and a reader for the pages made from them."""

import base64
import json
from html.parser import HTMLParser

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sim.record.folder import chunk_path
from sim.record.tables import SCHEMAS
from sim.report.page import write_report

RADIUS_M, RATE_RAD_S, TILT_RAD = 7e6, 1.078e-3, 1.0


class Flight:
    """Spacecraft at fixed radial, along-track and cross-track offsets from a point on a circular orbit."""

    def __init__(self, folder, offsets_m, duration_s=6000.0, every_s=60.0, leader=False, chunk_rows=97):
        self.folder, self.chunk_rows, self.names = folder, chunk_rows, list(offsets_m)
        self.t = np.append(np.arange(0.0, duration_s, every_s), duration_s)
        for table, schema in SCHEMAS.items():
            self.write(table, **dict.fromkeys(schema.names, ()))
        node, apex = np.array([1, 0, 0]), np.array([0, np.cos(TILT_RAD), np.sin(TILT_RAD)])
        cos, sin = np.cos(RATE_RAD_S * self.t)[:, None], np.sin(RATE_RAD_S * self.t)[:, None]
        radial, along = cos * node + sin * apex, cos * apex - sin * node
        axes = np.stack([radial, along, np.cross(radial, along)], axis=1)
        centre = np.hstack([RADIUS_M * radial, RADIUS_M * RATE_RAD_S * along])
        states = np.repeat(centre[:, None], len(self.names), axis=1)
        states[..., :3] += np.array(list(offsets_m.values()), dtype=float) @ axes
        components = SCHEMAS["leader"].names[1:]
        self.write_each("states", mass=5.0, **dict(zip(components, states.transpose(2, 0, 1), strict=True)))
        if leader:
            self.write("leader", t=self.t, **dict(zip(components, centre.T, strict=True)))
        craft = {"delta_v_m_s": 0.0, "fuel_kg": 0.0, "dry_mass_kg": 5.0, "alive": True}
        self.summary = {
            **{"format_version": 1, "name": "trial", "epoch": "2024-03-01T00:00:00Z", "body": "earth", "seed": 1},
            **{"duration_s": duration_s, "passed": True, "digest": "abc", "assumptions": [], "requirements": []},
            "metrics": {"min_separation_m": None, "agent_steps": 7},
            "spacecraft": {name: dict(craft) for name in self.names},
            "ground_stations": [],
        }

    def write(self, table, **columns):
        arrays = {name: pa.array(values, SCHEMAS[table].field(name).type) for name, values in columns.items()}
        rows = pa.table(arrays)
        (self.folder / table).mkdir(parents=True, exist_ok=True)
        for chunk, start in enumerate(range(0, max(rows.num_rows, 1), self.chunk_rows)):
            pq.write_table(rows.slice(start, self.chunk_rows), chunk_path(self.folder, table, chunk))

    def write_rows(self, table, rows):
        self.write(table, **dict(zip(SCHEMAS[table].names, zip(*rows, strict=True), strict=False)))

    def write_each(self, table, **columns):
        """A row for each instant and spacecraft."""
        columns = {"t": self.t[:, None], "spacecraft": np.array(self.names, dtype=object), **columns}
        shape = (len(self.t), len(self.names))
        self.write(table, **{name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()})

    def report(self):
        (self.folder / "summary.json").write_text(json.dumps(self.summary))
        return Page(write_report(self.folder))


class Page(HTMLParser):
    """The tags of a page, and the text, table rows and widgets of each of its sections."""

    def __init__(self, path):
        super().__init__()
        self.path, self.tags = path, []
        self.text, self.rows, self.widgets = {"": ""}, {"": []}, {"": []}
        self._title, self._open, self._in_cell = "", (None, {}), False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self._open = (tag, dict(attrs))
        self.tags.append(self._open)
        if tag == "tr":
            self.rows[self._title].append([])
        if tag in ("td", "th"):
            self._in_cell = True
            self.rows[self._title][-1].append("")

    def handle_endtag(self, tag):
        self._open = (None, {})
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        tag, attributes = self._open
        if tag == "h2":
            self._title = data
            self.text[data], self.rows[data], self.widgets[data] = "", [], []
        elif attributes.get("type") == "application/json":
            self.widgets[self._title].append(json.loads(data, object_hook=_unpacked))
        elif tag not in ("script", "style"):
            self.text[self._title] += data
            if self._in_cell:
                self.rows[self._title][-1][-1] += data

    def lines(self, title, chart=0):
        return {trace["name"]: trace for trace in self.widgets[title][chart]["data"]}


def _unpacked(value):
    return np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]) if "bdata" in value else value


@pytest.fixture
def flight(tmp_path):
    return lambda *arguments, **options: Flight(tmp_path / "run", *arguments, **options)


@pytest.fixture
def read_page():
    return Page


@pytest.fixture
def marked_up(flight):
    """A run with every section, in which every name looks like markup."""
    names = ["<script>", "</script>", "<b>x", "<!--<script>", "&lt;i&gt;"]
    run = flight({name: (0, 100 * index, 30 * index**2) for index, name in enumerate(names)})
    text = "</script><b>x"
    run.summary |= {"name": text, "assumptions": [text], "digest": text, "passed": False}
    run.summary["requirements"] = [
        {"name": text, "passed": False, "detail": text, "value": 1, "limit": 2, "unit": text}
    ]
    run.summary["metrics"] |= {text: text, "packet_fates": {text: 3}}
    run.summary["spacecraft"]["<b>x"] |= {"delta_v_m_s": 1.0, "fuel_kg": 1.0}
    run.write_each("telemetry", channel=text, value=run.t[:, None])
    run.write_rows("series", [(t, what, n, t) for t in (0, 60) for what in ("formation_error_m", text) for n in names])
    run.write_rows("links", [(6000, name, "<b>x", 2, 1) for name in names if name != "<b>x"])
    fault = json.dumps({"fault": text, "index": 0, text: f"{text}\n{text}"})
    run.write_rows("events", [(1, "<b>x", "fault-start", fault), (2, "</script>", text, text)])
    return run
