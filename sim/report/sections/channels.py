"""A small chart for each named quantity: what the agents reported, and truth metrics with no section of their own."""

from markupsafe import Markup

from fsw.dictionary import TELEMETRY
from sim.report.blocks import columns, note
from sim.report.history import MOST_QUANTITIES, SMALL_CHART_SLICES, History, histories, series, thinning_note
from sim.report.recording import Recording
from sim.report.shell import Section

SHOWN_ELSEWHERE = {"separation_m", "formation_error_m"}


def metrics(run: Recording) -> Section | None:
    found, overflowed = series(run)
    found = {name: history for name, history in found.items() if name not in SHOWN_ELSEWHERE}
    figures = [history.chart("", "", title=name) for name, history in found.items()]
    return _section("Metrics", "Taken from truth.", figures, list(found.values()), overflowed)


def telemetry(run: Recording) -> Section | None:
    found, overflowed = histories(run, "telemetry", "channel", SMALL_CHART_SLICES)
    figures = [_channel_chart(name, history) for name, history in found.items()]
    caption = "As the agents reported it, which may differ from the truth."
    return _section("Telemetry", caption, figures, list(found.values()), overflowed)


def _channel_chart(name: str, history: History) -> Markup:
    if name not in TELEMETRY:
        return history.chart("", "", title=name)
    return history.chart("", TELEMETRY[name].unit, title=name) + note(TELEMETRY[name].summary)


def _section(title: str, caption: str, figures: list[Markup], shown: list[History], overflowed: bool) -> Section | None:
    if overflowed:
        caption += f" Only the first {MOST_QUANTITIES} names are drawn; the run's folder holds them all."
    return Section(title, [note(caption), columns(figures), thinning_note(*shown)]) if figures else None
