"""An instant, exact to the nanosecond, and its reading in UTC, TAI, TT, TDB and GPS time."""

from dataclasses import dataclass
from typing import Self

import erfa
import numpy as np
from numpy.typing import ArrayLike

from fsw.units import SECOND_NS
from sim.frames.dates import DAY_NS, MINUTE_NS, Reading, calendar_day, parse_date
from sim.frames.leap_seconds import tai_minus_utc_s

SCALES = ("UTC", "TAI", "TT", "TDB", "GPS")
DAY_S = 86_400.0
_AHEAD_OF_TAI_NS = {"TAI": 0, "TT": 32_184_000_000, "GPS": -19 * SECOND_NS}
_J2000_MJD_NS = 51_544 * DAY_NS + DAY_NS // 2


@dataclass(frozen=True, order=True)
class Epoch:
    """Nanoseconds of TAI since 2000-01-01T12:00:00 TAI."""

    tai_ns: int

    @classmethod
    def parse(cls, text: str, scale: str = "UTC") -> Self:
        """Read a date in any usual spelling. A time scale named after it wins over ``scale``. Raises ValueError."""
        return cls.from_reading(parse_date(text), scale)

    @classmethod
    def from_reading(cls, reading: Reading, scale: str = "UTC") -> Self:
        scale = scale_name(reading.scale or scale)
        day = reading.day
        leap_s = tai_minus_utc_s(day + 1) - tai_minus_utc_s(day) if (scale, reading.minute) == ("UTC", 1439) else 0
        if reading.second_ns >= MINUTE_NS + leap_s * SECOND_NS:
            raise ValueError(
                f"there is no leap second at {calendar_day(day)} {reading.minute // 60:02}:{reading.minute % 60:02} "
                f"{scale}. Write second 00 of the next minute."
            )
        clock_ns = day * DAY_NS + reading.minute * MINUTE_NS + reading.second_ns - _J2000_MJD_NS
        if scale == "UTC":
            return cls(clock_ns + tai_minus_utc_s(day) * SECOND_NS)
        guess = cls(clock_ns - cls(clock_ns)._ahead_of_tai_ns(scale))
        return cls(clock_ns - guess._ahead_of_tai_ns(scale))

    def __add__(self, duration_ns: int) -> "Epoch":
        return Epoch(self.tai_ns + int(duration_ns))

    def __sub__(self, other: "Epoch") -> int:
        return self.tai_ns - other.tai_ns

    def __str__(self) -> str:
        return self.iso()

    @property
    def tt_s(self) -> float:
        """Seconds of TT since J2000."""
        return (self.tai_ns + _AHEAD_OF_TAI_NS["TT"]) / SECOND_NS

    def day_and_time(self, scale: str = "UTC") -> tuple[int, int]:
        """The Modified Julian Date, and nanoseconds since its midnight: over 86,400 s in a leap second."""
        count_ns = self.tai_ns + _J2000_MJD_NS
        if scale_name(scale) != "UTC":
            return divmod(count_ns + self._ahead_of_tai_ns(scale_name(scale)), DAY_NS)
        day = count_ns // DAY_NS
        if count_ns % DAY_NS < tai_minus_utc_s(day) * SECOND_NS:
            day -= 1
        return day, count_ns - day * DAY_NS - tai_minus_utc_s(day) * SECOND_NS

    def calendar(self, scale: str = "UTC") -> str:
        """ISO 8601 date and time with as many decimals as it needs, and no mark of the scale."""
        day, time_ns = self.day_and_time(scale)
        minute = min(time_ns // MINUTE_NS, 1439)
        second, fraction_ns = divmod(time_ns - minute * MINUTE_NS, SECOND_NS)
        fraction = f".{fraction_ns:09}".rstrip("0").rstrip(".")
        return f"{calendar_day(day)}T{minute // 60:02}:{minute % 60:02}:{second:02}{fraction}"

    def iso(self, scale: str = "UTC") -> str:
        """``2024-03-01T00:00:00Z`` or ``2024-03-01T00:00:18 GPS``, which `parse` reads back exactly."""
        return self.calendar(scale) + ("Z" if scale_name(scale) == "UTC" else f" {scale_name(scale)}")

    def julian(self, scale: str, seconds: ArrayLike = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """Two-part Julian dates, shaped like ``seconds``. In UTC a day with a leap second is stretched, as in ERFA."""
        scale = scale_name(scale)
        day, time_ns = self.day_and_time({"UTC": "TAI", "TDB": "TT"}.get(scale, scale))
        whole_days, rest_s = np.divmod(np.asarray(seconds, dtype=float), DAY_S)
        midnight, fraction = erfa.DJM0 + day + whole_days, (time_ns / SECOND_NS + rest_s) / DAY_S
        if scale == "TDB":
            return midnight, fraction + _tdb_minus_tt_s(midnight, fraction) / DAY_S
        return _utc_julian(midnight, fraction) if scale == "UTC" else (midnight, fraction)

    def next_utc_midnight(self) -> "Epoch":
        """The first UTC midnight strictly after this instant."""
        return Epoch.from_reading(Reading(self.day_and_time()[0] + 1))

    def _ahead_of_tai_ns(self, scale: str) -> int:
        if scale == "TDB":
            return _AHEAD_OF_TAI_NS["TT"] + round(float(_tdb_minus_tt_s(*self.julian("TT"))) * SECOND_NS)
        return _AHEAD_OF_TAI_NS[scale]


def scale_name(scale: str) -> str:
    """Our name for a time scale. Raises ValueError for one that is not modelled."""
    if scale.upper() not in SCALES:
        raise ValueError(f'the time scale "{scale}" is not modelled. Use one of {", ".join(SCALES)}.')
    return scale.upper()


def _tdb_minus_tt_s(midnight: np.ndarray, fraction: np.ndarray) -> np.ndarray:
    """Fairhead and Bretagnon (1990), at the geocentre."""
    return erfa.dtdb(midnight, fraction, 0.0, 0.0, 0.0, 0.0)


def _utc_julian(midnight: np.ndarray, fraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    offset_s = np.vectorize(tai_minus_utc_s, otypes=[float])
    day, time_s = midnight - erfa.DJM0 + fraction // 1, fraction % 1 * DAY_S
    yesterday = time_s < offset_s(day)
    day, time_s = day - yesterday, time_s + yesterday * DAY_S
    return erfa.DJM0 + day, (time_s - offset_s(day)) / (DAY_S + offset_s(day + 1) - offset_s(day))
