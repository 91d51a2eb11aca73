"""TAI − UTC from the IERS leap-second table. Days are Modified Julian Dates."""

import bisect
import re
from functools import cache
from pathlib import Path

from astropy_iers_data import IERS_LEAP_SECOND_FILE

from sim.frames.dates import parse_date


@cache
def _text() -> str:
    return Path(IERS_LEAP_SECOND_FILE).read_text(encoding="ascii")


@cache
def _steps() -> tuple[list[int], list[int]]:
    rows = [line.split() for line in _text().splitlines() if line.strip() and not line.startswith("#")]
    return [int(float(row[0])) for row in rows], [int(row[-1]) for row in rows]


def tai_minus_utc_s(day: int) -> int:
    """The offset in force during a UTC day. Outside the table, its nearest value."""
    days, offsets = _steps()
    return offsets[max(bisect.bisect_right(days, day) - 1, 0)]


def known_days() -> tuple[int, int]:
    """The first and the last day that the table vouches for."""
    days, _ = _steps()
    expiry = re.search(r"expires on(.*)", _text())
    return days[0], parse_date(expiry[1]).day if expiry else days[-1]
