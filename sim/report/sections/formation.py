"""How far each spacecraft truly is from its station."""

from sim.report.blocks import note
from sim.report.history import series, thinning_note
from sim.report.recording import Recording
from sim.report.shell import Section


def section(run: Recording) -> Section | None:
    error = series(run).by_name.get("formation_error_m")
    if error is None:
        return None
    chart = error.chart("Formation error", "m", requirement="formation_error", log=True, negligible=0.05, gaps=True)
    caption = note(
        "The true distance of each spacecraft from its station, except while it is dead or a fault excuses it."
    )
    return Section("Formation error", [chart, caption, thinning_note(error)])
