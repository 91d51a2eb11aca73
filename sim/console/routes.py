"""The ways between the stations and each spacecraft, and what carrying a packet along one takes."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fsw.units import SECOND_NS
from sim.console.bus import Bus
from sim.console.store import HEADER_BYTES
from sim.links.link import Link
from sim.links.network import Network
from sim.links.sightlines import look
from sim.streams import stream


class Hop(NamedTuple):
    sender: int
    receiver: int
    band: int
    light_ns: int


Route = tuple[Hop, ...]
InView = dict[tuple[int, int], int]
"""The light time, by spacecraft and station."""


class Routes:
    """Operations have their own channel on each band, under that band's geometry, rate, losses and faults."""

    def __init__(self, network: Network, buses: Mapping[int, Bus]) -> None:
        self.world, self.network, self.buses = network.world, network, buses
        assert network.ground is not None
        self.ground = network.ground
        self.equipped = sorted(self.ground.equipped & buses.keys())
        self.links: dict[tuple[int, int], Link] = {}
        self.free_ns: dict[tuple[int, int], int] = {}
        """When each transmitter has sent all that it was given, by node and band."""

    def in_view(self) -> InView:
        world = self.world
        world.rows(self.equipped)
        pairs = [(craft, station) for craft in self.equipped for station in range(world.count, len(world.nodes))]
        looks = (look(world, self.ground.table, *pair) for pair in pairs)
        return {pair: light_ns for pair, (cause, light_ns) in zip(pairs, looks, strict=True) if cause is None}

    def find(self, in_view: InView, down: bool) -> dict[int, Route]:
        """The route of fewest hops for each spacecraft that has one now, in the order of travel."""
        routes: dict[int, Route] = {}
        for (craft, station), light_ns in in_view.items():
            ends = (craft, station) if down else (station, craft)
            if craft not in routes and self.world.nodes[station].running and self._open(*ends):
                routes[craft] = (Hop(*ends, self.ground.number, light_ns),)
        reached, far = list(routes), [index for index in self.buses if index not in routes]
        for relay in reached:
            if far and self.world.nodes[relay].running:
                for craft, hop in self._hops(relay, far, down):
                    routes[craft] = (hop, *routes[relay]) if down else (*routes[relay], hop)
                    reached.append(craft)
                far = [index for index in far if index not in routes]
        return routes

    def _hops(self, relay: int, others: Iterable[int], down: bool) -> Iterable[tuple[int, Hop]]:
        world, band = self.world, self.network.crosslinks
        for craft in others:
            sender, receiver = (craft, relay) if down else (relay, craft)
            shunned = world.nodes[sender].name in self.buses[receiver].shunned
            if band.reaches(sender, receiver) and not shunned and self._open(sender, receiver):
                cause, light_ns = look(world, band.table, sender, receiver) if band.geometric else (None, 0)
                if cause is None:
                    yield craft, Hop(sender, receiver, band.number, light_ns)

    def _open(self, first: int, second: int) -> bool:
        sender, receiver = self.world.nodes[first], self.world.nodes[second]
        parted = receiver.name in sender.condition.cannot_reach or sender.name in receiver.condition.cannot_hear
        return sender.running and sender.condition.can_send and receiver.condition.can_receive and not parted

    def has_room(self, route: Route, until_ns: int) -> bool:
        return all(self.free_ns.get((hop.sender, hop.band), 0) < until_ns for hop in route)

    def carry(self, route: Route, payload: bytes) -> int | None:
        """When a packet sent now arrives, or None if it is lost or damaged. Either way it takes its time on the air."""
        time_ns = now_ns = self.world.now_ns
        for hop in route:
            band = self.network.channels[hop.band]
            if band.table.bit_rate:
                sending_ns = round(8 * (len(payload) + HEADER_BYTES) * SECOND_NS / band.table.bit_rate)
                key = (hop.sender, hop.band)
                self.free_ns[key] = max(self.free_ns.get(key, 0), now_ns) + sending_ns
                time_ns = max(time_ns + sending_ns, self.free_ns[key])
            if band.random:
                fate, extra_ns, _ = self._link(hop).carry(band.table, self.world.scenario.seed, payload)[0]
                if fate != "delivered":
                    return None
                time_ns += extra_ns
            time_ns += max(1, band.table.delay + hop.light_ns)
        return time_ns

    def _link(self, hop: Hop) -> Link:
        if hop[:2] not in self.links:
            sender, receiver = self.world.nodes[hop.sender], self.world.nodes[hop.receiver]
            random = stream(self.world.scenario.seed, sender.name, "operations", receiver.name)
            self.links[hop.sender, hop.receiver] = Link(sender, receiver, random=random)
        return self.links[hop.sender, hop.receiver]
