"""What navigation knows of one spacecraft."""

from dataclasses import dataclass

import numpy as np


@dataclass(slots=True)
class Estimate:
    """A position and velocity (6,) in ICRF axes and their covariance (6, 6), at `time_ns` of mission time."""

    time_ns: int
    state: np.ndarray
    covariance: np.ndarray
