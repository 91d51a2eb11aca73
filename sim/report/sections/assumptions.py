"""What the run had to assume, such as Earth orientation past the end of its table."""

from sim.report.blocks import bullets
from sim.report.recording import Recording
from sim.report.shell import Section


def section(run: Recording) -> Section | None:
    assumptions = run.summary.get("assumptions")
    return Section("Assumptions", [bullets(assumptions)]) if assumptions else None
