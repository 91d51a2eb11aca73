"""The one packet that a member broadcasts each cycle."""

import enum
import math
import struct
from dataclasses import dataclass
from typing import Any

from fsw.agent import Fix
from fsw.crosslink.frame import Kind, seal

SHARE_BYTES = 70
"""What a program may add to a heartbeat, as msgpack, with the frame still under 250 bytes."""
TRUE_LEADER = -1
_OFFER = struct.Struct("<hq6d")
_FARTHEST_M, _FASTEST_M_S = 1e13, 1e6


class Status(enum.IntEnum):
    HEALTHY = 0
    SAFE = 1
    """It keeps no station, and still avoids collisions."""
    ADRIFT = 2
    """It cannot manoeuvre, and knows where it is."""
    LOST = 3
    """It does not know where it is, and has left the network."""


_STATUSES = tuple(Status)


@dataclass(slots=True)
class Offer:
    """The virtual leader's state, passed on unchanged from `origin`: TRUE_LEADER, or the acting member's index."""

    origin: int
    fix: Fix

    def encode(self) -> bytes:
        return _OFFER.pack(self.origin, self.fix.time_ns, *self.fix.position_icrf_m, *self.fix.velocity_icrf_m_s)

    @classmethod
    def decode(cls, data: bytes) -> "Offer | None":
        origin, time_ns, x, y, z, vx, vy, vz = _OFFER.unpack(data)
        if 1 < math.hypot(x, y, z) < _FARTHEST_M and 0 < math.hypot(vx, vy, vz) < _FASTEST_M_S:
            return cls(origin, Fix(time_ns, (x, y, z), (vx, vy, vz)))
        return None


@dataclass(slots=True)
class Heartbeat:
    time_ns: int
    """Mission time of sending, which also orders a member's heartbeats across its reboots."""
    status: Status
    report: bytes | None = None
    """The sender's own state: see `fsw.navigation.report`."""
    offer: bytes | None = None
    share: Any = None
    """The program's own."""

    def encode(self) -> bytes:
        return seal(Kind.HEARTBEAT, self.time_ns, self.status, self.report, self.offer, self.share)

    @classmethod
    def decode(cls, fields: tuple[Any, ...]) -> "Heartbeat | None":
        if len(fields) != 6:
            return None
        _, time_ns, status, report, offer, share = fields
        if (
            type(time_ns) is int
            and type(status) is int
            and 0 <= status < len(_STATUSES)
            and (report is None or type(report) is bytes)
            and (offer is None or (type(offer) is bytes and len(offer) == _OFFER.size))
        ):
            return cls(time_ns, _STATUSES[status], report, offer, share)
        return None
