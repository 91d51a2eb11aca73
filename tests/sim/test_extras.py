import sys
import tomllib
from pathlib import Path

import pytest

from sim import InputError, entry
from sim.extras import require


def test_a_missing_extra_gives_the_command_that_installs_it(monkeypatch):
    require("campaign", "json")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"needs distributed.*\n.* -m pip install 'volery\[campaign\]'"):
        require("campaign", "json", "distributed")
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert "campaign" in project["optional-dependencies"]


def test_the_light_install_says_how_to_get_the_rest(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "typer", None)
    monkeypatch.setattr(sys, "argv", ["volery", "run", "formation"])
    with pytest.raises(SystemExit, match="2"):
        entry.main()
    assert "-m pip install volery" in capsys.readouterr().err
