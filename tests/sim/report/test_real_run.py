import sys

import sim
from sim.report.page import write_report

SCENARIO = """
name = "real"
epoch = "2024-03-01T00:00:00Z"
duration = "20 min"
world = { body = "earth" }
require = { min_separation = "10 m" }
fault = [{ kind = "radio-dead", target = "a", at = "5 min", duration = "5 min" }]

[[spacecraft]]
name = "a"
dry_mass = "5 kg"
orbit = { position = [7e6, 0, 0], velocity = [0, 7546, 0] }

[[spacecraft]]
name = "b"
dry_mass = "5 kg"
orbit = { position = [7e6, 100, 0], velocity = [0, 7546, 0] }
software = "report_trial_agent:Broken"
"""
AGENT = """
from fsw.agent import Agent

class Broken(Agent):
    def step(self, inputs):
        raise KeyError("lost")
"""


def test_the_report_of_a_real_run_is_made_again_without_the_users_code(tmp_path, read_page):
    (tmp_path / "real.toml").write_text(SCENARIO)
    (tmp_path / "report_trial_agent.py").write_text(AGENT)
    folder = sim.run(sim.load(tmp_path / "real.toml"), out=tmp_path / "run").folder
    first = (folder / "report.html").read_bytes()
    sys.modules.pop("report_trial_agent", None)

    page = read_page(write_report(folder))

    assert page.path.read_bytes() == first and "report_trial_agent" not in sys.modules
    assert "real failed" in page.text[""] and "KeyError: 'lost'" in page.text["Events"]
    assert page.widgets["Faults"][0]["data"][0]["x"] == [5, 10, None]
    assert list(page.lines("Separation")["limit"]["y"]) == [10, 10]
