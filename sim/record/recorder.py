"""Streams rows to Parquet chunks, and folds them into the run's digest on the way."""

import hashlib
import os
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import msgpack
import pyarrow as pa
import pyarrow.parquet as pq

from sim.record.folder import chunk_path, chunks, write_whole
from sim.record.tables import DIGESTED, SCHEMAS

# Rows are hashed in fixed blocks, so the digest does not depend on where checkpoints end a chunk. A block is small
# enough to convert between two real-time frames; chunks are compressed and written by another thread.
BLOCK_ROWS = 1024
CHUNK_BLOCKS = 32


class Table:
    """Rows wait in one flat list of cells, which costs the caller a single `extend`."""

    def __init__(self, recorder: "Recorder", name: str, schema: pa.Schema) -> None:
        self.recorder, self.name, self.schema = recorder, name, schema
        self.cells: list[Any] = []
        self.blocks: list[pa.RecordBatch] = []
        self.chunks = 0
        self.chain = b""
        self._block_cells = BLOCK_ROWS * len(schema)

    def add(self, cells: Iterable[Any]) -> None:
        """Append one row, or several laid end to end."""
        self.cells.extend(cells)
        if len(self.cells) >= self._block_cells * self.recorder.backlog_blocks:
            self.seal_blocks()

    def seal_blocks(self, most: int = sys.maxsize) -> bool:
        """Seal whole blocks of the rows that wait. False if there is none."""
        size = self._block_cells
        whole = min(len(self.cells) // size, most) * size
        for start in range(0, whole, size):
            self.seal(self.cells[start : start + size])
        del self.cells[:whole]
        return whole > 0

    def add_columns(self, *columns: Sequence[Any]) -> None:
        """Append as many rows as each column has values."""
        cells = [None] * (len(columns) * len(columns[0]))
        for k, column in enumerate(columns):
            cells[k :: len(columns)] = column
        self.add(cells)

    def seal(self, cells: list[Any]) -> None:
        if self.name in DIGESTED:
            self.chain = hashlib.sha256(self.chain + msgpack.packb(cells)).digest()
        if self.recorder.folder is not None:
            width = len(self.schema)
            columns = [pa.array(cells[k::width], field.type) for k, field in enumerate(self.schema)]
            self.blocks.append(pa.RecordBatch.from_arrays(columns, schema=self.schema))
            if len(self.blocks) >= CHUNK_BLOCKS:
                self.end_chunk()

    def end_chunk(self) -> None:
        if self.blocks:
            self.recorder.write(self.name, self.chunks, pa.Table.from_batches(self.blocks))
            self.blocks, self.chunks = [], self.chunks + 1


class Recorder:
    """All the tables of one run. Without a folder it keeps only the digest."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.backlog_blocks = 1
        self.tables = {name: Table(self, name, schema) for name, schema in SCHEMAS.items()}
        self._writer = ThreadPoolExecutor(1, "recorder")
        self._writing: list[Future[None]] = []

    def side_table(self, name: str, schema: pa.Schema) -> Table:
        """A table of the caller's own, which stays out of the digest."""
        return self.tables.setdefault(name, Table(self, name, schema))

    def defer(self) -> None:
        """For real time: leave sealing to `catch_up`, and let the writer have only idle cores."""
        self.backlog_blocks = CHUNK_BLOCKS
        # The first conversion imports pandas, if that is installed, which no frame has the time for.
        pa.array([0.0], pa.float64())
        if sys.platform == "linux":  # Elsewhere a priority is the whole process's.
            self._writer.submit(os.nice, 19)

    def catch_up(self) -> bool:
        """Seal one block. False if none waits."""
        return any(table.seal_blocks(1) for table in self.tables.values())

    def write(self, name: str, number: int, table: pa.Table) -> None:
        assert self.folder is not None
        self._drain(leave=len(SCHEMAS))
        self._writing.append(self._writer.submit(_write_chunk, chunk_path(self.folder, name, number), table))

    def _drain(self, leave: int = 0) -> None:
        while self._writing and (len(self._writing) > leave or self._writing[0].done()):
            self._writing.pop(0).result()

    def snapshot(self) -> dict[str, Any]:
        """Put every sealed block on disk, and return the rest."""
        for table in self.tables.values():
            table.end_chunk()
        self._drain()
        return {name: [table.chunks, table.chain, list(table.cells)] for name, table in self.tables.items()}

    def restore(self, snapshot: dict[str, Any]) -> None:
        """Go back to a snapshot, or with an empty one to the start. Chunks written since are removed."""
        self._drain()
        for name, table in self.tables.items():
            table.chunks, table.chain, cells = snapshot.get(name, (0, b"", []))
            table.cells, table.blocks = list(cells), []
            if self.folder is not None:
                for path in chunks(self.folder, name)[table.chunks :]:
                    path.unlink()

    def finish(self) -> str:
        """Write what is left, and return the digest."""
        for table in self.tables.values():
            table.seal_blocks()
            if table.cells or not (table.chunks or table.blocks):
                table.seal(table.cells)
            table.cells = []
            table.end_chunk()
        self._drain()
        return hashlib.sha256(b"".join(self.tables[name].chain for name in DIGESTED)).hexdigest()

    def close(self) -> None:
        self._writer.shutdown()


def _write_chunk(path: Path, table: pa.Table) -> None:
    sink = pa.BufferOutputStream()
    text = [field.name for field in table.schema if field.type == pa.string()]
    pq.write_table(table, sink, compression="zstd", use_dictionary=text)
    write_whole(path, sink.getvalue().to_pybytes())
