"""Loading the body, the data sheet and the tuning into the filter."""

import math

import numpy as np

from fsw.astro.mean import gravity_of
from fsw.config import Config
from fsw.navigation import layout as at
from fsw.navigation.tuning import Tuning


def shared_array(config: Config, tuning: Tuning) -> np.ndarray:
    hardware, shared = config.hardware, np.zeros(at.SHARED)
    shared[at.GM], shared[at.BULGE], shared[at.POLE : at.POLE + 3] = gravity_of(config.body)
    for index, value in (
        (at.SLOTS, 1),
        (at.RADIUS, config.body.radius_m),
        (at.BODY, {"moon": at.MOON, "sun-earth": at.SUN_EARTH}.get(config.body.name, at.EARTH)),
        (at.AREA_PER_MASS, hardware.area_m2 / (hardware.dry_mass_kg + hardware.fuel_kg)),
        (at.TUNED_SIGMA, tuning.disturbance),
        (at.TUNED_TIME, tuning.disturbance_time),
        (at.TUNED_DIFFERENTIAL, tuning.differential),
        (at.SCALE_SIGMA, tuning.thrust_scale_sigma),
        (at.MAX_ACCELERATION, tuning.max_acceleration),
        (at.PATIENCE, tuning.patience),
        (at.GATE_3, gate(3, tuning.false_alarm)),
        (at.GATE_6, gate(6, tuning.false_alarm)),
        (at.RANGE_SIGMA, hardware.range_sigma_m or 0.0),
        (at.BEARING_SIGMA, hardware.bearing_sigma_rad or 0.0),
        (at.ACCELEROMETER_SIGMA, hardware.accelerometer_sigma_m_s or 0.0),
        (at.FELT_SCALE_SIGMA, tuning.accelerometer_scale_sigma),
        (at.BIAS_VARIANCE, tuning.accelerometer_bias_sigma**2),
    ):
        shared[index] = -1.0 if value is None else value
    return shared


def gate(freedom: int, false_alarm: float) -> float:
    """The χ² that chance exceeds this often, for 3 or 6 degrees of freedom. Newton's method on the log of the tail."""
    half = float(freedom)
    for _ in range(12):
        density = half ** (freedom / 2 - 1) * math.exp(-half) / math.gamma(freedom / 2)
        tail = density + (math.erfc(math.sqrt(half)) if freedom == 3 else (1 + half) * math.exp(-half))
        half += math.log(tail / false_alarm) * tail / density
    return 2 * half
