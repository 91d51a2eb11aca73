"""Gravity fields in the ICGEM format, versions 1.0 and 2.0, static or varying in time."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sim.errors import InputError
from sim.formats.fields import located, number
from sim.formats.text import read_text
from sim.frames.dates import DAY_NS, calendar_day, day_number
from sim.frames.ephemeris import GM_M3_S2
from sim.frames.epoch import Epoch

MAX_DEGREE = 2190
_YEAR_DAYS = 365.25
_VARYING = ("gfct", "trnd", "dot", "acos", "asin")


@dataclass(frozen=True, eq=False)
class GravityField:
    """Fully normalised coefficients, ``c[degree, order]`` and ``s[degree, order]``, in the body's fixed axes."""

    name: str
    gm_m3_s2: float
    radius_m: float
    c: np.ndarray
    s: np.ndarray
    tide_system: str = "tide_free"
    body: str | None = None

    @property
    def degree(self) -> int:
        return len(self.c) - 1


def read_gfc(path: str | Path, epoch: Epoch) -> GravityField:
    """The field as it stands at ``epoch``: trends and periodic terms are summed there, once."""
    text = read_text(path)
    head_end = re.search(r"^[ \t]*end_of_head.*$", text, re.IGNORECASE | re.MULTILINE)
    if not head_end:
        raise InputError(f'{path}: no line "end_of_head", so it is truncated or no ICGEM file. Give a whole .gfc file.')
    with located(str(path)):
        head = _read_head(text[: head_end.start()])
        gm_m3_s2, radius_m, degree = (_positive(head, key) for key in ("gravity_constant", "radius", "max_degree"))
        if degree > MAX_DEGREE:
            raise ValueError(f"max_degree {degree:g} is over the limit of {MAX_DEGREE}. Cut the file to fewer degrees.")
        body = _body(head, gm_m3_s2, radius_m)
    day, time_ns = epoch.day_and_time("TT")
    terms = _Terms(int(degree), day + time_ns / DAY_NS, has_spans="2." in head.get("format", ""))
    for line_number, line in enumerate(_lines(text, head_end.end()), text.count("\n", 0, head_end.end()) + 1):
        try:
            terms.add(line.lower().split())
        except ValueError as error:
            raise InputError(f"{path}, line {line_number}: {error}") from None
    with located(str(path)):
        c, s = terms.complete() * _normalisation(head.get("norm", "fully_normalized").lower(), int(degree))
    tide_system = head.get("tide_system", "unknown").lower().replace("-", "_")
    return GravityField(head.get("modelname", Path(path).stem), gm_m3_s2, radius_m, c, s, tide_system, body)


def _lines(text: str, start: int) -> Iterator[str]:
    return (found[0] for found in re.compile(r".*\n?").finditer(text, start))


def _read_head(text: str) -> dict[str, str]:
    """Keywords and their first word. Free text comes first, so a later line wins."""
    rows = (line.split() for line in re.split("begin_of_head", text, flags=re.IGNORECASE)[-1].splitlines())
    head = {re.sub(r"^\w+_(?=gravity_constant)", "", row[0].lower()): row[1] for row in rows if len(row) > 1}
    if head.get("product_type", "gravity_field").lower() != "gravity_field":
        raise ValueError(f'product_type is "{head["product_type"]}". Give a file whose type is gravity_field.')
    return head


def _positive(head: dict[str, str], key: str) -> float:
    if key not in head:
        raise ValueError(f"the header has no {key}. Add that line.")
    value = number(head[key])
    if value < 0 or (value == 0 and key != "max_degree"):
        raise ValueError(f"{key} is {head[key]}. It must be above 0.")
    return value


def _body(head: dict[str, str], gm_m3_s2: float, radius_m: float) -> str:
    """Most files do not name their body, but its mass does."""
    named = head.get("body", "").lower()
    for body in ("earth", "moon"):
        if math.isclose(gm_m3_s2, GM_M3_S2[body], rel_tol=0.01) and radius_m > 1e6:
            return body
    if named and named not in ("earth", "moon"):
        raise ValueError(f'the body "{head["body"]}" is not modelled. Give a field of the Earth or the Moon.')
    raise ValueError(
        f"GM = {gm_m3_s2:g} m^3/s^2 and radius = {radius_m:g} m fit neither the Earth nor the Moon. "
        "Give a field of one of them, in SI units."
    )


