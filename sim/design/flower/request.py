"""What is asked of the design, checked."""

import math
import re
from dataclasses import dataclass
from typing import get_args

from fsw.config import Body
from fsw.guidance.flower.pattern import SPIN_RAD_S, Law, Pattern, Slot, slots
from sim.errors import InputError
from sim.frames.epoch import Epoch
from sim.scenario.forces import onboard_body
from sim.scenario.quantity import parse_quantity
from sim.truth.fields import shipped_field
from sim.truth.model import Forces, Gravity

EPOCH = "2024-03-01T00:00:00Z"
FIELDS = {"moon": "grgm1200a", "earth": "egm96"}
HILL_RADIUS_M = {"moon": 6.15e7, "earth": 1.5e9}
LAWS: dict[str, Law] = {law: law for law in get_args(Law)}
MOST_SATELLITES = 1000
PAPER_MAX_A = 9000 / 5053.98
"""The paper's limit on transfer orbits, over the flower's semi-major axis."""
PAPER_UPKEEP_M_S = (360.6 + 219.3 + 201.5 + 231.8) / 4
"""Table 15."""


@dataclass(frozen=True)
class Request:
    """The pattern has no third bodies: it is the paper's J2 design."""

    pattern: Pattern
    body: Body
    revolutions: int
    max_a_m: float
    upkeep_m_s: float

    @property
    def slots(self) -> list[Slot]:
        return slots(self.pattern, self.body)


def body_of(name: str) -> Body:
    return onboard_body(Forces(name, Gravity(shipped_field(FIELDS[name]), 2, 2, "harmonics")), Epoch.parse(EPOCH))


def satellite_names(count: int) -> tuple[str, ...]:
    return tuple(f"sat-{k + 1}" for k in range(count))


def parse(
    shape: str = "73-1-4",
    body: str = "moon",
    periapsis: str = "250 km",
    inclination: str = "63.4 deg",
    argp: str = "270 deg",
    spacing: str | None = None,
    revolutions: int = 5,
    max_a: str | None = None,
    upkeep: str | None = None,
    phase_step: str | None = None,
    law: str = "planned",
) -> Request:
    """From the command's arguments, as they were typed."""
    match, body = re.fullmatch(r"([1-9]\d{0,5})-([1-9]\d{0,3})-([1-9]\d{0,5})", shape), body.lower()
    if match is None or int(match[3]) > MOST_SATELLITES:
        raise InputError(f"{shape!r}: give petals, days and up to {MOST_SATELLITES} satellites, like 73-1-4.")
    if body not in SPIN_RAD_S:
        raise InputError(f"--body {body!r}: there is no flower about that. Use moon or earth.")
    if law not in LAWS:
        raise InputError(f"--law {law!r}: there is no such law. Use {' or '.join(LAWS)}.")
    if spacing is not None and phase_step is not None:
        raise InputError("--phase-step: a single petal is phased by --spacing. Keep one of the two.")
    petals, days, count = map(int, match.groups())
    pattern = Pattern(
        satellite_names(count),
        petals,
        days,
        _quantity("--periapsis", periapsis, "m", 1.0, HILL_RADIUS_M[body]),
        _quantity("--inclination", inclination, "rad", 0.0, math.pi),
        _quantity("--argp", argp, "rad", -math.tau, math.tau),
        spacing=None if spacing is None else _quantity("--spacing", spacing, "rad", 1e-6, math.tau / max(count, 2)),
        phase_step=None if phase_step is None else _quantity("--phase-step", phase_step, "rad", -math.tau, math.tau),
        law=LAWS[law],
    )
    central = body_of(body)
    try:
        orbit = slots(pattern, central)[0].start
    except ValueError as error:
        raise InputError(f"{shape}: {error}.") from None
    if (apoapsis_m := orbit.a_m * (1 + orbit.e)) > HILL_RADIUS_M[body]:
        raise InputError(f"{shape}: an apoapsis of {apoapsis_m / 1e3:.0f} km escapes the {body}. Use more petals.")
    max_a_m = PAPER_MAX_A * orbit.a_m if max_a is None else _quantity("--max-a", max_a, "m", orbit.a_m, 100 * orbit.a_m)
    upkeep_m_s = PAPER_UPKEEP_M_S if upkeep is None else _quantity("--upkeep", upkeep, "m/s", 1e-3, 1e5)
    return Request(pattern, central, revolutions, max_a_m, upkeep_m_s)


def _quantity(flag: str, text: str, unit: str, least: float, most: float) -> float:
    try:
        value = parse_quantity(text, unit)
    except ValueError as error:
        raise InputError(f"{flag} {text!r}: {error}.") from None
    if not least <= value <= most * (1 + 1e-12):
        shown, scale = {"m": ("km", 1e3), "rad": ("deg", math.pi / 180)}.get(unit, (unit, 1.0))
        raise InputError(f"{flag} {text!r}: it is out of range. Use {least / scale:.6g} to {most / scale:.6g} {shown}.")
    return value
