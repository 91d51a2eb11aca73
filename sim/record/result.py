"""A finished run, as objects."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from sim.errors import InputError
from sim.record.folder import read_summary, read_table


@dataclass(frozen=True)
class Run:
    """`summary` is the content of summary.json. A run that was given no folder has no tables."""

    summary: dict[str, Any]
    folder: Path | None

    @property
    def passed(self) -> bool:
        return bool(self.summary["passed"])

    @property
    def digest(self) -> str:
        return str(self.summary["digest"])

    @property
    def metrics(self) -> dict[str, Any]:
        return dict(self.summary["metrics"])

    @property
    def requirements(self) -> list[dict[str, Any]]:
        return list(self.summary["requirements"])

    @property
    def spacecraft(self) -> dict[str, dict[str, Any]]:
        return dict(self.summary["spacecraft"])

    def table(self, name: str) -> pa.Table:
        """One of the folder's tables, such as ``states`` or ``events``, whole."""
        if self.folder is None:
            raise InputError("This run kept no tables. Give sim.run a folder as out.")
        return read_table(self.folder, name)


def open_run(folder: str | Path) -> Run:
    """A finished run, from its folder. It runs none of the code that the folder holds."""
    return Run(read_summary(Path(folder)), Path(folder))
