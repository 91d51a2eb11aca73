"""What the data sheet says that a commanded burn will do."""

import math

import numpy as np

from fsw.agent import Burn
from fsw.astro.rtn import from_rtn
from fsw.astro.vectors import dot, norm, scaled
from fsw.config import Hardware
from fsw.navigation import layout as at
from fsw.navigation.tuning import Tuning
from fsw.units import SECOND_NS, STANDARD_GRAVITY_M_S2, Vector

_LEAST_SIGMA = 1e-3


class Thruster:
    def __init__(self, hardware: Hardware, tuning: Tuning) -> None:
        self.hardware = hardware
        self.fuel_kg = hardware.fuel_kg
        self.pointing_icrf: Vector | None = None
        self.across = hardware.pointing_sigma_rad**2 + tuning.misalignment**2 + _LEAST_SIGMA**2
        self.along = max(hardware.thrust_sigma**2, self.across)

    def expect(self, burn: Burn, now_s: float, own: np.ndarray) -> None:
        """Write the burn into our own row of the filter."""
        hardware, size = self.hardware, norm(burn.direction)
        if not (0 < size < math.inf and burn.duration_ns >= max(hardware.min_on_time_ns, 1) and hardware.thrust_n):
            own[at.BURN_START] = own[at.BURN_END] = now_s
            return
        direction, seconds = scaled(burn.direction, 1 / size), burn.duration_ns / SECOND_NS
        start_s = now_s + self._slew_s(direction, burn.frame, own)
        used_kg = min(self.fuel_kg, hardware.thrust_n * seconds / (hardware.isp_s * STANDARD_GRAVITY_M_S2))
        acceleration = hardware.thrust_n / (hardware.dry_mass_kg + self.fuel_kg - used_kg / 2)
        self.fuel_kg -= used_kg
        weight = acceleration**2 * seconds
        own[at.BURN_START : at.BURN_FELT] = (
            start_s,
            start_s + seconds,
            *scaled(direction, acceleration),
            burn.frame == "rtn",
            self.along * weight,
            self.across * weight,
        )

    def _slew_s(self, direction: Vector, frame: str, own: np.ndarray) -> float:
        rate = self.hardware.slew_rate_rad_s
        if not rate or not own[at.KNOWN]:
            return 0.0
        before = self.pointing_icrf
        self.pointing_icrf = from_rtn(own[:3].tolist(), own[3:6].tolist(), direction) if frame == "rtn" else direction
        return 0.0 if before is None else math.acos(min(max(dot(before, self.pointing_icrf), -1.0), 1.0)) / rate
