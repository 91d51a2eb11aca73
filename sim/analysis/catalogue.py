"""Every monitor. Each says for itself whether a scenario wants it."""

from sim.analysis.coverage import BaselineCoverage
from sim.analysis.flower import FlowerKeeping
from sim.analysis.formation import Formation, FormationError, Recovery
from sim.analysis.monitor import Monitor
from sim.analysis.own_checks import OwnChecks
from sim.analysis.pair import PairKeeping
from sim.analysis.separation import Separation
from sim.analysis.upkeep import FuelFloor, Software

MONITORS: tuple[type[Monitor], ...] = (
    Software,
    Separation,
    FuelFloor,
    Formation,
    FormationError,
    Recovery,
    BaselineCoverage,
    FlowerKeeping,
    PairKeeping,
    OwnChecks,
)
