"""Deploy to stations about a virtual leader, and hold them, by VMRAC."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from fsw.agent import Fix
from fsw.astro.vectors import scaled
from fsw.config import Config, Swarm
from fsw.control import stability
from fsw.control.follower import ControlSettings, Follower
from fsw.control.pulses import ZERO
from fsw.control.resilience import without_outliers
from fsw.control.vmrac import ORIGIN, State, drifted
from fsw.crosslink.heartbeat import Status
from fsw.guidance.homing import homing_acceleration, strain
from fsw.guidance.keeping import holding_acceleration, station_error
from fsw.guidance.station import Station
from fsw.health.thruster import STRONGEST
from fsw.programs.member import Member, MemberSettings
from fsw.settings import from_plain
from fsw.units import SECOND_NS, Unit, Vector

COPY = struct.Struct("<6f")
"""The layout of the heartbeat's share: the virtual copy."""
_LARGEST = 1e12
LARGEST_SOLVED = 1000
"""The eigenvalues of a larger graph take too long to find at load."""
SCRUB_CYCLES = 16
"""The gains are derived afresh this often, in case a bit of them has flipped."""
HOMING_SPEED = 3.0
"""In units of `max_speed`. A drift along the track is three times the velocity change that starts it."""
HIGHEST_EIGENVALUE = 3.0
"""No graph has a higher one, as a member's neighbours weigh 1 in all and the leader at most 1."""


@dataclass(frozen=True)
class FormationSettings(MemberSettings):
    control: ControlSettings = field(default_factory=ControlSettings)
    relayed_leader: Annotated[float, Unit(at_least=0, at_most=1)] = 0.5
    """The leader's weight for a member that has only second-hand word of it. With 0 the protocol is the paper's."""


