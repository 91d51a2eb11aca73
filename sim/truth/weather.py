"""Recorded space weather: the indices that NRLMSISE-00 wants for a UTC day."""

from functools import cache

import numpy as np

from sim.truth.fields import shipped_table
from sim.truth.model import Drag

_FLARE_FLUX = 400  # a higher reading was taken during a radio burst, and says nothing of the day's heating


@cache
def _table() -> dict[str, np.ndarray]:
    table = shipped_table("space_weather")
    table["f107"] = np.where(table["f107"] > _FLARE_FLUX, table["f107a"], table["f107"])
    ap = table["ap"].astype(float)
    table["usual_ap"] = np.array(round(np.nanmean(ap)))
    table["last_ap"] = table["day"][np.isfinite(ap)].max()
    table["ap"] = np.where(np.isfinite(ap), ap, table["usual_ap"])
    return table


def _recorded(name: str, day: np.datetime64) -> float:
    return float(np.interp(day.astype(float), _table()["day"].astype(float), _table()[name]))


def indices(drag: Drag, day: np.datetime64) -> tuple[float, float, float]:
    """The previous day's F10.7, its 81-day mean about this day, and this day's Ap."""
    return (
        _recorded("f107", day - 1) if drag.f107 is None else drag.f107,
        _recorded("f107a", day) if drag.f107a is None else drag.f107a,
        _recorded("ap", day) if drag.ap is None else drag.ap,
    )


def assumption(drag: Drag, day: np.datetime64) -> str | None:
    """What is assumed on a day that has no record."""
    if None not in (drag.f107, drag.f107a, drag.ap):
        return None
    table = _table()
    if day < table["day"][0]:
        return f"Space weather is recorded from {table['day'][0]}; before that it keeps the first values."
    if day > table["last_observed"]:
        return (
            f"Space weather is recorded to {table['last_observed']}. After that F10.7 follows the prediction to "
            f"{table['day'][-1]} and then holds, and after {table['last_ap']} Ap is its long-term mean, "
            f"{table['usual_ap']:.0f}. Set f107, f107a and ap to choose others."
        )
    return None
