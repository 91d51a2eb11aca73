"""An agent that does as its settings say, however unwise."""

import os
import signal
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fsw import Agent, Burn, Outputs

STEPS = []


@dataclass(frozen=True)
class Settings:
    mood: Literal["calm", "raises", "exits", "segfaults", "spins", "crawls", "chatters", "imports"] = "calm"
    burn_s: float = 0.1
    gate: str = ""
    """A folder. While it holds `shut`, a run leaves its process's number there and waits, unless it takes `ticket`."""


def wait_at(gate):
    with suppress(FileNotFoundError):
        (gate / "ticket").unlink()
        return
    while (gate / "shut").exists():
        (gate / str(os.getpid())).touch()
        time.sleep(0.05)


class Moody(Agent):
    Settings = Settings

    def step(self, inputs):
        mood, burn_s = self.settings.mood, self.settings.burn_s
        if mood == "raises":
            raise KeyError("a bug")
        if mood == "exits":
            os._exit(7)
        if mood == "segfaults":
            os.kill(os.getpid(), signal.SIGSEGV)
        while mood == "spins":
            time.sleep(0.1)
        if mood == "crawls":
            time.sleep(0.01)
            return Outputs(wake_ns=inputs.now_ns + 1)
        if mood == "chatters":
            print("hello" * 50_000)
        if mood == "imports":
            from gains.table import BURN_S as burn_s
        if self.settings.gate and not STEPS:
            wait_at(Path(self.settings.gate))
        STEPS.append(inputs.now_ns)  # It would lengthen the burns of later runs, if globals outlasted a run.
        return Outputs(burn=Burn((0.0, 1.0, 0.0), round(burn_s * len(STEPS) * 1e9), "rtn"))
