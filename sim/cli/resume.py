from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import Junit, Overwrite, RunFolder, Threads
from sim.cli.terminal import conclude, say, watching
from sim.remote.options import RemoteOptions


def resume(
    run: RunFolder,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Branch into this folder, and leave RUN as it is.")
    ] = None,
    add: Annotated[
        Path | None, typer.Option(metavar="FILE", help="TOML with the [[fault]], [[command]] and [[burn]] to add.")
    ] = None,
    overwrite: Overwrite = False,
    junit: Junit = None,
    threads: Threads = None,
) -> None:
    """Go on from a run's last checkpoint, or branch from it. It runs any Python that the run's scenario names."""
    import sim

    remote = RemoteOptions(announce=say)
    with watching(run.name) as watcher:
        result = sim.resume(run, out, add, overwrite=overwrite, threads=threads, remote=remote, watcher=watcher)
    conclude(result, junit)
