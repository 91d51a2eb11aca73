"""``volery design``: the papers' design tools, one command each."""

import typer

from sim.cli.design_flower import flower
from sim.cli.design_frozen import frozen, frozen_study
from sim.cli.design_helo import helo
from sim.cli.design_olfar import olfar

design = typer.Typer(
    help="Design one of the published missions, and write a scenario that flies it.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
design.command()(flower)
design.command()(frozen)
design.command("frozen-study")(frozen_study)
design.command()(helo)
design.command()(olfar)
