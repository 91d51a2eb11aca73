"""Pass rates, and how sure they are."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc
from scipy.special import betaincinv

from sim.campaign.outcome import FAILED, PASSED
from sim.campaign.results import VERDICT

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Rate:
    passed: int
    runs: int
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.passed:,} of {self.runs:,} passed ({CONFIDENCE:.0%} interval {self.interval})"

    @property
    def interval(self) -> str:
        return f"{percent(self.low)} to {percent(self.high)}"


def percent(share: float) -> str:
    """With enough places that only certainty reads as 100 %."""
    places = next(n for n in range(1, 12) if share in (0, 1) or 2 * 10**-n < 100 * min(share, 1 - share))
    return f"{100 * share:.{places * (0 < share < 1)}f}%"


def rate(passed: int, runs: int) -> Rate:
    """With the exact interval of Clopper and Pearson, which stays honest where next to nothing fails."""
    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(passed, runs - passed + 1, tail) if passed else 0.0
    high = betaincinv(passed + 1, runs - passed, 1 - tail) if passed < runs else 1.0
    return Rate(passed, runs, float(low), float(high))


def overall(results: pa.Table) -> Rate:
    return rate(pc.sum(results["passed"]).as_py() or 0, results.num_rows)


def by_requirement(results: pa.Table) -> dict[str, Rate]:
    """Over the runs that judged it. `software` is listed only by a run that breaks it."""
    finished = pc.is_in(results["status"], pa.array([PASSED, FAILED]))
    rates = {}
    for name in results.column_names:
        if name.startswith(VERDICT):
            verdicts = results[name].filter(finished)
            verdicts = verdicts.fill_null(True) if name == f"{VERDICT}software" else verdicts.drop_null()
            rates[name.removeprefix(VERDICT)] = rate(pc.sum(verdicts).as_py(), len(verdicts))
    return rates


def by_status(results: pa.Table) -> dict[str, int]:
    return dict(sorted((entry["values"], entry["counts"]) for entry in pc.value_counts(results["status"]).to_pylist()))
