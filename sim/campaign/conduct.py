"""What a campaign and a hunt do alike: fly the runs that the journal lacks, and write up all that it holds."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pyarrow.compute as pc
import pyarrow.parquet as pq

from sim.campaign import rates, sections
from sim.campaign.bundle import Bundle
from sim.campaign.outcome import CRASHED, Outcome
from sim.campaign.pool import Pool, Where, Work, open_pool
from sim.campaign.results import Row, write_summary, write_tables
from sim.report.shell import Section, write_page

RUNS = "runs"
"""The journal's chapter of outcomes."""
DEADLY = Outcome(CRASHED, "Each worker that tried this run died.")


@contextmanager
def on_demand(where: Where, bundle: Bundle, say: Callable[[str], None]) -> Iterator[Pool]:
    """A pool that starts with its first work, so that a finished folder needs none."""
    with ExitStack() as stack:
        opened: list[Pool] = []

        def pool(work: Work, pieces: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
            waiting = iter(pieces)
            for first in waiting:
                if not opened:
                    opened.append(stack.enter_context(open_pool(where, bundle, say)))
                yield from opened[0](work, itertools.chain([first], waiting))

        yield pool


def write_up(
    folder: Path, name: str, rows: Callable[[], Iterable[Row]], more: Mapping[str, Any], own: Sequence[Section]
) -> dict[str, Any]:
    """Write the tables, the report with its `own` sections, and the summary, which is returned with `more` in it."""
    write_tables(folder, rows)
    results, costs = (pq.read_table(folder / f"{table}.parquet") for table in ("results", "costs"))
    whole = rates.overall(results)
    summary = {
        "name": name,
        "passed": whole.passed == whole.runs,
        "runs": vars(whole),
        "statuses": rates.by_status(results),
        "requirements": {key: vars(rate) for key, rate in rates.by_requirement(results).items()},
        "builds": sorted(pc.unique(costs["build"].drop_null()).to_pylist()),
        **more,
    }
    parts = [sections.verdict(results), *own, sections.sensitivity(results), sections.distributions(results)]
    parts += [sections.worst_cases(results), sections.cost(costs)]
    shown = [part for part in parts if part]
    write_page(folder / "report.html", name, shown, subtitle=str(whole), passed=whole.passed == whole.runs)
    write_summary(folder, summary)
    return summary
