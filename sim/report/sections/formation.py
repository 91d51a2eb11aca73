"""How far each spacecraft truly is from its station."""

from sim.report.blocks import note
from sim.report.history import series, thinning_note
from sim.report.recording import Recording
from sim.report.shell import Section


def section(run: Recording) -> Section | None:
    error = series(run).by_name.get("formation_error_m")
    if error is None:
        return None
    requirement = run.requirement("formation_error")
    limits = [("limit", requirement["limit"], requirement.get("after_s", 0.0))] if requirement.get("limit") else []
    chart = error.chart("Formation error", "m", limits=limits, log=True)
    caption = note("The true distance of each spacecraft from its station.")
    return Section("Formation error", [chart, caption, thinning_note(error)])
