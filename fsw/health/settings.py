"""The safeguards, and how patient they are."""

from dataclasses import dataclass
from typing import Annotated

from fsw.units import Unit


@dataclass(frozen=True)
class HealthSettings:
    apoptosis: bool = True
    """Act on faults of our own: shut the valve, leave the network, reboot."""
    excommunication: bool = True
    readmission: bool = True
    """Listen again to a member that was silent or excommunicated, once it has recovered."""
    handover: bool = True
    """Let a member stand in for a virtual leader that nobody in reach hears."""
    liars: Annotated[int, Unit(at_least=0)] = 1
    """How many of any member's neighbours may lie."""
    tolerance: Annotated[float, Unit("m", above=0)] = 20.0
    """Disagreement under this is no sign of a lie."""
    patience: Annotated[int, Unit(at_least=2)] = 8
    """Periods of silence after which a member, a sensor or the leader is given up."""
    probation: Annotated[int, Unit(at_least=1)] = 10
    """Sound heartbeats in a row that earn readmission."""
    retry: Annotated[float, Unit("s", above=0)] = 600.0
    """How long a failed thruster rests before it is tried again."""
    forget: Annotated[float, Unit("s", above=0)] = 1800.0
    """A member that has been neither heard nor sighted for this long is too poorly known to avoid."""
