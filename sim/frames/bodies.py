"""The size, shape and rotation of the Earth and the Moon."""

import math
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import ArrayLike

from sim.frames import iers, leap_seconds
from sim.frames.dates import calendar_day
from sim.frames.ephemeris import libration_rad
from sim.frames.epoch import DAY_S, Epoch

# WGS 84's equator, and the IAU's mean lunar and nominal solar radii.
RADIUS_M = {"earth": 6_378_137.0, "moon": 1_737_400.0, "sun": 695_700_000.0}
EARTH_FLATTENING = 1 / 298.257223563
EARTH_SPIN_RAD_S = 2 * math.pi * 1.00273781191135448 / DAY_S


class Orientation(NamedTuple):
    """ICRF → body-fixed is ``Rx(−wobble[1]) Ry(−wobble[0]) Rz(spin) slow``, each R turning the axes.

    Every part is smooth over hours, so it can be tabulated where the product could not.
    """

    slow: np.ndarray
    spin_rad: np.ndarray
    wobble_rad: np.ndarray


def orientation(body: str, epoch: Epoch, seconds: ArrayLike) -> Orientation:
    """The parts of the rotation of "earth" (to the ITRF) or "moon" (to its principal axes)."""
    return {"earth": _earth, "moon": _moon}[body](epoch, np.atleast_1d(np.asarray(seconds, dtype=float)))


def icrf_to_fixed(body: str, epoch: Epoch, seconds: ArrayLike) -> np.ndarray:
    """Matrices (n, 3, 3) that turn ICRF coordinates into body-fixed ones."""
    slow, spin_rad, wobble_rad = orientation(body, epoch, seconds)
    return erfa.c2tcio(slow, spin_rad, erfa.pom00(wobble_rad[:, 0], wobble_rad[:, 1], 0.0))


def geodetic_to_fixed(body: str, latitude_rad: float, longitude_rad: float, height_m: float) -> np.ndarray:
    """A place on the WGS 84 ellipsoid, or on the Moon's mean sphere."""
    flattening = EARTH_FLATTENING if body == "earth" else 0.0
    return erfa.gd2gce(RADIUS_M[body], flattening, longitude_rad, latitude_rad, height_m)


def assumptions(body: str, epoch: Epoch, duration_ns: int) -> list[str]:
    """What a run over this span assumes because it leaves a table: one sentence for each."""
    tables = [("Leap seconds are", leap_seconds.known_days(), "TAI − UTC keeps")] if body != "sun-earth" else []
    if body == "earth":
        tables.append(("Earth orientation is", iers.table()[:2], "UT1 and the pole keep"))
    first_day, last_day = epoch.day_and_time()[0], (epoch + duration_ns).day_and_time()[0]
    sentences = []
    for subject, (start, end), held in tables:
        if first_day < start:
            sentences.append(f"{subject} tabulated from {calendar_day(start)}; before that {held} the first value.")
        if last_day >= end:
            sentences.append(
                f"{subject} tabulated to {calendar_day(end)}; after that {held} the last value. "
                "A newer astropy-iers-data extends the table."
            )
    return sentences


def _earth(epoch: Epoch, seconds: np.ndarray) -> Orientation:
    """IERS Conventions (2010), chapter 5: IAU 2006/2000A, CIO based, without the sub-daily terms."""
    measured = iers.earth_orientation(epoch, seconds)
    date = epoch.julian("TT", seconds)
    x, y, s = erfa.xys06a(*date)
    dx, dy = measured.celestial_pole_offset_rad.T
    angle_rad = erfa.era00(*epoch.julian("TAI")) + EARTH_SPIN_RAD_S * (seconds + measured.ut1_minus_tai_s)
    return Orientation(erfa.c2ixys(x + dx, y + dy, s), angle_rad + erfa.sp00(*date), measured.pole_rad)


def _moon(epoch: Epoch, seconds: np.ndarray) -> Orientation:
    node_rad, tilt_rad, spin_rad = libration_rad(epoch, seconds).T
    return Orientation(erfa.rx(tilt_rad, erfa.rz(node_rad, np.eye(3))), spin_rad, np.zeros((len(seconds), 2)))
