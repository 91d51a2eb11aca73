from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import Junit, Out, Overwrite, ScenarioName, Seed, Settings, fresh_folder, load_scenario
from sim.cli.terminal import conclude, printable, say
from sim.remote.options import DEFAULT_ADDRESS, RemoteOptions

CONSOLE_PORT, CCSDS_PORT, YAMCS_PORT = 8800, 10025, 8090
_USUAL = RemoteOptions()


def _port(text: str, least: int = 1) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(min=least, max=65535, metavar="N", help=text)
    return option


def ops(
    scenario: ScenarioName,
    port: Annotated[int, _port("Of the console; 0 takes a free one.", 0)] = CONSOLE_PORT,
    out: Out = None,
    speed: Annotated[float, typer.Option(metavar="X", help="Times the wall clock.")] = 1.0,
    paused: Annotated[bool, typer.Option("--paused", help="Wait for the instructor to start the clock.")] = False,
    host: Annotated[str, typer.Option(metavar="NAME", help="The name or address to serve on.")] = "127.0.0.1",
    ccsds: Annotated[int | None, _port("Take CCSDS commands on this UDP port, and send telemetry back.", 0)] = None,
    telemetry_to: Annotated[int | None, _port("Also send CCSDS telemetry to this UDP port.")] = None,
    yamcs: Annotated[int | None, _port("Link up with the Yamcs whose web server has this port.")] = None,
    seed: Seed = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
    junit: Junit = None,
    board: Annotated[list[str] | None, typer.Option(metavar="NAME", help="A board flies this spacecraft.")] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help=f"For boards. [default: {DEFAULT_ADDRESS}]")
    ] = None,
    wait: Annotated[float, typer.Option(metavar="S", help="For boards, at the start.")] = _USUAL.wait_s,
    timeout: Annotated[
        float, typer.Option(metavar="S", help="Until a silent board has dropped out.")
    ] = _USUAL.timeout_s,
    keys: Annotated[Path | None, typer.Option(metavar="DIR", help="CURVE keys, from `volery node --keygen`.")] = None,
    insecure: Annotated[bool, typer.Option("--insecure", help="Serve beyond loopback without encryption.")] = False,
) -> None:
    """Rehearse operations against the wall clock, in a web console. It runs any Python that the scenario names."""
    from sim.extras import require

    require("console", "starlette", "uvicorn")
    if ccsds is None and (telemetry_to or yamcs):
        ccsds = CCSDS_PORT
    if ccsds is not None:
        require("ground", "spacepackets")
    from sim.console.live import Options, rehearse

    boards = RemoteOptions(
        listen=listen,
        wait_s=wait,
        timeout_s=timeout,
        keys=keys,
        insecure=insecure,
        announce=say,
        boards=tuple(board or ()),
    )
    options = Options(host, port, speed, paused, ccsds, telemetry_to, yamcs, overwrite, boards)
    loaded = load_scenario(scenario, settings, seed)
    result = rehearse(loaded, lambda: out or fresh_folder(loaded.name), options, _show)
    _show(f"Debrief: {Path(result.folder or '', 'debrief.html')}")
    conclude(result, junit)


def yamcs(
    scenario: ScenarioName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder for it.")] = Path("yamcs"),
    port: Annotated[int, _port("Of Yamcs's web server.")] = YAMCS_PORT,
    ccsds: Annotated[int, _port("As given to `volery ops`.")] = CCSDS_PORT,
    settings: Settings = None,
) -> None:
    """Write a Yamcs configuration for a scenario, with the dictionary as XTCE."""
    import shlex

    from sim.extras import require

    require("ground", "spacepackets", "yamcs")
    from sim.console.yamcs import write_configuration

    start = write_configuration(load_scenario(scenario, settings, None), out, port, ccsds)
    _show(f"Start Yamcs:  {shlex.quote(str(start.absolute()))}")
    _show(f"and then:     volery ops {shlex.quote(scenario)} --yamcs {port} --ccsds {ccsds}")


def _show(text: str) -> None:
    print(printable(text), flush=True)
