"""Agents, faults and checks as a user would write them. The rig puts this file beside each scenario."""

import dataclasses
from dataclasses import dataclass
from typing import Annotated

import msgpack
import numpy as np

import sim
from fsw import SECOND_NS, Agent, Burn, Event, Outputs, Packet, Release, Unit


@dataclass(frozen=True)
class ProbeSettings:
    period: Annotated[float, Unit("s", above=0)] = 10.0
    sends: int = 0
    to: str | None = None
    padding: int = 0
    pulse: Annotated[float, Unit("s")] = 0.0
    shut_valve_at: Annotated[float, Unit("s")] | None = None
    listens: bool = False
    logs: bool = True


class Probe(Agent):
    """Logs all that it is given, and sends numbered packets with its position."""

    Settings = ProbeSettings

    def __init__(self, config):
        super().__init__(config)
        self.sent = 0
        self.memory = np.full(4, 1.5)
        self.random = np.random.default_rng(config.seed)

    def step(self, inputs):
        settings = self.settings
        outputs = Outputs(inputs.now_ns + round(settings.period * SECOND_NS), wake_on_packet=settings.listens)
        position = inputs.fix.position_icrf_m if inputs.fix else None
        payloads = [msgpack.packb([self.sent + k, position]) + bytes(settings.padding) for k in range(settings.sends)]
        outputs.packets = [Packet(settings.to, payload) for payload in payloads]
        self.sent += settings.sends
        if settings.pulse:
            outputs.burn = Burn((0.0, 1.0, 0.0), round(settings.pulse * SECOND_NS))
        for command in inputs.commands:
            if command.name == "burn":
                outputs.burn = Burn.commanded(command)
        if settings.shut_valve_at is not None:
            outputs.valve_open = inputs.now_ns < settings.shut_valve_at * SECOND_NS
        outputs.stored = b"boot %d" % self.config.boot
        outputs.telemetry = {"draw": self.random.random()}
        if settings.logs:
            seen = dataclasses.asdict(inputs)
            seen["packets"] = [[packet.peer, packet.payload.hex(), packet.received_ns] for packet in inputs.packets]
            own = {"sent": self.sent, "memory": self.memory.tobytes().hex(), "stored": self.config.stored.decode()}
            outputs.events = [Event("inputs", seen | own)]
        return outputs


class Misbehaves(Agent):
    """At its second step it evaluates the expression in its settings."""

    def step(self, inputs):
        if inputs.now_ns == 0:
            return Outputs(5 * SECOND_NS, burn=Burn((0, 1, 0), 50 * SECOND_NS))
        return eval(self.settings["then"])


class Mother(Agent):
    def step(self, inputs):
        if inputs.now_ns == 0:
            return Outputs(50 * SECOND_NS)
        return Outputs(release=Release(self.settings["child"], (0.0, self.settings["speed"], 0.0), "rtn"))


class Unsaveable(Probe):
    def __init__(self, config):
        super().__init__(config)
        self.callback = lambda: None


@dataclass(frozen=True)
class Brownout(sim.Fault):
    share: Annotated[float, Unit(at_least=0, at_most=1)] = 0.5

    def impair(self, condition, victim):
        condition.thrust_scale *= self.share
        condition.can_send = False


def stays_fuelled(swarm):
    return bool(swarm.fuel_kg.min() > 0.299) or f"{swarm.names[swarm.fuel_kg.argmin()]} is low"


def meddles(swarm):
    swarm.position_icrf_m[:] = 0
