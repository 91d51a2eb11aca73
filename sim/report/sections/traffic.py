"""How many packets the links carried, and what became of them."""

from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from sim.report import blocks, charts
from sim.report.decimate import Envelope
from sim.report.history import SMALL_CHART_SLICES, THINNED, time_chart
from sim.report.recording import Recording, numbers
from sim.report.shell import Section
from sim.report.wording import quantity


def section(run: Recording) -> Section | None:
    fates = {fate: count for fate, count in run.summary["metrics"].get("packet_fates", {}).items() if count}
    totals = Envelope(run.duration_s, 4, SMALL_CHART_SLICES)
    for t, counts in _by_record(run):
        interval_s = t - (run.record_number(t) - 1) * run.record_interval_s
        for curve, values in enumerate([*counts[:2] / interval_s, *counts[2:]]):
            totals.add(t, values, curve)
    if not totals.samples and not fates:
        return None
    parts = []
    if totals.samples:
        packets = _chart(run, totals, {0: "sent", 1: "delivered"}, "Packets per second", "Packets")
        links = _chart(run, totals, {2: "tried", 3: "delivering"}, "One-way links", "Links in use")
        thinned = sum(len(totals.outline(curve)[0]) for curve in range(4)) < totals.samples
        caption = f"Each point covers one record interval, {quantity(run.record_interval_s, 's')}."
        parts += [blocks.columns([packets, links]), blocks.note(f"{caption} {THINNED}" if thinned else caption)]
    if fates:
        rows = [[fate, count, 100 * count / sum(fates.values())] for fate, count in fates.items()]
        parts.append(blocks.table(["Fate", "Packets", "Share (%)"], sorted(rows, key=lambda row: -row[1])))
    return Section("Link traffic", parts)


def _chart(run: Recording, totals: Envelope, names: dict[int, str], y_title: str, title: str) -> Markup:
    lines = []
    for (curve, name), tint in zip(names.items(), (charts.FAINT, charts.colour(0)), strict=True):
        t, value = totals.outline(curve)
        lines.append(charts.line(name, t / run.time_unit_s, value, tint))
    return time_chart(run, lines, charts.axis(y_title, rangemode="tozero"), title=title)


def _by_record(run: Recording) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Times, and the packets sent, packets delivered, links tried and links delivering in the interval up to each.

    The table has no rows for a silent interval, and one interval's rows may span batches.
    """
    first, carried = 1, np.zeros(4)
    for batch in run.batches("links", ["t", "sent", "delivered"]):
        record = np.maximum(run.record_number(numbers(batch["t"])) - first, 0)
        sent, delivered = numbers(batch["sent"]), numbers(batch["delivered"])
        tallied = (sent, delivered, sent > 0, delivered > 0)
        counts = np.array([np.bincount(record, weights) for weights in tallied], dtype=float)
        counts[:, 0] += carried
        yield _times(run, first, counts.shape[1] - 1), counts[:, :-1]
        first, carried = first + counts.shape[1] - 1, counts[:, -1]
    if carried.any():
        counts = np.zeros((4, max(int(run.record_number(np.array(run.duration_s))) - first, 0) + 1))
        counts[:, 0] = carried
        yield _times(run, first, counts.shape[1]), counts


def _times(run: Recording, first: int, count: int) -> np.ndarray:
    return np.minimum(np.arange(first, first + count) * run.record_interval_s, run.duration_s)
