import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import tomli_w

from sim.campaign.campaign import run_campaign
from sim.campaign.plan import read_campaign
from sim.campaign.pool import Where
from sim.campaign.runner import Runner
from sim.engine.driver import Watcher
from tests.rig import craft


class Desk:
    """A folder with a scenario of two spacecraft, the agents beside it, and a campaign file."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name in ("moody.py", "planted.py", "trio.toml"):
            shutil.copy(Path(__file__).with_name(name), folder)
        self.scenario()

    def scenario(self, *spacecraft, **keys):
        spacecraft = spacecraft or (craft("a", software="moody:Moody"), craft("b", 1000.0))
        document = {"duration": "100 s", "spacecraft": list(spacecraft), "require": {"min_separation": "500 m"}}
        (self.folder / "pair.toml").write_text(tomli_w.dumps(document | keys), encoding="utf-8")

    def write(self, text):
        path = self.folder / "study.toml"
        path.write_text(f'scenario = "pair.toml"\n{text}', encoding="utf-8")
        return path

    def fly(self, text, out="out", overwrite=False, **where):
        campaign = read_campaign(self.write(text))
        self.summary = run_campaign(campaign, self.folder / out, Where(**where or {"workers": 1}), overwrite, Watcher())
        return self.rows(out)

    def rows(self, out="out", table="results"):
        return pq.read_table(self.folder / out / f"{table}.parquet").to_pylist()


class Kept(Runner):
    def close(self):
        """Starting a process costs more than most tests' runs, so they share one."""


@pytest.fixture(scope="session")
def warm():
    runner = Kept()
    yield runner
    Runner.close(runner)


@pytest.fixture
def desk(tmp_path, warm, monkeypatch):
    monkeypatch.setattr("sim.campaign.pool.Runner", lambda: warm)
    return Desk(tmp_path / "a user's desk")
