"""The thruster as software drives it: where it points, whether it is busy, and what is left in the tank."""

import math

from fsw.agent import Burn
from fsw.astro.rtn import from_rtn
from fsw.astro.vectors import Triple, dot, norm, scaled, unit
from fsw.config import Hardware
from fsw.control.pulses import Pulses
from fsw.units import SECOND_NS, Vector, to_ns

LEAK_SIGMAS = 6
LEAST_LEAK = 0.01
"""Of the fuel at launch."""


class Propulsion(Pulses):
    """Adds to the burn logic the time that slews and burns take, and a watch for leaks."""

    def __init__(self, hardware: Hardware, reserve_kg: float = 0.0) -> None:
        super().__init__(hardware, reserve_kg)
        self.pointing_icrf: Vector | None = None
        self.busy_until_ns = 0
        self.busy_for_ns = 0
        self.expected_kg: float | None = None
        """The least that the tank would hold without a leak."""
        self.leaking = False

    def is_busy(self, now_ns: int) -> bool:
        return 0 < self.busy_until_ns - now_ns <= self.busy_for_ns

    def can_burn(self, use_reserve: bool = True) -> bool:
        shortest_s = self.hardware.min_on_time_ns / SECOND_NS
        return self.hardware.thrust_n > 0 and self.usable_kg(use_reserve) > self.flow_kg_s * shortest_s

    def slew_s(self, direction_icrf: Triple) -> float:
        rate = self.hardware.slew_rate_rad_s
        if not rate:
            return 0.0
        size = norm(direction_icrf)
        if self.pointing_icrf is None or size == 0:
            return math.pi / rate
        return math.acos(min(max(dot(self.pointing_icrf, direction_icrf) / size, -1.0), 1.0)) / rate

    def delta_v_icrf_m_s(self, burn: Burn, state: Triple) -> Vector:
        """What a burn gives, with its direction as at its start."""
        direction = unit(burn.direction)
        if burn.frame == "rtn":
            direction = from_rtn(state[:3].tolist(), state[3:].tolist(), direction)
        return scaled(direction, self.delta_v_m_s(burn.duration_ns))

    def start(self, now_ns: int, duration_ns: int, direction_icrf: Vector) -> None:
        """Book a burn that goes out now."""
        self.busy_for_ns = to_ns(self.slew_s(direction_icrf)) + duration_ns
        self.busy_until_ns = now_ns + self.busy_for_ns
        if norm(direction_icrf) > 0:
            self.pointing_icrf = unit(direction_icrf)
        used_kg = self.book(duration_ns)
        if self.expected_kg is not None:
            self.expected_kg -= 1.5 * used_kg

    def finds_leak(self, gauge_kg: float, valve_open: bool) -> bool:
        """Read the gauge between burns. True the first time that it shows a loss which no burn explains."""
        hardware = self.hardware
        if self.expected_kg is None or not valve_open:
            self.fuel_kg = self.expected_kg = max(gauge_kg, 0.0)
        self.read_gauge(gauge_kg)
        lost_kg = self.expected_kg - self.fuel_kg
        found = not self.leaking and lost_kg > LEAST_LEAK * hardware.fuel_kg + LEAK_SIGMAS * hardware.fuel_sigma_kg
        self.leaking |= found
        return found
