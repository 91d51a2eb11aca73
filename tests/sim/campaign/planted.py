"""Copies of `formation`, each with one bug of a sort that flight software has had. Without faults, all fly well."""

import dataclasses

from fsw.crosslink.heartbeat import Offer
from fsw.health.leadership import Leadership
from fsw.programs.formation import Formation


class Sound(Formation):
    pass


class TrustsStalePackets(Formation):
    """It takes word of the leader to be from the last cycle, however long the packet was under way."""

    def __init__(self, config):
        super().__init__(config)
        self.leadership = _Credulous(config)


class _Credulous(Leadership):
    def listen(self, now_ns, period_ns, *rest):
        news = super().listen(now_ns, period_ns, *rest)
        if news is None or self.first_hand:
            return news
        return Offer(news.origin, dataclasses.replace(news.fix, time_ns=(now_ns // period_ns - 1) * period_ns))


class ForgetsAtReboot(Formation):
    """Commanded stations do not outlast a reboot."""

    def remember(self, key, value):
        if key != "stations":
            super().remember(key, value)


class SleepsByTheWrongClock(Formation):
    """It sets its alarm in mission time, and the alarm goes by the onboard clock."""

    def step(self, inputs):
        outputs = super().step(inputs)
        outputs.wake_ns = max(self.due_ns, inputs.now_ns + self.period_ns)
        return outputs


class NeverReopensTheValve(Formation):
    """After a stuck thruster it believes that it has opened the valve, and has not."""

    def step(self, inputs):
        outputs = super().step(inputs)
        if outputs.valve_open and self.cycles > 1:
            outputs.valve_open = None
        return outputs


class NeedsItsFix(Formation):
    """Its telemetry reads the GNSS fix without asking whether there is one."""

    def step(self, inputs):
        outputs = super().step(inputs)
        outputs.telemetry = {**(outputs.telemetry or {}), "fix_age_s": (self.now_ns - inputs.fix.time_ns) / 1e9}
        return outputs
