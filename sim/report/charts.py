"""Plotly figures as plain dicts: its own objects would take longer to validate than most runs take to fly.

Plotly reads tags in its labels, so any text that a user may have written goes through ``label``. The functions here
do that for their own arguments; whoever writes a trace or a layout by hand does it there.
"""

import base64
import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from sim.report.blocks import widget

Spec = dict[str, Any]

PALETTE = (
    *("#2563eb", "#ea7a17", "#0f9d76", "#9b4fd1", "#d6409f", "#0ea5c6"),
    *("#8a6d1d", "#64748b", "#7cab1e", "#1e3a8a", "#e0b000", "#9f1239"),
)
GOOD, POOR, BAD, FAINT = "#15803d", "#d97706", "#c81e1e", "#94a3b8"
BAND: Spec = {"fill": "tonexty", "fillcolor": "#2563eb1f"}
"""Shades the space between a line and the one before it."""


def label(text: str) -> str:
    return html.escape(text, quote=False)


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def packed(values: ArrayLike) -> Spec:
    """Numbers in plotly's binary form, in single precision unless that would show in a plot of them."""
    array = np.asarray(values, dtype="<f8")
    finite = array[np.isfinite(array)]
    size = np.abs(finite).max(initial=0.0)
    single = size == 0 or (1e-30 < size < 1e30 and np.ptp(finite) > 1e-3 * size)
    kind = "f4" if single else "f8"
    return {"dtype": kind, "bdata": base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()}


def axis(title: str, **settings: Any) -> Spec:
    return {"title": {"text": label(title)}, **settings}


def named_axis(names: Sequence[str], **settings: Any) -> Spec:
    """An axis with the names at 0, 1, 2 and so on, so that one which looks like a number or a date stays a name."""
    return {"tickvals": list(range(len(names))), "ticktext": [label(name) for name in names], **settings}


def line(name: str, x: ArrayLike, y: ArrayLike, tint: str | None = None, **settings: Any) -> Spec:
    """A trace for ``line_chart``. ``settings`` are plotly's own, such as ``mode="markers"``."""
    style = {"width": 1.5} | ({"color": tint} if tint else {})
    mode = "lines" if np.size(x) > 1 else "markers"
    return {
        "type": "scatter",
        "mode": mode,
        "name": label(name),
        "x": packed(x),
        "y": packed(y),
        "line": style,
    } | settings


def limit_line(name: str, x_from: float, x_to: float, value: float) -> Spec:
    return line(name, [x_from, x_to], [value, value], line={"color": BAD, "width": 1.5, "dash": "dash"})


def chart(traces: Sequence[Spec], layout: Spec, *, title: str = "", height: int = 340) -> Markup:
    """Any plotly figure, in the page's style."""
    content = {"data": list(traces), "layout": {"height": height, "colorway": PALETTE} | layout}
    caption = Markup("<figcaption>{}</figcaption>").format(title) if title else ""
    return Markup("<figure>{}{}</figure>").format(caption, widget("chart", content))


def line_chart(
    lines: Sequence[Spec], x_title: str, y_title: str, *, title: str = "", log: bool = False, height: int = 340
) -> Markup:
    layout = {"xaxis": axis(x_title), "yaxis": axis(y_title, type="log" if log else "linear")}
    return chart(lines, layout, title=title, height=height)


def bar_chart(names: Sequence[str], values: ArrayLike, y_title: str, *, title: str = "", height: int = 340) -> Markup:
    bars = {
        "type": "bar",
        "y": packed(values),
        "hovertext": [label(name) for name in names],
        "hoverinfo": "text+y",
    }
    return chart([bars], {"xaxis": named_axis(names), "yaxis": axis(y_title)}, title=title, height=height)


def histogram(values: ArrayLike, x_title: str, y_title: str, *, title: str = "", height: int = 340) -> Markup:
    """Counted here, so that the page holds the bins and not the values."""
    array = np.asarray(values, dtype=float)
    array = array[np.isfinite(array)]
    # Values that differ only by rounding leave no room for more than one bin.
    spread = array.size > 1 and np.ptp(array) > 1e-9 * np.abs(array).max()
    counts, edges = np.histogram(array, bins=30 if spread else 1)
    bars = {"type": "bar", "x": packed((edges[:-1] + edges[1:]) / 2), "y": packed(counts)}
    return chart([bars], {"xaxis": axis(x_title), "yaxis": axis(y_title), "bargap": 0.05}, title=title, height=height)
