"""Gravity fields in the ICGEM format, versions 1.0 and 2.0, static or varying in time."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sim.errors import InputError
from sim.formats.fields import REFETCH, located, number
from sim.formats.text import numbered_lines, read_text
from sim.frames.dates import DAY_NS, calendar_day, day_number
from sim.frames.ephemeris import GM_M3_S2
from sim.frames.epoch import Epoch

MAX_DEGREE = 2190
_YEAR_DAYS = 365.25
_FEW_ROWS = 12
_LARGEST_COEFFICIENT = 0.01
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
    assumptions: tuple[str, ...] = ()

    @property
    def degree(self) -> int:
        return len(self.c) - 1


def read_gfc(path: str | Path, epoch: Epoch) -> GravityField:
    """The field as it stands at ``epoch``: trends and periodic terms are summed there, once."""
    text = read_text(path, mark_unknown=True)
    head_end = re.search(r"^[ \t]*end_of_head.*$", text, re.IGNORECASE | re.MULTILINE)
    if not head_end:
        raise InputError(f'{path}: no line "end_of_head", so it is truncated or no ICGEM file. Give a whole .gfc file.')
    with located(str(path)):
        head = _read_head(text[: head_end.start()])
        gm_m3_s2, radius_m, degree = (_positive(head, key) for key in ("gravity_constant", "radius", "max_degree"))
        if degree > MAX_DEGREE:
            raise ValueError(f"max_degree {degree:g} is over the limit of {MAX_DEGREE}. Cut the file to fewer degrees.")
        body = _body(head, gm_m3_s2, radius_m)
    rows = _Rows(int(degree), has_spans="2." in head.get("format", ""))
    head_lines = text.count("\n", 0, head_end.end()) + 1
    for line_number, line in numbered_lines(text):
        try:
            if line_number > head_lines:
                rows.add(line.lower().split())
        except ValueError as error:
            raise InputError(f"{path}, line {line_number}: {error}") from None
    day, time_ns = epoch.day_and_time("TT")
    with located(str(path)):
        values, held = rows.on(day + time_ns / DAY_NS)
        c, s = values * _normalisation(head.get("norm", "fully_normalized").lower(), int(degree))
    name = head.get("modelname", Path(path).stem)
    remark = f"The field {name} does not cover {calendar_day(day)}; its varying terms keep their nearest values."
    tide_system = head.get("tide_system", "unknown").lower().replace("-", "_")
    return GravityField(name, gm_m3_s2, radius_m, c, s, tide_system, body, (remark,) if held else ())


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


class _Term(NamedTuple):
    """A row that varies in time. Days are Modified Julian Dates; format 1.0 gives only a gfct row's ``start``."""

    kind: str
    c: float
    s: float
    start: float
    end: float
    period_years: float


class _Rows:
    """Collects a file's rows, and sums them into the coefficients of one day."""

    def __init__(self, degree: int, has_spans: bool) -> None:
        self.degree, self.has_spans = degree, has_spans
        self.values = np.zeros((2, degree + 1, degree + 1))
        self.given = np.zeros((degree + 1, degree + 1), dtype=bool)
        self.varying: dict[tuple[int, int], list[_Term]] = {}

    def add(self, row: list[str]) -> None:
        if row[0] != "gfc" and row[0] not in _VARYING:
            return
        if len(row) < 5 or not (row[1].isdecimal() and row[2].isdecimal()):
            raise ValueError(f"a row needs a degree, an order, C and S. {REFETCH}")
        n, m, c, s = int(row[1]), int(row[2]), number(row[3]), number(row[4])
        if m > n:
            raise ValueError(f"order {m} is above degree {n}. Correct the row.")
        if n > 0 and max(abs(c), abs(s)) > _LARGEST_COEFFICIENT:
            raise ValueError(f"neither the Earth nor the Moon has so large a coefficient. {REFETCH}")
        if n > self.degree:
            return
        if row[0] != "gfc":
            self.varying.setdefault((n, m), []).append(self._term(row, c, s))
        elif self.given[n, m]:
            raise ValueError(f"degree {n}, order {m} is given twice. Remove one row.")
        else:
            self.values[:, n, m] = c, s
        self.given[n, m] = self.given[n, m] or row[0] == "gfc"

    def _term(self, row: list[str], c: float, s: float) -> _Term:
        periodic = row[0] in ("acos", "asin")
        period_years = number(row.pop()) if periodic else math.inf
        if period_years <= 0 or len(row) < 5 + (2 if self.has_spans else row[0] == "gfct"):
            raise ValueError(f"the row lacks its dates or its period. {REFETCH}")
        if self.has_spans:
            return _Term(row[0], c, s, _day(row[-2]), _day(row[-1]), period_years)
        return _Term(row[0], c, s, _day(row[-1]) if row[0] == "gfct" else math.nan, math.inf, period_years)

    def on(self, day: float) -> tuple[np.ndarray, bool]:
        """C and S, and whether any had to be held at the nearest day that its rows cover."""
        held = False
        for (n, m), terms in self.varying.items():
            bases = [term for term in terms if term.kind == "gfct"]
            if not bases:
                raise ValueError(f"degree {n}, order {m} varies in time but has no gfct row. Add that row.")
            if self.has_spans:
                own_day = min(
                    (min(max(day, each.start), each.end - 1e-6) for each in bases), key=lambda d: abs(d - day)
                )
                covering = sorted((each for each in terms if each.start <= own_day < each.end), key=lambda t: t.start)
                terms = list({(each.kind, each.period_years): each for each in covering}.values())  # the latest wins
            else:
                own_day, terms = day, [each._replace(start=bases[0].start) for each in terms]
            self.values[:, n, m] = sum(_weight(each, own_day) * np.array([each.c, each.s]) for each in terms)
            self.given[n, m] = True
            held |= own_day != day
        self._check_whole()
        if not self.given[0, 0]:
            self.values[0, 0, 0] = 1.0
        return self.values, held

    def _check_whole(self) -> None:
        """Sorted by degree or by order, a full field ends at its last sectoral row. A short or zonal one may not."""
        is_partial = self.given.sum() <= _FEW_ROWS or not self.given[:, 1:].any() or self.degree == MAX_DEGREE
        if not (self.given[-1].any() if is_partial else self.given[-1, -1]):
            raise ValueError(
                f"the file is truncated: its rows stop short of max_degree {self.degree}. "
                "Fetch it again, or lower max_degree if you cut it on purpose."
            )


def _weight(term: _Term, day: float) -> float:
    years = (day - term.start) / _YEAR_DAYS
    phase = math.tau * years / term.period_years
    return {"gfct": 1.0, "acos": math.cos(phase), "asin": math.sin(phase)}.get(term.kind, years)


def _day(stamp: str) -> float:
    """``yyyymmdd`` or ``yyyymmdd.hhmm``."""
    found = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.(\d{0,4}))?", stamp)
    if not found:
        raise ValueError(f'"{stamp}" is not a date. Write yyyymmdd or yyyymmdd.hhmm.')
    clock = (found[4] or "").ljust(4, "0")
    return day_number(int(found[1]), int(found[2]), int(found[3])) + int(clock[:2]) / 24 + int(clock[2:]) / 1440
