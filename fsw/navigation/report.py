"""What a spacecraft tells its neighbours of its own motion."""

import struct
from dataclasses import dataclass

from fsw.units import Vector

VERSION = 1
MEASURED, BURN_IN_RTN = 1, 2
WIRE = struct.Struct("<q6d8f4H")
REPORT_BYTES = WIRE.size
BURN_SIGMA_STEP = 1e-4


@dataclass(frozen=True)
class Report:
    """A state at `time_ns` of mission time, and the burn that is under way or about to start."""

    time_ns: int
    position_icrf_m: Vector
    velocity_icrf_m_s: Vector
    sigma_m: float = 0.0
    sigma_m_s: float = 0.0
    acceleration_m_s2: Vector = (0.0, 0.0, 0.0)
    burn_delay_s: float = 0.0
    burn_duration_s: float = 0.0
    odometer_m_s: float = 0.0
    """All the delta-v since boot. It shows a listener how much it has missed."""
    burn_sigma: float = 0.0
    """The error in the burn's size, as a fraction."""
    burn_sigma_rad: float = 0.0
    measured: bool = False
    """A raw fix, whose error is new each time, rather than an estimate, whose error lingers."""
    burn_in_rtn: bool = False

    def encode(self) -> bytes:
        return WIRE.pack(
            self.time_ns,
            *self.position_icrf_m,
            *self.velocity_icrf_m_s,
            self.sigma_m,
            self.sigma_m_s,
            *self.acceleration_m_s2,
            self.burn_delay_s,
            self.burn_duration_s,
            self.odometer_m_s,
            sigma_steps(self.burn_sigma),
            sigma_steps(self.burn_sigma_rad),
            MEASURED * self.measured + BURN_IN_RTN * self.burn_in_rtn,
            VERSION,
        )

    @classmethod
    def decode(cls, payload: bytes) -> "Report":
        if not is_report(payload):
            raise ValueError(f"not a navigation report of version {VERSION}, which has {REPORT_BYTES} bytes")
        time_ns, x, y, z, vx, vy, vz, sigma_m, sigma_m_s, ax, ay, az, *rest = WIRE.unpack(payload)
        delay_s, duration_s, odometer_m_s, along, across, flags, _ = rest
        return cls(
            time_ns,
            (x, y, z),
            (vx, vy, vz),
            sigma_m,
            sigma_m_s,
            (ax, ay, az),
            delay_s,
            duration_s,
            odometer_m_s,
            burn_sigma=along * BURN_SIGMA_STEP,
            burn_sigma_rad=across * BURN_SIGMA_STEP,
            measured=bool(flags & MEASURED),
            burn_in_rtn=bool(flags & BURN_IN_RTN),
        )


def sigma_steps(sigma: float) -> int:
    """A burn's sigma as it goes on the wire, in sixteen bits."""
    return round(sigma / BURN_SIGMA_STEP) if 0 <= sigma < 0xFFFF * BURN_SIGMA_STEP else 0xFFFF


def is_report(payload: object) -> bool:
    """Whether it has the form of a report. The filter judges the numbers."""
    return type(payload) is bytes and len(payload) == REPORT_BYTES and payload[-2] == VERSION and not payload[-1]
