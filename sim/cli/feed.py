"""`volery feed`."""

from pathlib import Path
from typing import Annotated

import typer


def feed(
    run: Annotated[Path, typer.Argument(help="The folder of a run in which the spacecraft was remote.")],
    spacecraft: Annotated[str, typer.Option(help="Whose inputs to feed.")],
    software: Annotated[str, typer.Option(help="A program to feed here, in place of a board.")] = "remote",
    tolerance: Annotated[float, typer.Option(help="The relative difference allowed in numbers and burns.")] = 0.0,
    only: Annotated[list[str] | None, typer.Option(help="Compare just this output, such as burn. Repeatable.")] = None,
    listen: Annotated[str | None, typer.Option(help="Where the board connects, as tcp://HOST:PORT.")] = None,
    wait: Annotated[float, typer.Option(help="Seconds to wait for the board to join.")] = 120.0,
    timeout: Annotated[float, typer.Option(help="Seconds to wait for each reply.")] = 30.0,
    keys: Annotated[Path | None, typer.Option(help="The folder of CURVE keys.")] = None,
    insecure: Annotated[
        bool, typer.Option("--insecure", help="Allow an address beyond loopback without keys.")
    ] = False,
) -> None:
    """Give a board the inputs of a recorded run, and compare its outputs with the recorded ones."""
    from sim.remote import feed as feeding
    from sim.remote.options import RemoteOptions

    options = RemoteOptions(
        listen=listen,
        wait_s=wait,
        timeout_s=timeout,
        keys=keys,
        insecure=insecure,
        announce=lambda line: typer.echo(line, err=True),
    )
    comparison = feeding.feed(run, spacecraft, options, software, tolerance, only or ())
    for name, size in comparison.worst.items():
        if size or only:
            typer.echo(f"{name}: the largest relative difference is {size:.3g}")
    if comparison.differing:
        typer.echo(f"{comparison.differing} of {comparison.steps} steps differ, first in {comparison.first}.")
        raise typer.Exit(1)
    typer.echo(f"All {comparison.steps} steps match" + (f" within {tolerance:g}." if tolerance else " exactly."))
