"""Commands, telemetry channels and events, each declared once. Scenarios and ground tools derive theirs from here."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from fsw.guidance.station import Station
from fsw.units import Unit, Vector


@dataclass(frozen=True)
class BurnArguments:
    direction: Vector
    duration: Annotated[float, Unit("s", above=0)]
    frame: Literal["rtn", "icrf"] = "rtn"


@dataclass(frozen=True)
class FormationArguments:
    stations: dict[str, Station] = field(default_factory=dict)


@dataclass(frozen=True)
class SwitchArguments:
    on: bool = True


@dataclass(frozen=True)
class MemberArguments:
    member: str


@dataclass(frozen=True)
class ParameterArguments:
    name: str
    value: float


@dataclass(frozen=True)
class NoArguments:
    pass


@dataclass(frozen=True)
class CommandKind:
    summary: str
    arguments: type = NoArguments
    hazardous: bool = False


@dataclass(frozen=True)
class Channel:
    summary: str
    unit: str = ""


COMMANDS = {
    "burn": CommandKind("Fire the thruster.", BurnArguments, hazardous=True),
    "formation": CommandKind("Move the named members to new stations.", FormationArguments, hazardous=True),
    "observe": CommandKind("Switch the payload on or off.", SwitchArguments),
    "safe-mode": CommandKind("Enter or leave safe mode.", SwitchArguments),
    "reboot": CommandKind("Restart the software.", hazardous=True),
    "excommunicate": CommandKind("Ignore a member, and go on avoiding it.", MemberArguments, hazardous=True),
    "readmit": CommandKind("Listen to a member again.", MemberArguments),
    "set": CommandKind("Change a numeric setting, in SI units.", ParameterArguments),
}

TELEMETRY = {
    "fuel_kg": Channel("Fuel left, by the onboard account.", "kg"),
}

EVENTS = {
    "command-executed": "A command was carried out.",
    "command-failed": "A command was refused; the detail gives the reason.",
}
