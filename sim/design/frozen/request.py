"""What is asked of the design, checked."""

import math
from dataclasses import dataclass

from sim.design.frozen.orbits import Layout
from sim.errors import InputError
from sim.frames.epoch import Epoch
from sim.scenario.quantity import parse_quantity

_UNITS = {"km": ("m", 1e3), "deg": ("rad", math.pi / 180), "s": ("s", 1.0), "h": ("s", 3600.0), "d": ("s", 86_400.0)}
_YEARS = (1960, 2190)


@dataclass(frozen=True)
class Request:
    layout: Layout
    duration_s: float


def parse(
    altitude: str, inclination: str, node_gap: str, lag: str, local_time: str, perigee_error: str, epoch: str, span: str
) -> Request:
    """From the command's flags, as they were typed."""
    try:
        start = Epoch.parse(epoch)
    except ValueError as error:
        raise InputError(f"--epoch {epoch!r}: {error}") from None
    if not Epoch.parse(f"{_YEARS[0]}-01-01") <= start <= Epoch.parse(f"{_YEARS[1]}-01-01"):
        raise InputError(f"--epoch {epoch!r}: that is beyond the tables. Give a date from {_YEARS[0]} to {_YEARS[1]}.")
    layout = Layout(
        _read("--altitude", altitude, "km", 150, 50_000),
        _read("--inclination", inclination, "deg", 0, 180),
        _read("--node-gap", node_gap, "deg", 0, 10),
        _read("--lag", lag, "s", -60, 60),
        _read("--local-time", local_time, "h", 0, 24),
        _read("--perigee-error", perigee_error, "deg", -180, 180),
        start,
    )
    return Request(layout, _read("--duration", span, "d", 0.1, 3653))


def _read(flag: str, text: str, unit: str, least: float, most: float) -> float:
    """In SI units. The bounds are in `unit`."""
    symbol, scale = _UNITS[unit]
    try:
        value = parse_quantity(text, symbol)
    except ValueError as error:
        raise InputError(f"{flag} {text!r}: {error}") from None
    if not least <= round(value / scale, 9) <= most:
        raise InputError(f"{flag} {text!r}: that is {value / scale:g} {unit}. Give {least:g} to {most:g} {unit}.")
    return value
