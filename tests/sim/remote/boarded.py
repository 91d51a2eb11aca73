"""Programs for the nodes that the tests start."""

import os
import signal
import time
from pathlib import Path

from fsw.agent import Agent, Burn, Event, Outputs
from fsw.programs.formation import Formation
from fsw.units import SECOND_NS


class Tardy(Formation):
    """Every tenth answer is 200 ms late."""

    def step(self, inputs):
        if self.cycles % 10 == 0:
            time.sleep(0.2)
        return super().step(inputs)


class Ticker(Agent):
    """Burns each second, and says how it booted and what it was told."""

    steps = 0

    def step(self, inputs):
        self.steps += 1
        events = [Event("told", {"command": command.name}) for command in inputs.commands]
        if self.steps == 1:
            events.append(Event("booted", {"boot": self.config.boot, "stored": self.config.stored.decode()}))
        outputs = Outputs(inputs.now_ns + SECOND_NS, burn=Burn((0.0, 1.0, 0.0), 10**7 * self.steps), events=events)
        outputs.stored = str(self.steps).encode()
        outputs.reboot = any(command.name == "reboot" for command in inputs.commands)
        return outputs


class Doomed(Ticker):
    """Its process is killed in its fourth step."""

    def step(self, inputs):
        if self.steps == 3:
            os.kill(os.getpid(), signal.SIGKILL)
        return super().step(inputs)


class Stalling(Ticker):
    """It holds its fourth answer until the file `release` appears in its folder."""

    def step(self, inputs):
        while self.steps == 3 and not Path("release").exists():
            time.sleep(0.005)
        if self.steps == 6:
            Path("resumed").touch()
        return super().step(inputs)


class Releaser(Agent):
    """Inside the simulator: at t = 6.5 s it lets `Stalling` go on, and slows the world until that has resumed."""

    def step(self, inputs):
        folder = Path(self.settings["folder"])
        if inputs.now_ns and not (folder / "resumed").exists():
            (folder / "release").touch()
            time.sleep(0.1)
        return Outputs(inputs.now_ns + (SECOND_NS if inputs.now_ns else 6_500_000_000))


class Raising(Ticker):
    def step(self, inputs):
        return super().step(inputs) if self.steps < 2 else {}["missing"]
