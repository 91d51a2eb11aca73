import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import sim
from sim.cli import main
from tests.rig import craft, probe


@pytest.fixture
def volery(monkeypatch, capsys, tmp_path):
    def call(*arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["volery", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return call


def test_a_new_project_flies_and_is_never_overwritten(volery, tmp_path):
    assert volery("new", "mine")[0] == 0
    code, out, _ = volery("run", "mine/swarm.toml")
    assert code == 0 and "PASSED" in out
    assert (tmp_path / out.split("Report: ")[1].strip()).is_file()
    assert volery("new", "mine")[0] == 2


def test_check_prints_si_units(volery, rig):
    code, out, _ = volery("check", rig.write(probe(count=2)), "--set", "spacecraft.a.settings.period=2 min")
    resolved = json.loads(out)
    assert (code, resolved["duration"]) == (0, 100)
    assert [(one["name"], one["orbit"]["a"], one["settings"]["period"]) for one in resolved["spacecraft"]] == [
        ("a-1", 7e6, 120),
        ("a-2", 7e6, 120),
    ]


def test_exit_codes_and_junit(volery, rig):
    path = rig.write(craft("<a>"), craft("b", 100), require={"min_separation": 50, "min_fuel": 0})
    assert volery("run", path)[0] == 0
    assert volery("run", path, "--set", "require.min_separation=1 km", "--junit", "ci/out.xml")[0] == 1
    cases = ElementTree.parse(rig.folder / "ci/out.xml").findall(".//testcase")
    assert [(case.get("name"), case.find("failure") is None) for case in cases] == [
        ("min_separation", False),
        ("min_fuel", True),
    ]
    code, out, said = volery("run", path, "--set", "durtion=1")
    assert (code, out, said.count("\n")) == (2, "", 1)
    for command in ("run", "check", "report", "resume", "replay"):
        assert volery(command, "nothing-here")[0] == 2


def test_a_folder_is_replaced_only_when_asked_and_only_if_it_is_a_run(volery, rig):
    path = rig.write(craft())
    assert volery("run", path, "--out", "out")[0] == 0
    before = (rig.folder / "out/summary.json").read_bytes()
    assert volery("run", path, "--out", "out", "--seed", 9)[0] == 2
    assert (rig.folder / "out/summary.json").read_bytes() == before
    assert volery("run", path, "--out", "out", "--seed", 9, "--overwrite")[0] == 0
    assert sim.open_run(rig.folder / "out").summary["seed"] == 9
    assert volery("run", path, "--out", ".", "--overwrite")[0] == 2
    assert path.is_file()


def test_a_name_that_looks_like_a_path_stays_inside_runs(volery, rig):
    assert volery("run", rig.write(craft("../x"), name="../../evil"))[0] == 0
    assert [folder.name for folder in (rig.folder / "runs").iterdir()] == ["evil-1"]


def test_a_run_folder_reruns_alone_and_its_report_runs_no_code(volery, rig, data):
    orbit = {"file": str(data / "flight/swarm_a/swarm_a_2022-01-01_3h_60s.sp3")}
    assert volery("run", rig.write(probe(orbit=orbit), epoch="2022-01-01 00:10 GPS"), "--out", "first")[0] == 0
    (rig.folder / "probes.py").unlink()
    moved = (rig.folder / "first").rename(rig.folder / "moved")
    assert str(data) not in (moved / "scenario.toml").read_text()
    assert volery("replay", moved)[0] == 0
    (moved / "probes.py").write_text("raise SystemExit('it ran')")
    assert volery("report", moved)[0] == 0


def test_help_imports_nothing_heavy():
    script = "import sys, sim.cli; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded
    assert not {"numba", "numpy", "scipy", "pyarrow", "pydantic", "pint"} & set(loaded)