class Formation(Member):
    """Members exchange their virtual copies, as offsets from their stations, and each flies after its own."""

    Settings = FormationSettings

    def __init__(self, config: Config) -> None:
        self.follower = Follower(ControlSettings())
        self.station: Station | None = None
        self.guided_ns = 0
        self.homing = False
        self.error_m: float | None = None
        super().__init__(config)
        self.follower.input_gain = self.memory.get("input_gain", 1.0)

    def configure(self) -> None:
        super().configure()
        if self.cycles:  # At boot, `check` has seen the gains.
            _check_gains(self.settings, np.array([HIGHEST_EIGENVALUE], complex))
        self.follower.configure(self.settings.control)
        if self.stations.get(self.config.name) != self.station:
            self.follower.restart()
        self.station = self.stations.get(self.config.name)

    def guide(self) -> Vector:
        own, leader, station, follower = self.nav.state(), self.leader, self.station, self.follower
        if own is None or leader is None or station is None:
            follower.restart()
            self.error_m = None
            return ZERO
        if self.cycles % SCRUB_CYCLES == 0:
            follower.configure(self.settings.control)
        error = station_error(own.tolist(), station, leader)
        self.error_m = math.hypot(*error[:3])
        authority_m_s2 = self.settings.duty * self.propulsion.acceleration_m_s2
        rate_rad_s = math.sqrt(self.config.body.gm_m3_s2 / math.hypot(*leader.position_icrf_m) ** 3)
        self.homing = strain(error, rate_rad_s, authority_m_s2 / follower.input_gain) > (0.25 if self.homing else 0.5)
        if self.homing:
            follower.restart()
            self.guided_ns = self.now_ns
            speed_m_s = HOMING_SPEED * follower.settings.max_speed
            push = homing_acceleration(own, error, rate_rad_s, authority_m_s2, speed_m_s)
            return scaled(push, follower.input_gain * self.settings.period)
        return self._follow(error, station, leader, authority_m_s2)

    def _follow(self, error: State, station: Station, leader: Fix, authority_m_s2: float) -> Vector:
        follower = self.follower
        if self.now_ns - self.leadership.news_ns > 2 * self.period_ns:
            follower.freeze()
        copy = follower.catch_up(error, (self.now_ns - self.guided_ns) / SECOND_NS)
        self.guided_ns = self.now_ns
        if abs(follower.input_gain - self.memory.get("input_gain", 1.0)) > 0.1:
            self.remember("input_gain", follower.input_gain)
        holding = holding_acceleration(copy, station, leader, self.config.body.gm_m3_s2)
        return follower.command(error, copy, self._heard(copy), holding, authority_m_s2, self.settings.period)

    def flown(self, as_asked: bool) -> None:
        if self.guided_ns != self.now_ns:
            self.error_m = None
        if not as_asked:
            self.follower.restart()
        if self.self_check.thruster.fault:  # What was learnt while it failed would mislead once it works again.
            self.follower.input_gain = 1.0
            self.remember("input_gain", 1.0)

    def share(self) -> bytes | None:
        if self.follower.copy is None:
            return None
        copy = drifted(self.follower.copy, (self.now_ns - self.guided_ns) / SECOND_NS)
        return COPY.pack(*copy) if math.hypot(*copy) < _LARGEST else None

    def telemetry(self) -> dict[str, float]:
        channels = {"input_gain": self.follower.input_gain}
        if self.error_m is not None:
            channels |= {"station_error_m": self.error_m, "tracking_error_m": self.follower.tracking_error_m}
        return channels

    def _heard(self, copy: State) -> list[tuple[float, Sequence[float]]]:
        """The terms of the protocol. Where a planned link is missing or distrusted, the leader takes its place."""
        copies = []
        for peer in self.peers:
            beat = peer.beat
            if beat and beat.status == Status.HEALTHY and type(beat.share) is bytes and len(beat.share) == COPY.size:
                state = COPY.unpack(beat.share)
                if math.hypot(*state) < _LARGEST:
                    copies.append(drifted(state, (self.now_ns - beat.time_ns) / SECOND_NS))
        health = self.settings.health
        kept = without_outliers(copy, copies, health.liars, health.tolerance, self.follower.gains)
        whole = len(kept) >= max(len(self.config.neighbours), len(copies), 1)
        leader_weight = self.settings.relayed_leader if whole and not self.leadership.first_hand else 1.0
        mean = [sum(column) / len(kept) for column in zip(*kept, strict=True)]
        return [(leader_weight, ORIGIN), (1.0, mean)] if kept else [(leader_weight, ORIGIN)]

    @classmethod
    def check(cls, swarm: Swarm) -> None:
        configs = {config.name: config for config in swarm.configs}
        for name, config in configs.items():
            if name not in config.stations:
                raise ValueError(f'{name} has no station. Add one, like station = {{ shape = "ring", radius = 500 }}')
            if config.hardware.thrust_n <= 0:
                raise ValueError(f"{name} has no thruster to hold its station with. Add one")
        hear_leader = swarm.configs[0].hear_leader
        hears = {name: [other for other in c.neighbours if other in configs] for name, c in configs.items()}
        # Whether word passes through other software, or over links that come and go, is not known here.
        unknown = [n for n, c in configs.items() if not swarm.fixed_graph or len(hears[n]) < len(c.neighbours)]
        stability.check_reachable(hears, {*hear_leader, *unknown} if hear_leader else ())
        weights = {name: dict.fromkeys(heard, 1 / max(len(heard), 1)) for name, heard in hears.items()}
        for settings in dict.fromkeys(from_plain(cls.Settings, config.settings) for config in swarm.configs):
            pins = {name: 1.0 if name in hear_leader or name in unknown else settings.relayed_leader for name in hears}
            known = swarm.fixed_graph and len(hears) <= LARGEST_SOLVED
            modes = stability.eigenvalues(weights, pins) if known else np.array([], complex)
            _check_gains(settings, np.append(modes, HIGHEST_EIGENVALUE))


def _check_gains(settings: FormationSettings, modes: np.ndarray) -> None:
    follower = Follower(settings.control)
    stability.check_hurwitz(follower.gains, modes)
    stability.check_sampling(follower.gains, modes, settings.period, "position_gain and velocity_gain")
    strongest = np.array([STRONGEST], complex)
    stability.check_sampling(follower.tracking_gains, strongest, settings.period, "the tracking gains")
