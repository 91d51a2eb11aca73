"""The constants of collocation at eight Gauss–Legendre nodes, for a step that runs from 0 to 1.

The acceleration is the polynomial through its values at the nodes. Integrating it once and twice gives the velocity
and the position: to order 16 at the end of the step, and to order 9 and 10 within it.
"""

import numpy as np
from numpy.polynomial import legendre, polynomial

from sim.truth.layout import NODES

_ROOTS, _WEIGHTS = legendre.leggauss(NODES)

FRACTIONS = (_ROOTS + 1) / 2
VELOCITY_AT_END = _WEIGHTS / 2
POSITION_AT_END = VELOCITY_AT_END * (1 - FRACTIONS)

# [degree, node]: from values at the nodes to Legendre coefficients.
TO_LEGENDRE = np.ascontiguousarray(
    (np.arange(NODES)[:, None] + 0.5) * legendre.legvander(_ROOTS, NODES - 1).T * _WEIGHTS
)


def _integral(times: int) -> np.ndarray:
    """[power, node]: each node's weight as a polynomial in 2·fraction − 1."""
    series = legendre.legint(TO_LEGENDRE, times, lbnd=-1, scl=0.5)
    return np.column_stack([legendre.leg2poly(column) for column in series.T])


VELOCITY_WITHIN, POSITION_WITHIN = _integral(1), _integral(2)

# [node reached, node weighed]
VELOCITY_AT_NODES = np.ascontiguousarray(polynomial.polyval(_ROOTS, VELOCITY_WITHIN).T)
POSITION_AT_NODES = np.ascontiguousarray(polynomial.polyval(_ROOTS, POSITION_WITHIN).T)
