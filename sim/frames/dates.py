"""The usual spellings of a date, read into a day and a time of day. Time scales are only named here."""

import re
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from fsw.units import SECOND_NS

DAY_NS = 86_400 * SECOND_NS
MINUTE_NS = 60 * SECOND_NS
FIRST_YEAR, LAST_YEAR = 1900, 2199
_MJD_ZERO = date(1858, 11, 17)
_EXAMPLE = 'Write it like "2024-03-01T12:00:00Z".'

_MONTH_NAMES = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_SCALE_WORDS = {"GMT": "UTC", "GPST": "GPS", "TDT": "TT"} | {name: name for name in ("UTC", "TAI", "TT", "TDB", "GPS")}
_SCALE = re.compile(rf"(?<![A-Z])\(?({'|'.join(_SCALE_WORDS)})\)?$")
_JULIAN = re.compile(r"(M?JD) ?=? ?(\d+(?:\.\d*)?)|(\d+(?:\.\d*)?) ?(M?JD)")
_WEEKDAY = re.compile(r"^(?:A\.D\.|(?:MON|TUES?|WED(?:NES)?|THU(?:RS?)?|FRI|SAT(?:UR)?|SUN)(?:DAY)?\b\.?,?) ?")
_HALF_AND_ZONE = (
    r" ?(?P<half>[AP])?(?(half)\.?M\.?)"
    r" ?(?:(?P<zulu>Z)|(?:UTC|GMT)? ?(?P<sign>[+-])(?P<zone_h>\d\d?)(?::?(?P<zone_m>[0-5]\d))?)?"
)
_WITH_TIME = (
    re.compile(
        r"(?P<date>.+?)(?:,? AT |,? ?T ?|,? |[_/:-])(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d?)(?:[.,](?P<f>\d*))?)?"
        + _HALF_AND_ZONE
    ),
    re.compile(
        r"(?P<date>[\d-]{7,10})[T _](?P<h>\d\d)(?:(?P<m>\d\d)(?:(?P<s>\d\d)(?:[.,](?P<f>\d*))?)?)?" + _HALF_AND_ZONE
    ),
)


class Reading(NamedTuple):
    """What a calendar and a clock show. ``second_ns`` reaches past 60 s only in a leap second."""

    day: int
    minute: int = 0
    second_ns: int = 0
    scale: str | None = None


def day_number(year: int, month: int, day: int) -> int:
    """Modified Julian Date of a calendar day."""
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"the year must be from {FIRST_YEAR} to {LAST_YEAR}")
    return (date(year, month, day) - _MJD_ZERO).days


def calendar_day(day: int) -> date:
    return _MJD_ZERO + timedelta(days=day)


def parse_date(text: str) -> Reading:
    """Raises ValueError, with the cause and the way out, for what is no date or could be two."""
    words = " ".join(text[:200].upper().replace("−", "-").replace("–", "-").split())
    scale = None
    if named := _SCALE.search(words):
        scale, words = _SCALE_WORDS[named[1]], words[: named.start()].rstrip(" ,")
    try:
        return _reading(_WEEKDAY.sub("", words), scale)
    except ValueError as error:
        raise ValueError(f'cannot read the date "{text.strip()[:80]}": {error}. {_EXAMPLE}') from None


def _reading(words: str, scale: str | None) -> Reading:
    if julian := _JULIAN.fullmatch(words):
        days = Fraction(julian[2] or julian[3]) - (Fraction("2400000.5") if "JD" in (julian[1], julian[4]) else 0)
        if not day_number(FIRST_YEAR, 1, 1) <= days < day_number(LAST_YEAR, 12, 31) + 1:
            raise ValueError(f"that is outside the years {FIRST_YEAR} to {LAST_YEAR}")
        day, time_ns = divmod(round(days * DAY_NS), DAY_NS)
        return Reading(day, time_ns // MINUTE_NS, time_ns % MINUTE_NS, scale)
    for pattern in _WITH_TIME:
        if found := pattern.fullmatch(words):
            return _clock(found, scale)
    if re.search(r"\d:\d\d", words):
        raise ValueError("after the time only Z, an offset such as +02:00, or UTC, TAI, TT, TDB or GPS may follow")
    return Reading(_day(re.sub(r"(?<=\d)Z$", "", words)), scale=scale)


def _clock(found: re.Match[str], scale: str | None) -> Reading:
    hour, minute, second = (int(found[part] or 0) for part in "hms")
    second_ns = second * SECOND_NS + (int((found["f"] or "")[:10].ljust(10, "0")) + 5) // 10
    if found["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("with AM or PM the hour must be from 1 to 12")
        hour = hour % 12 + 12 * (found["half"] == "P")
    if minute > 59 or second > 60 or (hour > 23 and (hour, minute, second_ns) != (24, 0, 0)):
        raise ValueError("no clock shows that time")
    minute += 60 * hour
    if found["sign"]:
        if int(found["zone_h"]) > 14:
            raise ValueError("no time zone has that offset")
        minute -= int(found["sign"] + "1") * (60 * int(found["zone_h"]) + int(found["zone_m"] or 0))
    if second == 59 and second_ns == MINUTE_NS and minute % 1440 != 1439:  # rounded up into the next minute
        minute, second_ns = minute + 1, 0
    elif second == 59:
        second_ns = min(second_ns, MINUTE_NS - 1)
    days, minute = divmod(minute, 1440)
    return Reading(_day(found["date"]) + days, minute, second_ns, scale)


@lru_cache(maxsize=64)
def _day(words: str) -> int:
    if re.fullmatch(r"\d{7,8}", words):
        parts = [words[:4], words[4:]] if len(words) == 7 else [words[:4], words[4:6], words[6:]]
    else:
        parts = re.findall(r"\d+|[^\d\s,./:-]+", re.sub(r"(?<=\d)(?:ST|ND|RD|TH)\b| OF\b", "", words))
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) == 3 and len(numbers) >= 2 and all(len(number) != 4 for number in numbers):
        raise ValueError("a two-digit year is ambiguous")
    lengths = [len(number) for number in numbers]
    if len(parts) == 2 and lengths == [4, 3]:
        return _day_of_year(int(parts[0]), int(parts[1]))
    if len(parts) == 3 and len(numbers) == 2:
        day, year = sorted(numbers, key=len)
        return day_number(int(year), _month(next(part for part in parts if part not in numbers)), int(day[:3]))
    if len(parts) == len(numbers) == 3 and sorted(lengths)[1] <= 2:
        first, second, third = map(int, numbers)
        if lengths[0] == 4:
            return day_number(first, second, third)
        if lengths[2] == 4:
            return _day_and_month_in_either_order(first, second, third)
    raise ValueError("it needs a year, a month and a day")


def _day_of_year(year: int, day: int) -> int:
    number = day_number(year, 1, 1) + day - 1
    if calendar_day(number).year != year:
        raise ValueError(f"{year} has no day {day}")
    return number


def _month(word: str) -> int:
    for number, name in enumerate(_MONTH_NAMES.split(), 1):
        if len(word) >= 3 and name.startswith(word):
            return number
    raise ValueError(f'"{word.title()}" is not the English name of a month')


def _day_and_month_in_either_order(first: int, second: int, year: int) -> int:
    if first != second and 1 <= first <= 12 and 1 <= second <= 12:
        raise ValueError(
            f"it is ambiguous, as it could be {year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}"
        )
    return day_number(year, min(first, second), max(first, second))
