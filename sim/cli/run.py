from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import Junit, Out, Overwrite, ScenarioName, Seed, Settings, Threads, fresh_folder, load_scenario
from sim.cli.terminal import conclude, say, watching
from sim.remote.options import DEFAULT_ADDRESS, RemoteOptions

_USUAL = RemoteOptions()


def run(
    scenario: ScenarioName,
    out: Out = None,
    seed: Seed = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
    junit: Junit = None,
    threads: Threads = None,
    transport: Annotated[str, typer.Option(metavar="local|zeromq", help="zeromq: a process for each agent.")] = "local",
    listen: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help=f"For boards. [default: {DEFAULT_ADDRESS}]")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="X", help="Real time, this much faster. [default: lockstep]")
    ] = None,
    deadline: Annotated[float | None, typer.Option(metavar="S", help="For a reply, in real time.")] = None,
    wait: Annotated[float, typer.Option(metavar="S", help="For boards, at the start.")] = _USUAL.wait_s,
    timeout: Annotated[
        float, typer.Option(metavar="S", help="Until a silent board has dropped out.")
    ] = _USUAL.timeout_s,
    on_timeout: Annotated[str, typer.Option(metavar="coast|stop", help="What happens then.")] = _USUAL.on_timeout,
    board: Annotated[list[str] | None, typer.Option(metavar="NAME", help="A board flies this spacecraft.")] = None,
    keys: Annotated[Path | None, typer.Option(metavar="DIR", help="CURVE keys, from `volery node --keygen`.")] = None,
    insecure: Annotated[bool, typer.Option("--insecure", help="Listen beyond loopback without keys.")] = False,
) -> None:
    """Fly a scenario, and write its run folder. It runs any Python that the scenario names."""
    import sim

    remote = RemoteOptions(
        transport, listen, speed, deadline, wait, timeout, on_timeout, keys, insecure, say, tuple(board or ())
    )
    loaded = load_scenario(scenario, settings, seed)
    folder = out or fresh_folder(loaded.name)
    with watching(loaded.name) as watcher:
        result = sim.run(loaded, folder, overwrite=overwrite, threads=threads, remote=remote, watcher=watcher)
    conclude(result, junit)
