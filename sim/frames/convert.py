"""States from the frames that orbits are published in, turned to ICRF axes. The centre stays where it is."""

import re
from collections.abc import Callable
from functools import lru_cache

import erfa
import numpy as np
from numpy.typing import ArrayLike

from sim.frames import iers
from sim.frames.bodies import EARTH_SPIN_RAD_S, icrf_to_fixed, orientation
from sim.frames.epoch import DAY_S, Epoch
from sim.frames.interpolation import slope_weights

_STENCIL_S = np.array([-40.0, -20.0, 0.0, 20.0, 40.0])


def _teme(epoch: Epoch) -> np.ndarray:
    """Vallado et al. (2006), appendix C: TEME is the 1982 mean sidereal angle behind the spinning Earth."""
    slow, spin_rad, _ = orientation("earth", epoch, 0.0)
    midnight, fraction = epoch.julian("TAI")
    ut1_minus_tai_s = iers.earth_orientation(epoch, np.zeros(1)).ut1_minus_tai_s[0]
    return erfa.rz(spin_rad[0] - erfa.gmst82(midnight, fraction + ut1_minus_tai_s / DAY_S), slow[0])


# ICRF → frame. As is the custom, the frames of date count as inertial at their instant.
_INERTIAL: dict[str, Callable[[Epoch], np.ndarray]] = {
    "icrf": lambda epoch: np.eye(3),
    "eme2000": lambda epoch: erfa.bp06(erfa.DJ00, 0.0)[0],
    "mod": lambda epoch: erfa.pmat06(*epoch.julian("TT")),
    "tod": lambda epoch: erfa.pnm06a(*epoch.julian("TT")),
    "teme": _teme,
}
FIXED_TO = {"itrf": "earth", "moon_pa": "moon"}
OF_DATE = ("mod", "tod", "teme")
FRAMES = (*_INERTIAL, *FIXED_TO)
_OTHER_NAMES = {
    "icrf": r"[ig]crf[123]?|[ig]crs",
    "eme2000": r"eme2000|j2000|eme2k|j2k",
    "itrf": r"itrf(\d\d|\d{4})?|itrs|ecef|wgs84",
    "moon_pa": r"moonpa(de421)?",
}


def frame_name(text: str) -> str:
    """Our name for a frame, such as "itrf" for "ITRF-97". Raises ValueError for one that is not modelled."""
    word = re.sub(r"[\s_-]", "", text.lower())
    for name in FRAMES:
        if re.fullmatch(_OTHER_NAMES.get(name, name), word):
            return name
    raise ValueError(f'the frame "{text}" is not modelled. Give the state in one of {", ".join(FRAMES).upper()}.')


def to_icrf(frame: str, epoch: Epoch, position: ArrayLike, velocity: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Turn a position and a velocity, (3,) or (n, 3), that hold at ``epoch``. An unknown frame is a ValueError."""
    matrix, rate = _rotation(frame_name(frame), epoch)
    position = np.asarray(position, dtype=float)
    return position @ matrix, np.asarray(velocity, dtype=float) @ matrix + position @ rate


@lru_cache(maxsize=64)
def _rotation(frame: str, epoch: Epoch) -> tuple[np.ndarray, np.ndarray]:
    if frame in _INERTIAL:
        return _INERTIAL[frame](epoch), np.zeros((3, 3))
    if frame == "itrf":
        # The usual convention: ω × r about the celestial pole, whose own drift (0.03 mm/s in low orbit) is left out.
        matrix = icrf_to_fixed("earth", epoch, 0.0)[0]
        return matrix, np.cross(EARTH_SPIN_RAD_S * orientation("earth", epoch, 0.0).slow[0, 2], matrix)
    matrices = icrf_to_fixed(FIXED_TO[frame], epoch, _STENCIL_S)
    return matrices[2], np.tensordot(slope_weights(_STENCIL_S), matrices, axes=1)
