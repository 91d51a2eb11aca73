"""States as CSV, with every number exact."""

import csv
from typing import TextIO

from fsw.units import to_ns
from sim.formats.export.source import Source

HEADER = ("t", "utc", "spacecraft", "x", "y", "z", "vx", "vy", "vz", "mass")
_FORMULA_MARKS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_csv(source: Source, stream: TextIO) -> None:
    writer = csv.writer(stream)
    writer.writerow(HEADER)
    names = [_as_text(name) for name in source.spacecraft]
    for owners, rows in source.blocks():
        dates = {t: (source.epoch + to_ns(t)).iso() for t in set(rows[:, 0].tolist())}
        writer.writerows(
            (t, dates[t], names[owner], *values)
            for owner, (t, *values) in zip(owners.tolist(), rows.tolist(), strict=True)
        )


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text."""
    return f"'{name}" if name.lstrip().startswith(_FORMULA_MARKS) or name[:1] in "\t\r" else name
