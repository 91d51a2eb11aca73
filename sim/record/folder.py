"""Making a run folder, and reading what is in one. Nothing here runs code that the folder names."""

import json
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sim.errors import InputError, RunError

FORMAT_VERSION = 1
MARKER = ".volery-run"


def create(folder: Path, overwrite: bool = False) -> None:
    """Make an empty run folder. Only a folder that Volery made is ever replaced, and only when asked."""
    try:
        if folder.is_dir() and any(folder.iterdir()):
            if not (folder / MARKER).exists():
                raise InputError(f"{folder}: this folder holds other files. Choose a new or empty one with --out.")
            if not overwrite:
                raise InputError(f"{folder}: a run is here already. Choose another --out, or pass --overwrite.")
            with held(folder):
                pass
            shutil.rmtree(folder.resolve())
        folder.resolve().mkdir(parents=True, exist_ok=True)
        with (folder / MARKER).open("x") as marker:  # Of two runs that start together, one stops here.
            marker.write(f"{FORMAT_VERSION}\n")
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}. Choose another --out.") from error


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep other processes from flying into this folder. The lock goes with its process, however that ends."""
    with (folder / MARKER).open("a") as marker:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{folder}: another process is flying this run. Wait for it, or stop it.") from None
        yield


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that a crash leaves either all of it or none."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        raise RunError(f"{path}: cannot write: {error.strerror}.") from error


def check_run(folder: Path) -> None:
    if not ((folder / "scenario.toml").is_file() and any((folder / name).exists() for name in (MARKER, "states"))):
        raise InputError(f"{folder}: this is not a run folder. Name one that `volery run` wrote.")


def read_summary(folder: Path) -> dict[str, Any]:
    path = Path(folder) / "summary.json"
    if not path.is_file():
        check_run(Path(folder))
        raise InputError(f"{folder}: this run has not finished. Go on with: volery resume {folder}")
    try:
        summary = json.loads(path.read_bytes())
        newer = summary["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: this file is damaged ({error}). Run {folder}/scenario.toml again.") from error
    if newer:
        raise InputError(f"{path}: format {summary['format_version']} comes from a newer Volery. Upgrade to read it.")
    return summary


def chunk_path(folder: Path, table: str, number: int) -> Path:
    return folder / table / f"{number:06d}.parquet"


def chunks(folder: Path, table: str) -> list[Path]:
    return sorted((Path(folder) / table).glob("[0-9]*.parquet"))


def _read_chunk(path: Path, columns: Sequence[str] | None) -> pa.Table:
    try:
        with pq.ParquetFile(path) as chunk:
            return chunk.read(columns, use_threads=False)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: this file is damaged ({error}). Run the folder's scenario.toml again.") from error


def table_batches(folder: Path, name: str, columns: Sequence[str] | None = None) -> Iterator[pa.RecordBatch]:
    """A table in the order it was written, a chunk at a time. A table that the run does not have is empty."""
    for path in chunks(folder, name):
        yield from _read_chunk(path, columns).combine_chunks().to_batches()


def read_table(folder: Path, name: str) -> pa.Table:
    paths = chunks(folder, name)
    if not paths:
        raise InputError(f"{folder}: this run has no table called {name}.")
    return pa.concat_tables(_read_chunk(path, None) for path in paths)
