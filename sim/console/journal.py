"""``actions.jsonl``: every action of a rehearsal, on disk before it is answered. With the scenario it is the run."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sim.errors import InputError, RunError
from sim.record.folder import write_whole

FORMAT_VERSION = 1
JOURNAL = "actions.jsonl"
DOWNLINK = "downlink"
"""The table of all that reached the ground."""


class Deed(NamedTuple):
    t_ns: int
    role: str
    action: str
    given: dict[str, Any]


def write(folder: Path, deeds: Sequence[Deed], boards: bool = False) -> None:
    entries = [{"format_version": FORMAT_VERSION, "boards": boards}, *(deed._asdict() for deed in deeds)]
    write_whole(folder / JOURNAL, "".join(json.dumps(entry) + "\n" for entry in entries).encode())


def append(folder: Path, deed: Deed) -> None:
    try:
        with (folder / JOURNAL).open("a", encoding="ascii") as stream:
            stream.write(json.dumps(deed._asdict()) + "\n")
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        raise RunError(f"{folder / JOURNAL}: cannot write: {error.strerror}.") from error


def read(folder: Path) -> tuple[list[Deed], bool]:
    """The deeds, and whether boards flew. A last line that a crash cut short was never answered, and is left out."""
    path, deeds, boards = folder / JOURNAL, [], False
    for number, line in enumerate(path.read_bytes().split(b"\n")[:-1], 1):
        try:
            entry = json.loads(line)
            if number > 1:
                deeds.append(Deed(**entry))
                if tuple(map(type, deeds[-1])) != (int, str, str, dict):
                    raise TypeError("a value has the wrong type")
            elif entry["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path}: it comes from a newer Volery. Upgrade to read it.")
            else:
                boards = bool(entry["boards"])
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise InputError(f"{path}, line {number}: it is damaged ({error}). Restore the file.") from None
    return deeds, boards
