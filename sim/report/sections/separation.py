"""The distance between the two spacecraft that are closest, and its limit."""

from sim.report.blocks import note
from sim.report.history import series, thinning_note
from sim.report.recording import Recording
from sim.report.shell import Section


def section(run: Recording) -> Section | None:
    separation = series(run).by_name.get("separation_m")
    if separation is None:
        return None
    chart = separation.chart("Least separation", "m", requirement="min_separation", log=True)
    caption = note("Each point is the least distance between any two spacecraft at any time since the record before.")
    return Section("Separation", [chart, caption, thinning_note(separation)])
