"""Whether a rehearsal of 100 spacecraft keeps pace with the wall clock while five browsers watch it."""

import tempfile
import time
import tomllib
from pathlib import Path

import tomli_w

from sim.scenario.shipped import locate
from tests.sim.console.seats import PATIENCE_S, chromium, live

SPACECRAFT, BROWSERS = 100, 5


def write_swarm(folder):
    """The thruster rehearsal's CubeSats, on a wider ring. Ten talk to the ground, and relay for the rest."""
    document = tomllib.loads(locate("rehearse-thruster").read_text())
    document["spacecraft"][0] |= {"count": SPACECRAFT, "station": {"shape": "ring", "radius": "4 km"}}
    ground = {"spacecraft": [f"cube-{k}" for k in range(1, SPACECRAFT, 10)], "bit_rate": "64 kbit/s", "loss": 0.02}
    document["links"] |= {"topology": "range", "range": "800 m", "ground": ground}
    (folder / "swarm.toml").write_text(tomli_w.dumps(document))
    return folder / "swarm.toml"


def rows(seconds=60):
    with (
        tempfile.TemporaryDirectory() as scratch,
        live(write_swarm(Path(scratch)), Path(scratch), "--paused") as ops,
        chromium() as browser,
    ):
        ops.instructor.skip()
        pages = [browser.new_page(viewport={"width": 1600, "height": 900}) for _ in range(BROWSERS)]
        for number, page in enumerate(pages):
            page.set_default_timeout(1000 * PATIENCE_S)
            page.goto(ops.addresses["operator" if number else "instructor"])
            page.get_by_role("button", name="Close").click()
        ops.instructor.resume()
        began, start_s, lags_s = time.monotonic(), ops.operator.state()["t"], []
        while time.monotonic() < began + seconds:
            pages[-1].wait_for_timeout(500)
            lags_s.append(ops.operator.state()["lag_s"])
        ops.instructor.pause()
        wall_s, state = time.monotonic() - began, ops.operator.state()
        heard = sum(craft["heard"] is not None for craft in state["fleet"])
        shown = min(page.locator("#fleet tbody tr").count() for page in pages)
    note = f"{wall_s:.0f} s of a pass; worst lag {max(lags_s):.2f} s; {heard} heard, {shown} rows in each browser"
    return [
        (
            f"Pace at 1× with {SPACECRAFT} spacecraft and {BROWSERS} browsers",
            (state["t"] - start_s) / wall_s,
            0.99,
            note,
        )
    ]
