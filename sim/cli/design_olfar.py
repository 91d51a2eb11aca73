"""``volery design olfar``: a radio telescope in lunar orbit."""

import json
import math
from pathlib import Path
from typing import Annotated

import typer


def olfar(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The scenario to write.")] = Path("olfar.toml"),
    count: Annotated[int, typer.Option(min=2, max=200, metavar="N", help="Spacecraft.")] = 50,
    altitude: Annotated[str, typer.Option(help="Of the circular reference orbit.")] = "680 km",
    inclination: Annotated[str, typer.Option(help="To the Moon's equator.")] = "0 deg",
    duration: Annotated[str, typer.Option(help="Of the mission.")] = "730.5 d",
    extent: Annotated[str, typer.Option(help="The radius of the ball of slots (a·δe, a·δi).")] = "50 km",
    spacing: Annotated[str, typer.Option(help="The least a·δe between two members.")] = "4 km",
    window: Annotated[str, typer.Option(help="The arc about each node in which the payload may be on.")] = "90 deg",
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, metavar="N", help="Of the search, and of the run.")] = 1,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that file.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")] = False,
) -> None:
    """Trade lunar reference orbits, and give each spacecraft the relative orbit that covers most baselines."""
    from sim.design.olfar.assignment import Room
    from sim.design.olfar.design import Brief, design_swarm
    from sim.design.olfar.reference import Reference
    from sim.design.olfar.scenario import olfar_text
    from sim.design.olfar.summary import describe, figures
    from sim.design.writing import check_free, write_scenario

    brief = Brief(
        count,
        Reference(_read("altitude", altitude, "km", 150, 3000), _read("inclination", inclination, "deg", 0, 60)),
        _read("duration", duration, "d", 1, 3653),
        Room(_read("extent", extent, "km", 1, 90), _read("spacing", spacing, "km", 0, 100)),
        _read("window", window, "deg", 3, 140),
        seed,
    )
    check_free(out, overwrite)
    design = design_swarm(brief)
    write_scenario(out, olfar_text(design), overwrite)
    found = figures(design)
    typer.echo(json.dumps(found, indent=2) if as_json else f"{describe(found)}\n\nWrote {out}")


def _read(flag: str, text: str, unit: str, least: float, most: float) -> float:
    """In SI units. The bounds are in `unit`."""
    from sim.errors import InputError
    from sim.scenario.quantity import parse_quantity

    symbol, scale = {"km": ("m", 1e3), "deg": ("rad", math.pi / 180), "d": ("s", 86_400.0)}[unit]
    try:
        value = parse_quantity(text, symbol)
    except ValueError as error:
        raise InputError(f"--{flag} {text!r}: {error}") from error
    if not least <= round(value / scale, 9) <= most:
        raise InputError(f"--{flag} {text!r}: that is {value / scale:g} {unit}. Give {least:g} to {most:g} {unit}.")
    return value
