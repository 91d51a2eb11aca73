"""What the C agent's burns are compared with."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from fsw.agent import Burn, Fix, Inputs, Outputs
from fsw.astro.coast import coast
from fsw.crosslink.frame import unseal
from fsw.crosslink.heartbeat import Heartbeat
from fsw.programs.formation import Formation
from fsw.units import SECOND_NS


class UnfilteredFormation(Formation):
    """The `formation` program's own guidance and burn logic, on raw fixes and with no avoidance, as the C agent has."""

    def step(self, inputs: Inputs) -> Outputs:
        if inputs.fix is None:
            self.follower.restart()
            return Outputs()
        self.now_ns = inputs.fix.time_ns
        own = np.array(inputs.fix.position_icrf_m + inputs.fix.velocity_icrf_m_s)
        stand_in: Any = SimpleNamespace(state=lambda: own)
        self.nav = stand_in
        self._listen(inputs)
        if inputs.fuel_kg is not None:
            self.propulsion.read_gauge(inputs.fuel_kg)
        self.cycles += 1
        return Outputs(burn=self._pulse() if self.cycles > 2 else None)

    def _listen(self, inputs: Inputs) -> None:
        offers = []
        for packet in inputs.packets:
            if packet.peer and (beat := Heartbeat.decode(unseal(packet.payload))):
                self.roster.peer(packet.peer).beat = beat
                offers += [beat.offer] if beat.offer else []
        self.peers = self.roster.trusted(self.now_ns, self.period_ns)
        self.leadership.listen(self.now_ns, self.period_ns, inputs.leader, offers, self.settings.health, self.leader)
        if offer := self.leadership.offer:
            age_s = (self.now_ns - offer.fix.time_ns) / SECOND_NS
            state = coast(offer.fix.position_icrf_m + offer.fix.velocity_icrf_m_s, age_s, self.config.body).tolist()
            self.leader = Fix(self.now_ns, tuple(state[:3]), tuple(state[3:]))

    def _pulse(self) -> Burn | None:
        self.propulsion.add(self.guide())
        burn = self.propulsion.take(self.settings.duty * self.settings.period)
        if burn is not None:
            self.propulsion.book(burn.duration_ns)
        self.flown(not self.propulsion.saturated)
        return burn
