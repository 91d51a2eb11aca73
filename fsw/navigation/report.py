"""What a spacecraft tells its neighbours of its own motion."""

import struct
from dataclasses import dataclass

from fsw.units import Vector

VERSION = 1
MEASURED, BURN_IN_RTN = 1, 2
WIRE = struct.Struct("<q6d9fHH")
REPORT_BYTES = WIRE.size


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
    burn_sigma: float = 0.0
    """The error of the burn, as a fraction."""
    odometer_m_s: float = 0.0
    """All the delta-v since boot. It shows a listener how much it has missed."""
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
            self.burn_sigma,
            self.odometer_m_s,
            MEASURED * self.measured + BURN_IN_RTN * self.burn_in_rtn,
            VERSION,
        )

    @classmethod
    def decode(cls, payload: bytes) -> "Report":
        if not is_report(payload):
            raise ValueError(f"not a navigation report of version {VERSION}, which has {REPORT_BYTES} bytes")
        time_ns, x, y, z, vx, vy, vz, sigma_m, sigma_m_s, ax, ay, az, delay, length, sigma, odometer, flags, _ = (
            WIRE.unpack(payload)
        )
        state = (time_ns, (x, y, z), (vx, vy, vz), sigma_m, sigma_m_s)
        return cls(
            *state, (ax, ay, az), delay, length, sigma, odometer, bool(flags & MEASURED), bool(flags & BURN_IN_RTN)
        )


def is_report(payload: object) -> bool:
    """Whether it has the form of a report. The filter judges the numbers."""
    return type(payload) is bytes and len(payload) == REPORT_BYTES and payload[-2] == VERSION and not payload[-1]