def _normalisation(norm: str, degree: int) -> np.ndarray | float:
    if norm.startswith("fully_normali"):
        return 1.0
    if not norm.startswith("unnormali") or degree > 120:
        raise ValueError(f'cannot use norm "{norm}" at degree {degree}. Give fully_normalized coefficients.')
    factors = np.zeros((degree + 1, degree + 1))
    for n, m in zip(*np.tril_indices(degree + 1), strict=True):
        root = math.exp((math.lgamma(n + m + 1) - math.lgamma(n - m + 1)) / 2)
        factors[n, m] = root / math.sqrt((2 if m else 1) * (2 * n + 1))
    return factors


class _Terms:
    """Sums a file's rows into the coefficients of one day (a Modified Julian Date)."""

    def __init__(self, degree: int, day: float, has_spans: bool) -> None:
        self.degree, self.day, self.has_spans = degree, day, has_spans
        self.values = np.zeros((2, degree + 1, degree + 1))
        self.given = np.zeros((degree + 1, degree + 1), dtype=bool)
        self.reference_days: dict[tuple[int, int], float] = {}
        self.spans: dict[tuple[int, int], tuple[float, float]] = {}
        self.last_static_row: list[str] = []
        self.cut_short = False

    def add(self, row: list[str]) -> None:
        if not row or (row[0] != "gfc" and row[0] not in _VARYING):
            return
        if len(row) < 5 or not (row[1].isdecimal() and row[2].isdecimal()):
            raise ValueError(
                "a row needs a degree, an order, C and S. The file is truncated or damaged: fetch it again."
            )
        n, m = int(row[1]), int(row[2])
        if m > n:
            raise ValueError(f"order {m} is above degree {n}. Correct the row.")
        if n > self.degree:
            return
        weight = 1.0 if row[0] == "gfc" else self._weight(row, (n, m))
        if weight is None:
            return
        if row[0] in ("gfc", "gfct"):
            if self.given[n, m]:
                raise ValueError(f"degree {n}, order {m} is given twice. Remove one row.")
            self.given[n, m] = True
        self.values[0, n, m] += weight * number(row[3])
        self.values[1, n, m] += weight * number(row[4])
        if n > 0 and max(abs(self.values[0, n, m]), abs(self.values[1, n, m])) > 0.01:
            raise ValueError("no planet has so large a coefficient. The file is truncated or damaged: fetch it again.")

    def _weight(self, row: list[str], place: tuple[int, int]) -> float | None:
        """What a varying row is multiplied by, or None if it belongs to another span of time."""
        periodic = row[0] in ("acos", "asin")
        dates = row[5 : len(row) - periodic]
        if self.has_spans:
            if len(dates) < 2:
                raise ValueError("the row lacks its two dates. The file is truncated or damaged: fetch it again.")
            start, end = _day(dates[-2]), _day(dates[-1])
            first, last = self.spans.get(place, (start, end))
            self.spans[place] = min(first, start), max(last, end)
            if not start <= self.day < end:
                return None
        elif row[0] == "gfct":
            start = self.reference_days[place] = _day(row[-1], at_noon=True)
        elif place in self.reference_days:
            start = self.reference_days[place]
        else:
            raise ValueError(f"this {row[0]} row has no gfct row before it to give its date. Add that row.")
        years = (self.day - start) / _YEAR_DAYS
        if not periodic:
            return 1.0 if row[0] == "gfct" else years
        if number(row[-1]) <= 0:
            raise ValueError("the period must be above 0. Correct the row.")
        return (math.cos if row[0] == "acos" else math.sin)(2 * math.pi * years / number(row[-1]))

    def complete(self) -> np.ndarray:
        """C and S, once no row is missing. Degrees 0 and 1 may be left out, and so may the highest orders."""
        for (n, m), (start, end) in self.spans.items():
            if not self.given[n, m]:
                raise ValueError(
                    f"degree {n}, order {m} has no value on {calendar_day(int(self.day))}; its rows run from "
                    f"{calendar_day(int(start))} to {calendar_day(int(end))}. Choose an epoch that the field covers."
                )
        if self.degree > 1 and not self.given[-1].any():
            raise ValueError(self._truncated(f"there is no row of degree {self.degree}"))
        if not self.given[0, 0]:
            self.values[0, 0, 0] = 1.0
        return self.values

    def _truncated(self, cause: str) -> str:
        return f"the file is truncated: {cause}. Fetch it again, or lower max_degree."


def _day(stamp: str, at_noon: bool = False) -> float:
    """``yyyymmdd`` or ``yyyymmdd.hhmm``."""
    found = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.(\d{0,4}))?", stamp)
    if not found:
        raise ValueError(f'"{stamp}" is not a date. Write yyyymmdd or yyyymmdd.hhmm.')
    clock = (found[4] or ("1200" if at_noon else "")).ljust(4, "0")
    return day_number(int(found[1]), int(found[2]), int(found[3])) + int(clock[:2]) / 24 + int(clock[2:]) / 1440
