"""The tables that ship with Volery. `scripts/build_tables.py` rebuilds them."""

from functools import cache
from importlib import resources

import numpy as np

from sim.errors import InputError
from sim.formats.gfc import GravityField

TABLE_VERSION = 1
SHIPPED_FIELDS = {"egm96": "earth", "egm2008": "earth", "grgm1200a": "moon"}


def shipped_table(name: str) -> dict[str, np.ndarray]:
    with (resources.files("sim.truth") / "data" / f"{name}.npz").open("rb") as file, np.load(file) as table:
        assert table["format_version"] == TABLE_VERSION, "rebuild the tables with scripts/build_tables.py"
        return dict(table)


@cache
def shipped_field(name: str) -> GravityField:
    """A tide-free field to degree 120."""
    if name not in SHIPPED_FIELDS:
        raise InputError(f'there is no gravity model "{name}". Choose one of {", ".join(SHIPPED_FIELDS)}.')
    table = shipped_table(name)
    c, s = table["c"], table["s"]
    c.flags.writeable = s.flags.writeable = False
    return GravityField(
        name, float(table["gm_m3_s2"]), float(table["radius_m"]), c, s, "tide_free", SHIPPED_FIELDS[name]
    )
