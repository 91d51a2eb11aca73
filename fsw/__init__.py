"""Flight software: what runs on each spacecraft, in the simulator and on a board alike."""

from fsw.agent import Agent, Burn, Command, Event, Fix, Inputs, Outputs, Packet, Release, Sighting
from fsw.config import Config
from fsw.units import SECOND_NS, Unit, Vector

__all__ = [
    "SECOND_NS",
    "Agent",
    "Burn",
    "Command",
    "Config",
    "Event",
    "Fix",
    "Inputs",
    "Outputs",
    "Packet",
    "Release",
    "Sighting",
    "Unit",
    "Vector",
]
