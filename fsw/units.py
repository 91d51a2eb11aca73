"""The units that flight software counts in, and the marker that gives a setting its unit."""

from dataclasses import dataclass

SECOND_NS = 1_000_000_000
STANDARD_GRAVITY_M_S2 = 9.80665
LIGHT_SPEED_M_S = 299_792_458.0

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Unit:
    """Marks a setting or a command argument: ``period: Annotated[float, Unit("s", above=0)] = 10.0``.

    A scenario may then write ``"2 min"``, and the agent receives 120.0. An empty symbol is a pure number.
    """

    symbol: str = ""
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None


def to_ns(seconds: float) -> int:
    return round(seconds * SECOND_NS)
